"""The toolbox's `replace`: the acceptance test, if any, and then the replacement."""

from collections.abc import Sequence
from typing import Any

from metaroute.extension.choice import Choice
from metaroute.search.generations.annealing import Annealed
from metaroute.search.generations.breeding import Brood
from metaroute.search.generations.entries import Toolbox
from metaroute.search.generations.operators import acceptance, choosing
from metaroute.search.run import Run


class _AnnealedByRun(Annealed):
    """Its islands share one temperature, which the first sets in each generation."""

    def __init__(self, choice: Choice, run: Run) -> None:
        super().__init__(acceptance(choice, run), run.rng, lambda: run.progress)
        self._budget, self._prepared_in = run.budget, -1

    def _prepare(self, contests: list[tuple[float, float]]) -> None:
        if self._prepared_in != self._budget.generation:
            self._prepared_in = self._budget.generation
            super()._prepare(contests)


class Survival:
    def __init__(self, replacement: Choice, criterion: Choice | None, toolbox: Toolbox) -> None:
        run, self._toolbox = toolbox.run, toolbox
        self._replace = choosing(replacement, run)
        run.annealed = _AnnealedByRun(criterion, run) if criterion else None
        self._annealed_replace = run.annealed and run.annealed(self._replace)

    def replace(
        self, population: list[Any], offspring: list[Any], parents: Sequence[Any] | None = None
    ) -> list[Any]:
        """The next generation. In a loop of your own it also ends the run's generation."""
        toolbox, run = self._toolbox, self._toolbox.run
        toolbox.note_step("replace")
        if not toolbox.in_our_loop and not run.generation:
            run.record(population)
        if self._annealed_replace:
            parents = _parents(offspring, population) if parents is None else parents
            survivors = self._annealed_replace(population, offspring, parents)
        else:
            survivors = self._replace(population, offspring)
        run.operators.survived(survivors)
        if not toolbox.in_our_loop:
            run.record(survivors)
        return survivors


def _parents(offspring: list[Any], population: list[Any]) -> list[Any]:
    """A child that was not cloned from the population meets whoever has its place in it."""
    if type(offspring) is Brood and offspring == offspring.as_born:
        return offspring.parents
    members = set(map(id, population))
    parents = [
        child if id(child) in members else getattr(child, "parent", None) for child in offspring
    ]
    if members.issuperset(map(id, parents)):
        return parents
    return [
        parent if id(parent) in members else population[at % len(population)]
        for at, parent in enumerate(parents)
    ]
