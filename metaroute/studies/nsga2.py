"""Cost against satisfaction by DEAP's NSGA-II, as any user could write it on the toolbox."""

from typing import Any

from deap import base, tools

from metaroute import Plan
from metaroute.protocols import Individual, Score


class _TwoObjectives(base.Fitness):
    weights = (-1.0, 1.0)


class _Candidate:
    """NSGA-II's view of an individual, which keeps its own fitness. Violations worsen both aims."""

    def __init__(self, individual: Individual) -> None:
        self.individual, score = individual, individual.fitness.score
        cost = min(individual.fitness.values[0], 1e300)
        self.fitness = _TwoObjectives((cost, score.satisfaction - score.violation))


def nsga2_plans(toolbox: Any) -> list[Plan]:
    """The feasible plans that nothing seen in the run dominates."""
    run, archive = toolbox.run, dict[Score, Individual]()
    population, newcomers = list[Individual](), toolbox.population()
    size, newcomers = len(newcomers), toolbox.evaluate_all(newcomers)
    while True:
        toolbox.adapt(newcomers, population)
        feasible = (each for each in newcomers if not each.fitness.score.violation)
        archive = _non_dominated(archive | {each.fitness.score: each for each in feasible})
        # One plan per point, or clones of the few best would crowd out the rest.
        pool = {each.fitness.score: each for each in (*population, *newcomers)}
        candidates = list(map(_Candidate, pool.values()))
        chosen = tools.selNSGA2(candidates, size, nd="log" if len(pool) > 1 else "standard")
        population = [each.individual for each in chosen]
        run.record(population)
        if run.finished:
            return [toolbox.decoder(each) for each in archive.values()]
        # selNSGA2 lists the best fronts first, so the lower position wins a tournament.
        draws = [
            min(run.rng.randrange(len(population)), run.rng.randrange(len(population)))
            for _ in range(size + size % 2)
        ]
        newcomers = toolbox.breed([population[at] for at in draws], size)


def _non_dominated(found: dict[Score, Individual]) -> dict[Score, Individual]:
    front: list[Score] = []
    for score in sorted(found, key=lambda each: (each.objective, -each.satisfaction)):
        if not front or score.satisfaction > front[-1].satisfaction:
            front.append(score)
    return {score: found[score] for score in front}
