"""Populations that evolve apart, and now and then send each other their best."""

from itertools import chain
from random import Random

from metaroute.search.generations.breeding import Population
from metaroute.search.generations.entries import Toolbox
from metaroute.search.individual import merit


def split(population: Population, count: int) -> list[Population]:
    return [population[first::count] for first in range(min(count, len(population)))]


def joined(islands: list[Population]) -> Population:
    return islands[0] if len(islands) == 1 else list(chain.from_iterable(islands))


def offspring_counts(toolbox: Toolbox, islands: list[Population]) -> list[int]:
    """Shared out as the population is, but at least one each."""
    count = len(islands)
    return [max(1, len(range(first, toolbox.offspring_count, count))) for first in range(count)]


def migrate(islands: list[Population], *, migrants: int, topology: str, rng: Random) -> None:
    """In place, as DEAP's `migRing`: the best that reach an island take the places of its worst."""
    ranked = [sorted(island, key=merit, reverse=True) for island in islands]
    for at, island in enumerate(islands):
        others = ranked[at + 1 :] + ranked[:at]
        sources = {"ring": others[-1:], "complete": others}.get(topology) or [rng.choice(others)]
        arriving = sorted(chain.from_iterable(sources), key=merit, reverse=True)
        count = min(migrants, len(arriving), max(1, len(island) - 1))
        pool = ranked[at][: max(1, len(island) - count)] + arriving[:count]
        island[:] = sorted(pool, key=merit, reverse=True)[: len(island)]
