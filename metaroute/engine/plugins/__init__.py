"""Plugins as C functions that the kernels can call."""
