"""From validated settings and an instance to a problem."""
