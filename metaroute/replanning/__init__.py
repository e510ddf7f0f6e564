"""Planning again: the past is cut off, the rest of the day is searched, and both are joined.

It may import `model`, `io`, `extension`, `config`, `engine`, `search`, `result` and `loading`.
"""
