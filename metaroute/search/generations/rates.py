"""Rates that follow the run's progress, and perhaps how an individual stands in it."""

import inspect
from collections.abc import Sequence
from functools import cached_property
from math import inf
from typing import NamedTuple

from metaroute.extension.choice import Choice
from metaroute.search.generations.entries import Toolbox
from metaroute.search.individual import Individual
from metaroute.search.run import Run


class Standing(NamedTuple):
    """An individual's fitness beside its population's. All are costs, so lower is better."""

    cost: float  # a child's is its parent's; a pair's is the better one's
    best: float
    mean: float  # this and the worst are of the finite costs
    worst: float


_AMONG_EQUALS = Standing(0.0, 0.0, 0.0, 0.0)  # before anyone has a fitness


class Standings:
    def __init__(self, population: Sequence[Individual]) -> None:
        self._population = population

    @cached_property
    def _spread(self) -> tuple[float, float, float]:
        costs = [cost for each in self._population if (cost := -each.fitness.wvalues[0]) < inf]
        return (min(costs), sum(costs) / len(costs), max(costs)) if costs else (inf, inf, inf)

    def of(self, individual: Individual) -> Standing:
        known = individual if individual.fitness.wvalues else individual.parent
        if known is None or not self._population:
            return _AMONG_EQUALS
        return Standing(-known.fitness.wvalues[0], *self._spread)


class Rate:
    """A schedule as a toolbox entry."""

    def __init__(self, schedule: Choice, run: Run) -> None:
        self._rate_at, self._run = schedule.build_numeric(run, low=0, high=1), run
        self._takes_standing = schedule.component.takes_standing

    def __call__(self, standing: Standing = _AMONG_EQUALS) -> float:
        if self._takes_standing:
            return self._rate_at(self._run.progress, standing=standing)
        return self._rate_at(self._run.progress)


def sees_standing(toolbox: Toolbox, entry: str) -> bool:
    """Whether that rate is asked for each individual, or once in a generation."""
    if entry not in toolbox.edited:
        return entry in toolbox.individual_rates
    try:
        inspect.signature(getattr(toolbox, entry)).bind(_AMONG_EQUALS)
    except (TypeError, ValueError):
        return False
    return True
