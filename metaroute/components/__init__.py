"""The built-in components. The registry finds them by importing every module here.

It may import `model`, `kernels`, `milp`, `io`, `extension`, `config`, `engine` and `search`.
"""
