"""Compiled code: arrays in, arrays out. Knows nothing of DEAP, YAML or files."""
