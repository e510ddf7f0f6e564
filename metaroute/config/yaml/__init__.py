"""Reading configs, and laying them over each other."""
