"""What a route costs: the model's data, the walk, and the segments that sum up parts of it."""
