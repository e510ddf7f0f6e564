"""Settings that would serve a result's user better. Each is tried first, on a small budget.

It may import `model`, `config` and `search`.
"""
