"""From an experiment's file to the runs that it needs."""
