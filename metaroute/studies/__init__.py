"""Questions answered by several searches: collaboration, frontier, the paper."""
