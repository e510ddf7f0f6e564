"""A plan as linked routes, and the price of changing it."""
