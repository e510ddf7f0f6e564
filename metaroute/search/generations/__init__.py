"""The generation loop, and the DEAP toolbox that it drives."""
