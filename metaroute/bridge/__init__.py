"""The Python side of the kernels: a case as arrays, and plans scored and edited by them."""
