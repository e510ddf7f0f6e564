"""Choosing parents. Lower cost is better."""

from math import inf
from random import Random
from typing import Annotated

import numpy as np
from pydantic import Field

from metaroute.extension.component import component
from metaroute.search.individual import Individual, merit

Population = list[Individual]


@component("selection")
def roulette(population: Population, count: int, rng: Random) -> Population:
    """The paper's wheel: chances in proportion to 1 / cost."""
    costs = -np.array([each.fitness.wvalues[0] for each in population])
    least = costs[costs.argmin()]  # quicker than min() on few values
    if least == inf:
        return rng.choices(population, k=count)
    return _spin(population, 1 / (costs if least > 0 else costs - least + 1), count, rng)


def _spin(population: Population, weights: np.ndarray, count: int, rng: Random) -> Population:
    """As `rng.choices`, in a third of the time."""
    edges = weights.cumsum()
    draws = np.frombuffer(rng.randbytes(4 * count), "<u4") * (edges[-1] / 2**32)
    return [population[at] for at in edges.searchsorted(draws, side="right").tolist()]


@component("selection")
def rank(
    population: Population,
    count: int,
    rng: Random,
    *,
    pressure: Annotated[float, Field(ge=1, le=2)] = 1.8,
) -> Population:
    """Chances fall linearly with rank; the best has `pressure` times the average."""
    weights = np.linspace(pressure, 2 - pressure, len(population))
    return _spin(sorted(population, key=merit, reverse=True), weights, count, rng)


@component("selection")
def tournament(
    population: Population,
    count: int,
    rng: Random,
    *,
    size: Annotated[int, Field(ge=1, le=1000)] = 3,
) -> Population:
    """The best of `size` drawn at random, each time."""
    # The chance that all `size` draws rank at each position or behind it.
    behind = np.linspace(1, 0, len(population) + 1) ** size
    return _spin(sorted(population, key=merit, reverse=True), -np.diff(behind), count, rng)
