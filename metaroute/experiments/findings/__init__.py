"""From stored runs to statistics and a verdict."""
