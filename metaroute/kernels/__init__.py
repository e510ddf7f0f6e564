"""The numba code that searches: arrays in, arrays out.

It imports nothing else of ours.
"""
