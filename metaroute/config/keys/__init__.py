"""The keys of a config, their validation, and their descriptions."""
