"""Measurements that an experiment file cannot express. docs/benchmarks.md runs each.

It may import `model`, `kernels`, `io`, `config`, `engine` and `components`.
"""
