"""Racing settings against each other, with Optuna to propose them."""
