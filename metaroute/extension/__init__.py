"""Components: declaring them, finding them, and knowing when a plugin's code has changed.

It may import `moved`, `model` and `io`.
"""
