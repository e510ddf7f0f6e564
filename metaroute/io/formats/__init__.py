"""The formats of public benchmark files, a module for each."""
