"""Who forms the next generation."""

from itertools import pairwise
from random import Random
from typing import Annotated

import numpy as np
from pydantic import Field

from metaroute.extension.component import component
from metaroute.extension.fields import Count
from metaroute.search.individual import Individual, merit
from metaroute.search.run import Run

Population = list[Individual]


def _best(pool: Population, count: int) -> Population:
    """In no set order. The usual counts of an elite of one are spared a sort."""
    if count not in (1, len(pool) - 1):
        return sorted(pool, key=merit, reverse=True)[:count]
    merits = [each.fitness.wvalues[0] for each in pool]
    if count == 1:
        return [pool[merits.index(max(merits))]]
    worst = merits.index(min(merits))
    return pool[:worst] + pool[worst + 1 :]


@component("replacement")
def generational(
    population: Population,
    offspring: Population,
    rng: Random,
    *,
    elite: Annotated[int, Field(ge=0)] = 1,
) -> Population:
    """The offspring take over, but for the `elite` best parents, who displace the worst of them."""
    kept = min(len(population), max(elite, len(population) - len(offspring)))
    if kept == len(population):  # no room is left, but a better child must still get in
        return mu_plus_lambda(population, offspring, rng)
    return _best(population, kept) + _best(offspring, len(population) - kept)


@component("replacement")
def mu_plus_lambda(population: Population, offspring: Population, rng: Random) -> Population:
    """The best of parents and offspring together."""
    known = set(map(id, population))  # a child that is its unchanged parent does not count twice
    newcomers = [child for child in offspring if id(child) not in known]
    return _best(newcomers + population, len(population))


@component("replacement")
class Diverse:
    """Drops clones, then those that are both costly and like others (Vidal et al. 2012)."""

    def __init__(self, run: Run, *, elite: Count = 3, closest: Count = 3) -> None:
        self._run, self._elite, self._closest = run, elite, closest
        self._successors: dict[bytes, np.ndarray] = {}

    def __call__(self, population: Population, offspring: Population, rng: Random) -> Population:
        pool = sorted(offspring + population, key=merit, reverse=True)
        distances = self._distances(pool)
        alive = np.arange(len(pool))
        while len(alive) > len(population):
            alive = np.delete(alive, self._least_useful(distances[np.ix_(alive, alive)]))
        return [pool[at] for at in alive]

    def _least_useful(self, distances: np.ndarray) -> int:
        """Rows are in order of cost."""
        size = len(distances)
        clones = np.flatnonzero(np.tril(distances == 0, -1).any(axis=1))
        if len(clones):
            return int(clones[-1])
        nearest = np.sort(distances, axis=1)[:, 1 : 1 + self._closest].mean(axis=1)
        crowding_rank = np.argsort(np.argsort(-nearest, kind="stable"))
        biased = np.arange(size) + max(0.0, 1 - self._elite / size) * crowding_rank
        return 1 + int(np.argmax(biased[1:]))

    def _distances(self, pool: Population) -> np.ndarray:
        """For each two plans, how many customers have a different neighbour in each."""
        keys = [self._run.genome.adopted(each).tobytes() for each in pool]
        self._successors = {
            key: self._successors[key] if key in self._successors else self._adjacency(each)
            for key, each in zip(keys, pool, strict=True)
        }
        following, preceding = np.stack([self._successors[key] for key in keys], axis=1)
        if self._run.scorer.data.timed:  # direction matters
            return np.array([(row != following).sum(axis=1) for row in following])
        return np.array(
            [((row != following) & (row != preceding)).sum(axis=1) for row in following]
        )

    def _adjacency(self, individual: Individual) -> np.ndarray:
        following = [0] * len(self._run.problem.places)
        preceding = following.copy()
        for route in self._run.decode(individual).routes:
            for number, trip in enumerate(route.trips):
                depot = -1 - route.vehicle_type - number * len(self._run.problem.fleet)
                following[trip[-1]] = preceding[trip[0]] = depot
                for one, other in pairwise(trip):
                    following[one], preceding[other] = other, one
        return np.array([following, preceding], np.int32)
