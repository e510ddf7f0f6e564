"""Ruin-and-recreate under annealing, and the steps around it."""
