"""What a route costs: the model's data, the walk, and the running totals beside it."""
