"""Racing settings against each other, with Optuna to propose them.

It may import `model`, `io`, `extension`, `config` and `experiments`.
"""
