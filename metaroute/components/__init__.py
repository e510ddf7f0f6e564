"""The built-in components, one module per kind."""
