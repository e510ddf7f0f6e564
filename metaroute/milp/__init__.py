"""The model as a mixed-integer program, and the calls to HiGHS.

It may import `model`.
"""
