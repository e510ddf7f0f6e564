"""Plans and results as files."""
