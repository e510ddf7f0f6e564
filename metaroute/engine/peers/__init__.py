"""A problem in whole numbers, for the other solvers."""
