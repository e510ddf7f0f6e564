"""Cycle crossover (Oliver, Smith and Holland 1987)."""

from random import Random

from metaroute import component
from metaroute.protocols import Genes


@component("crossover", encodings=("permutation",))
def cycle(first: Genes, second: Genes, rng: Random) -> None:
    """Swaps one cycle of positions, so every customer keeps the position it has in a parent."""
    position_in_first = {gene: position for position, gene in enumerate(first)}
    start = position = rng.randrange(len(first))
    while True:
        first[position], second[position] = second[position], first[position]
        position = position_in_first[first[position]]
        if position == start:
            return
