"""Annealing where only distance and load count, at several times the general speed."""
