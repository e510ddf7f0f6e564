"""What the searches on one plan share: cooling, prices, moves and threads."""
