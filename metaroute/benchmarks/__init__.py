"""Measurements that an experiment file cannot express. docs/benchmarks.md runs each."""
