"""YAML layers, their validation, and the component registry."""
