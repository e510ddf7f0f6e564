"""A plan in the kernels' workspace, and what Python does to it."""
