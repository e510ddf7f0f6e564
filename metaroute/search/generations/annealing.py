"""The wrapper that turns a GA into an SA-GA. It works on any single-objective DEAP problem."""

import random
from collections.abc import Callable, Sequence
from itertools import compress
from operator import is_not
from typing import Any

Replace = Callable[..., list[Any]]


class Annealed:
    """A decorator for a toolbox's `replace(population, offspring)`.

    Each child first meets its own parent, and `accept(child's cost, parent's cost, rng)` decides
    which of the two goes on. `parents` defaults to the population, child by child. `progress`
    gives the share of the run that is over, for criteria that cool by it.
    """

    def __init__(
        self,
        accept: Callable[[float, float, random.Random], bool],
        rng: random.Random,
        progress: Callable[[], float] = lambda: 0.0,
    ) -> None:
        self.accept, self.rng, self.progress = accept, rng, progress
        self.acceptance_rate: float | None = None  # of the last generation's worse children

    def __call__(self, replace: Replace) -> Replace:
        def annealed_replace(
            population: list[Any], offspring: list[Any], parents: Sequence[Any] | None = None
        ) -> list[Any]:
            rivals = population if parents is None else parents
            return replace(population, self._winners(offspring, rivals))

        return annealed_replace

    def _winners(self, offspring: list[Any], parents: Sequence[Any]) -> list[Any]:
        if len(offspring) != len(parents):
            raise ValueError(f"{len(offspring)} offspring need as many parents, not {len(parents)}")
        changed = list(compress(range(len(offspring)), map(is_not, offspring, parents)))
        contests = [
            (-offspring[at].fitness.wvalues[0], -parents[at].fitness.wvalues[0]) for at in changed
        ]
        self._prepare(contests)
        winners, accept, rng = list(offspring), self.accept.__call__, self.rng  # type: ignore[operator]
        worse = worse_accepted = 0
        for at, (child, parent) in zip(changed, contests, strict=True):
            worse += child > parent
            if not accept(child, parent, rng):
                winners[at] = parents[at]
            elif child > parent:
                worse_accepted += 1
        self.acceptance_rate = worse_accepted / worse if worse else None
        return winners

    def _prepare(self, contests: list[tuple[float, float]]) -> None:
        if hasattr(self.accept, "prepare"):
            self.accept.prepare(contests, self.progress())
