"""A table of places: which column holds what, and which rows are depots."""
