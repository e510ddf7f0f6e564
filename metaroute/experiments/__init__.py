"""Grids of runs: planning, execution, storage and statistics."""
