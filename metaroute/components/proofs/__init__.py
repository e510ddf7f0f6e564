"""The algorithms that prove a plan optimal."""
