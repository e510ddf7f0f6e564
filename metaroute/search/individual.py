"""DEAP individuals, as module-level classes: those of `deap.creator` do not pickle well."""

from array import array
from collections.abc import Iterable, Sequence
from copy import deepcopy
from operator import attrgetter
from typing import Any
from weakref import ref

from deap import base

from metaroute.engine.scorer import Score as Score  # pickles of 0.1.0 look for it here


class Fitness(base.Fitness):
    """Minimised. `score` is what the value was made from, and holds only while that is valid."""

    __slots__ = ("score", "wvalues")  # read several times for every child, and quicker so
    weights = (-1.0,)
    wvalues: tuple[float, ...]
    score: Score

    def __new__(cls, *_: Any) -> "Fitness":
        fitness = _allocate(cls)
        fitness.wvalues, fitness.score = (), None  # type: ignore[assignment]
        return fitness

    def __reduce__(self) -> Any:
        return Fitness, (), {"wvalues": self.wvalues, "score": self.score}

    def __setstate__(self, state: dict[str, Any]) -> None:
        for name, value in state.items():
            setattr(self, name, value)

    def setValues(self, values: Sequence[float]) -> None:
        """What `evaluate` returns brings its score along, even from another process."""
        super().setValues(values)
        self.score = getattr(values, "score", self.score)

    values = property(base.Fitness.getValues, setValues, base.Fitness.delValues)

    def __deepcopy__(self, memo: Any) -> "Fitness":
        twin = Fitness()
        twin.wvalues, twin.score = self.wvalues, self.score
        return twin


class Individual(array):
    """Genes in a flat array: slices are copies, as DEAP expects, and cloning is cheap.

    It takes attributes of your own, which clones inherit.
    """

    __slots__ = ("__dict__", "_parent", "fitness", "makers")
    fitness: Fitness
    makers: tuple[Any, ...]  # the operators that wait to be credited with it
    _parent: Any  # a weak reference, or every individual would keep all its ancestors alive

    @property
    def parent(self) -> "Individual | None":
        """The evaluated individual that it is a changed copy of, while that exists."""
        return self._parent and self._parent()

    def __deepcopy__(self, memo: Any) -> "Individual":
        return clone(self)

    def __copy__(self) -> "Individual":
        return clone(self)

    def __reduce_ex__(self, protocol: Any) -> Any:
        return Individual, (self.typecode, self.tolist()), (vars(self), {"fitness": self.fitness})

    def __setstate__(self, state: tuple[dict[str, Any] | None, dict[str, Any]]) -> None:
        vars(self).update(state[0] or {})
        self.fitness, self._parent, self.makers = state[1]["fitness"], None, ()


def new_individual(typecode: str, genes: Iterable[Any]) -> Individual:
    individual = Individual(typecode, genes)
    individual.fitness, individual._parent, individual.makers = Fitness(), None, ()
    return individual


def clone(original: Individual) -> Individual:
    if type(original) is not Individual:
        return deepcopy(original)
    twin, old = _new_array(Individual, original.typecode, original), original.fitness
    twin.fitness = fitness = _allocate(Fitness)
    fitness.wvalues, fitness.score = old.wvalues, old.score
    twin._parent, twin.makers = ref(original) if old.wvalues else original._parent, ()
    if original.__dict__:
        twin.__dict__ = deepcopy(original.__dict__)
    return twin


_new_array = array.__new__
_allocate = object.__new__  # skips DEAP's checks of the weights
# A sort key, higher for the better, that costs no Python call.
merit = attrgetter("fitness.wvalues")
