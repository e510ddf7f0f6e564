"""Choosing when vehicles leave. Part of the reference that defines the model."""
