"""Finding and judging the plans that no other beats on all of two or three aims."""
