"""A problem as the kernels' arrays."""
