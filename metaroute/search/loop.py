"""The one generation loop. `ga`, `sa-ga` and `memetic` differ only in their toolbox entries."""

from itertools import compress
from operator import is_not
from typing import Any

import numpy as np
from deap.base import Toolbox

from metaroute.search.individual import Individual
from metaroute.search.run import Run

_MOST_LOGGED = 200_000
_MOST_IDLE_GENERATIONS = 1000  # without one changed child, a budget of evaluations never ends
_BATCH = 4096  # genes costed in Python between looks at the clock; the kernels get 16 times as many


def evolve(toolbox: Toolbox, run: Run, offspring_count: int) -> None:
    population = first_generation(toolbox, run)
    toolbox.adapt(population, [])
    _record(toolbox, run, population)
    while not run.finished:
        parents = toolbox.select(population, offspring_count + offspring_count % 2)
        offspring = breed(toolbox, run, parents, offspring_count)
        toolbox.adapt(offspring, population)
        population = toolbox.replace(population, offspring, parents[: len(offspring)])
        _record(toolbox, run, population)


def first_generation(toolbox: Toolbox, run: Run) -> list[Individual]:
    return _evaluated(toolbox, run, _improved(toolbox, run, toolbox.population()))


def breed(toolbox: Toolbox, run: Run, parents: list[Individual], count: int) -> list[Individual]:
    """Mate, mutate, improve, evaluate. Child i comes from parent i."""
    before = run.evaluations
    offspring = _mated(toolbox, run, parents)[:count]
    offspring = _mutated(toolbox, run, offspring, parents)
    offspring = _improved(toolbox, run, offspring)
    offspring = _evaluated(toolbox, run, offspring)
    run.idle_generations = run.idle_generations + 1 if run.evaluations == before else 0
    if run.idle_generations > _MOST_IDLE_GENERATIONS and not run.limits.generations:
        run.stop("no variation")
    return offspring


def _lucky(count: int, chance: float, run: Run) -> list[int]:
    """The positions below `count` that win a draw at this chance."""
    draws = np.frombuffer(run.rng.randbytes(4 * count), "<u4")
    return (draws < chance * 2.0**32).nonzero()[0].tolist()


def _mated(toolbox: Toolbox, run: Run, parents: list[Individual]) -> list[Individual]:
    """A child that no operator touches is its parent itself, neither copied nor evaluated."""
    offspring, mate, clone = list(parents), toolbox.mate, toolbox.clone
    for pair in _lucky(len(parents) // 2, toolbox.crossover_rate(), run):
        at = 2 * pair
        offspring[at], offspring[at + 1] = mate(clone(parents[at]), clone(parents[at + 1]))
    return offspring


def _mutated(
    toolbox: Toolbox, run: Run, offspring: list[Individual], parents: list[Individual]
) -> list[Individual]:
    mutate, clone = toolbox.mutate, toolbox.clone
    for at in _lucky(len(offspring), toolbox.mutation_rate(), run):
        child = offspring[at]
        (offspring[at],) = mutate(clone(child) if child is parents[at] else child)
    for at in compress(range(len(offspring)), map(is_not, offspring, parents)):
        if offspring[at] == parents[at]:
            offspring[at] = parents[at]
        else:
            offspring[at].fitness.wvalues = ()
    return offspring


def _improved(toolbox: Toolbox, run: Run, offspring: list[Individual]) -> list[Individual]:
    rate = toolbox.improvement_rate()
    if not rate:
        return offspring
    improved: list[Individual] = []
    for child in offspring:
        if improved and run.finished:
            break
        improved.append(toolbox.improve(child) if run.rng.random() < rate else child)
        if not improved[-1].fitness.valid:  # now, while the budget still allows it
            toolbox.evaluate_all(improved[-1:])
    return improved


def _evaluated(toolbox: Toolbox, run: Run, offspring: list[Individual]) -> list[Individual]:
    """The offspring, cut short where the budget ran out."""
    pending = [child for child in offspring if not child.fitness.wvalues]
    genes = 0 if run.scorer.calls_python else _BATCH * (16 if run.scorer.kernels_decide else 1)
    size = max(1, genes // len(run.problem.customers))
    for first in range(0, len(pending), size):
        affordable = int(min(size, run.evaluations_left))
        if affordable > 0 and not (first and run.finished):
            toolbox.evaluate_all(pending[first : first + affordable])
    if not pending or pending[-1].fitness.wvalues:
        return offspring
    return offspring[: next(at for at, child in enumerate(offspring) if not child.fitness.wvalues)]


def _record(toolbox: Toolbox, run: Run, population: list[Individual]) -> None:
    run.population = population
    _log(toolbox, run, population)
    if run.on_generation and run.on_generation(run):
        run.stop("callback")
    run.generation += 1


def _log(toolbox: Toolbox, run: Run, population: list[Individual]) -> None:
    if len(run.logbook) >= _MOST_LOGGED:  # hours of small generations would fill the memory
        spacing = -(-2 * run.generation // _MOST_LOGGED)
        run.logbook[:] = {row["generation"] // spacing: row for row in run.logbook}.values()
    annealed: Any = toolbox.annealed
    objectives = [each.fitness.score[0] for each in population]
    run.logbook.record(
        generation=run.generation,
        evaluations=run.evaluations,
        seconds=run.seconds,
        best=run.best_score.objective,
        feasible=not run.best_score.violation,
        mean=sum(objectives) / len(objectives),
        temperature=getattr(annealed and annealed.accept, "temperature", None),
        acceptance_rate=annealed and annealed.acceptance_rate,
        diversity=len(set(objectives)) / len(population),
    )
