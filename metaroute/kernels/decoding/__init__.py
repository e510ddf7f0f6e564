"""From genes to tours."""
