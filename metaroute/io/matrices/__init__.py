"""Matrices of distances, times or costs."""
