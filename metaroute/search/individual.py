"""DEAP individuals, as module-level classes: those of `deap.creator` do not pickle well."""

from array import array
from collections.abc import Iterable
from operator import attrgetter
from typing import Any

from deap import base

from metaroute.bridge.scorer import Score


class Fitness(base.Fitness):
    """Minimised. `score` is what the value was made from, and holds only while that is valid."""

    weights = (-1.0,)
    wvalues: tuple[float, ...]
    score = Score(0.0, 0.0, 0.0)

    def __deepcopy__(self, memo: Any) -> "Fitness":
        twin = Fitness()
        twin.wvalues, twin.score = self.wvalues, self.score
        return twin


class Individual(array):
    """Genes in a flat array: slices are copies, as DEAP expects, and cloning is cheap."""

    __slots__ = ("fitness",)
    fitness: Fitness

    def __deepcopy__(self, memo: Any) -> "Individual":
        return clone(self)

    def __copy__(self) -> "Individual":
        return clone(self)

    def __reduce_ex__(self, protocol: Any) -> Any:
        return Individual, (self.typecode, self.tolist()), (None, {"fitness": self.fitness})


def new_individual(typecode: str, genes: Iterable[Any]) -> Individual:
    individual = Individual(typecode, genes)
    individual.fitness = Fitness()
    return individual


def clone(original: Individual) -> Individual:
    twin = Individual(original.typecode, original)
    twin.fitness = fitness = object.__new__(Fitness)
    fitness.wvalues, fitness.score = original.fitness.wvalues, original.fitness.score
    return twin


# A sort key, higher for the better, that costs no Python call.
merit = attrgetter("fitness.wvalues")
