"""Choosing when vehicles leave, and where they pause."""
