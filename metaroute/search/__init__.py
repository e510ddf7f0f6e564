"""From a config to a DEAP toolbox, and the generation loop that drives it."""
