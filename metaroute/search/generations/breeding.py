"""Applying each operator at its rate.

A child that no operator changes is its parent itself, neither copied nor evaluated.
"""

from collections.abc import Iterable, Sequence
from functools import partial
from itertools import compress
from operator import is_not
from typing import Any

import numpy as np

from metaroute.search.generations.entries import Toolbox
from metaroute.search.generations.rates import Standings, sees_standing
from metaroute.search.individual import Individual, merit
from metaroute.search.run import Run

Population = list[Individual]


class Brood(Population):
    """Children that know their parents by position, which spares `replace` a search."""

    def __init__(self, children: Population, parents: Population) -> None:
        super().__init__(children)
        self.as_born, self.parents = children, parents[: len(children)]


_MOST_IDLE_GENERATIONS = 1000  # without one changed child, a budget of evaluations never ends


def crossed(toolbox: Toolbox, parents: Population) -> Population:
    offspring, mate, clone = list(parents), _bare(toolbox.mate), _bare(toolbox.clone)
    leaders = parents[1::2]
    if sees_standing(toolbox, "crossover_rate"):
        leaders = [max(pair, key=merit) for pair in zip(parents[::2], leaders, strict=False)]
    is_own = "mate" in toolbox.edited
    for pair in _lucky(toolbox, "crossover_rate", leaders):
        at = 2 * pair
        children = mate(clone(parents[at]), clone(parents[at + 1]))
        first, second = map(toolbox.run.genome.adopted, children) if is_own else children
        first.fitness.wvalues = second.fitness.wvalues = ()
        offspring[at], offspring[at + 1] = first, second
    return offspring


def mutated(toolbox: Toolbox, offspring: Population, parents: Population) -> Population:
    mutate, clone, is_own = _bare(toolbox.mutate), _bare(toolbox.clone), "mutate" in toolbox.edited
    for at in _lucky(toolbox, "mutation_rate", parents[: len(offspring)]):
        child = offspring[at]
        (child,) = mutate(clone(child) if child is parents[at] else child)
        offspring[at] = child = toolbox.run.genome.adopted(child) if is_own else child
        child.fitness.wvalues = ()
    for at in compress(range(len(offspring)), map(is_not, offspring, parents)):
        if offspring[at] == parents[at]:
            offspring[at] = parents[at]
    return offspring


def improved(toolbox: Toolbox, offspring: Population) -> Population:
    """Cut short where the budget runs out."""
    run, per_individual = toolbox.run, sees_standing(toolbox, "improvement_rate")
    rate = 1.0 if per_individual else toolbox.improvement_rate()
    if not rate:
        return offspring
    standings, done = Standings(run.population), list[Individual]()
    for at, child in enumerate(offspring):
        if (done or run.generation) and run.finished:
            break
        run.unimproved = offspring[at : at + run.jobs] if rate >= 1 and not per_individual else ()
        if per_individual:
            rate = toolbox.improvement_rate(standings.of(child))
        if run.rng.random() < rate:
            child = run.genome.adopted(toolbox.improve(child))
        done += toolbox.evaluate_all([child])  # now, while the budget still allows it
    run.unimproved = ()
    return done


def _bare(entry: Any) -> Any:
    """Python calls its own functions more quickly than through DEAP's `partial`."""
    return entry.func if type(entry) is partial and not entry.args and not entry.keywords else entry


def _lucky(toolbox: Toolbox, entry: str, individuals: Sequence[Individual]) -> Iterable[int]:
    """The positions of those that win a draw at this rate."""
    rate, rng = getattr(toolbox, entry), toolbox.run.rng
    if sees_standing(toolbox, entry):
        standings = Standings(toolbox.run.population or individuals)
        return (
            at for at, each in enumerate(individuals) if rng.random() < rate(standings.of(each))
        )
    draws = np.frombuffer(rng.randbytes(4 * len(individuals)), "<u4")
    return (draws < rate() * 2.0**32).nonzero()[0].tolist()


def note_idleness(run: Run, evaluations_before: int) -> None:
    budget = run.budget
    is_idle = budget.evaluations == evaluations_before
    budget.idle_generations = budget.idle_generations + 1 if is_idle else 0
    if budget.idle_generations > _MOST_IDLE_GENERATIONS and not budget.limits.generations:
        run.stop("no variation")
