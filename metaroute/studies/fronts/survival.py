"""How each many-objective method picks parents, and the members that go on."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from itertools import count
from math import comb
from random import Random
from typing import Any

import numpy as np
from deap import tools

Member = Any  # with a DEAP `fitness` of several objectives

_NEIGHBOURS, _LOCAL_MATING, _MOST_REPLACED = 5, 0.9, 2  # MOEA/D's T, delta and n_r


class Nsga2:
    """Deb et al. (2002): by fronts, and within a front by crowding."""

    def __init__(self, size: int, aims: int, rng: Random) -> None:
        self.size, self.aims, self.rng = size, aims, rng

    def parents(self, population: list[Member], number: int) -> tuple[int, int]:
        """The positions of those of the child with this number."""
        return self._winner(population), self._winner(population)

    def _winner(self, population: list[Member]) -> int:
        """The survivors are listed best first, so the lower position wins a tournament."""
        return min(self.rng.randrange(len(population)), self.rng.randrange(len(population)))

    def survivors(self, population: list[Member], children: list[Member]) -> list[Member]:
        # One plan per point, or clones of the few best would crowd out the rest.
        pool = list({each.fitness.values: each for each in (*population, *children)}.values())
        return pool if len(pool) == 1 else self._selected(pool, min(self.size, len(pool)))

    def _selected(self, pool: list[Member], size: int) -> list[Member]:
        ranked = []
        for front in tools.sortLogNondominated(pool, size):
            tools.emo.assignCrowdingDist(front)
            ranked += sorted(front, key=lambda each: -each.fitness.crowding_dist)
        return ranked[:size]


class Nsga3(Nsga2):
    """Deb and Jain (2014): by fronts, and within a front by reference points. Mating is random."""

    def _winner(self, population: list[Member]) -> int:
        return self.rng.randrange(len(population))

    def _selected(self, pool: list[Member], size: int) -> list[Member]:
        if len(pool) == size:
            return pool
        losses = np.array([each.fitness.values for each in pool])
        with _seen_as(pool, losses - losses.min(axis=0)):  # DEAP's intercepts need an ideal of 0
            return tools.selNSGA3(pool, size, _lattice(self.aims, size))


class Spea2(Nsga2):
    """Zitzler, Laumanns and Thiele (2001): by strength and density, with each aim scaled alike."""

    def _winner(self, population: list[Member]) -> int:
        one, other = (self.rng.randrange(len(population)) for _ in range(2))
        return other if population[other].fitness.dominates(population[one].fitness) else one

    def _selected(self, pool: list[Member], size: int) -> list[Member]:
        with _seen_as(pool, _scaled(pool)):
            return tools.selSPEA2(pool, size)


class Moead(Nsga2):
    """Each member has its own weights, in a Tchebycheff distance (Zhang and Li 2007).

    As in Li and Zhang (2009), some mates come from the whole population, and a child replaces only
    a few members. Unlike both, all children of a generation are made before any replaces a member.
    """

    def __init__(self, size: int, aims: int, rng: Random) -> None:
        super().__init__(size, aims, rng)
        self._weights = np.resize(_lattice(aims, size), (size, aims)).clip(1e-3)
        distances = np.linalg.norm(self._weights[:, None] - self._weights, axis=2)
        self._near = distances.argsort(kind="stable")[:, :_NEIGHBOURS].tolist()

    def _mates(self, number: int) -> list[int]:
        is_local = self.rng.random() < _LOCAL_MATING
        return self._near[number % self.size] if is_local else list(range(self.size))

    def parents(self, population: list[Member], number: int) -> tuple[int, int]:
        return number % self.size, self.rng.choice(self._mates(number))

    def survivors(self, population: list[Member], children: list[Member]) -> list[Member]:
        pool = [*population, *children]
        distances = (self._weights[:, None] * _scaled(pool)).max(axis=2)
        if not population:
            return [pool[at] for at in distances.argmin(axis=1)]
        held = list(range(self.size))
        for number, child in enumerate(range(self.size, len(pool))):
            mates = self._mates(number)
            rivals = self.rng.sample(mates, len(mates))
            beaten = [at for at in rivals if distances[at, child] < distances[at, held[at]]]
            for at in beaten[:_MOST_REPLACED]:
                held[at] = child
        return [pool[at] for at in held]


@contextmanager
def _seen_as(pool: list[Member], losses: np.ndarray) -> Iterator[None]:
    true = [each.fitness.values for each in pool]
    for member, own in zip(pool, losses.tolist(), strict=True):
        member.fitness.values = own
    yield
    for member, own in zip(pool, true, strict=True):
        member.fitness.values = own


def _scaled(pool: list[Member]) -> np.ndarray:
    """So that the pool's non-dominated members span 0 to 1 in each aim."""
    front = tools.sortNondominated(pool, 1, first_front_only=True)[0]
    best = np.array([each.fitness.values for each in front])
    spans = np.where(np.ptp(best, axis=0) > 0, np.ptp(best, axis=0), np.abs(best[0]) + 1e-9)
    return (np.array([each.fitness.values for each in pool]) - best.min(axis=0)) / spans


def _lattice(aims: int, most: int) -> np.ndarray:
    """Evenly spread weights: as many as fit (Das and Dennis 1998)."""
    steps = next(each for each in count(1) if comb(each + aims, aims - 1) > most)
    return tools.uniform_reference_points(aims, steps)


METHODS: dict[str, Callable[[int, int, Random], Nsga2]] = {
    "nsga2": Nsga2,
    "nsga3": Nsga3,
    "spea2": Spea2,
    "moead": Moead,
}
