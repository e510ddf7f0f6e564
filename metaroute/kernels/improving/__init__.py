"""The searches that edit a plan."""
