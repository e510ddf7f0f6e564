"""A vehicle's day as a cost or limit plugin sees it, and sample days to try one on."""
