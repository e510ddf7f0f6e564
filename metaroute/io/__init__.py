"""Reading and writing files.

It may import `model`.
"""
