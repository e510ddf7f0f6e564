"""The classic algorithms that a paper compares itself with."""
