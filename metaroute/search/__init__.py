"""One search: its run, budget and best plan, and the loops that drive it.

It may import `interrupts`, `model`, `kernels`, `extension`, `config` and `engine`.
"""
