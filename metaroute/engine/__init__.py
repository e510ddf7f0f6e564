"""The Python side of the kernels: a case as arrays, and plans scored and edited there.

It may import `interrupts`, `model`, `kernels`, `io`, `extension` and `config`.
"""
