"""The figures and the page of one plan."""
