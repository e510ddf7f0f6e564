"""From layers of YAML and an instance to a validated case.

It may import `model`, `io` and `extension`.
"""
