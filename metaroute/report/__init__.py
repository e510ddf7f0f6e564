"""Figures, tables and pages. The modules at this level are what all of them draw with.

It may import `model`, `io`, `search` and `experiments`.
"""
