"""Cost against satisfaction by DEAP's NSGA-II, on the toolbox that the config assembles."""

from typing import Any

from deap import base, tools

from metaroute.bridge.scorer import Score
from metaroute.config.case import Case
from metaroute.config.choice import blaming
from metaroute.model.errors import InputError
from metaroute.model.plan import Plan
from metaroute.search.individual import Individual
from metaroute.search.loop import breed, first_generation
from metaroute.search.run import Run
from metaroute.search.solver import DEFAULT_EVALUATIONS, check_possible, seeded_globals


class _TwoObjectives(base.Fitness):
    weights = (-1.0, 1.0)


class _Candidate:
    """NSGA-II's view of an individual, which keeps its own fitness. Violations worsen both aims."""

    def __init__(self, individual: Individual, run: Run) -> None:
        self.individual, score = individual, individual.fitness.score
        cost = min(run.genome.fitness(score), 1e300)
        self.fitness = _TwoObjectives((cost, score.satisfaction - score.violation))


def nsga2_plans(case: Case) -> list[Plan]:
    """The feasible plans that nothing seen in the run dominates."""
    check_possible(case)
    run, archive = Run(case, case.config.seed), dict[Score, Individual]()
    with seeded_globals(run.seed), blaming(case.config.choices):
        toolbox: Any = getattr(case.config.algorithm.build(run), "toolbox", None)
        if toolbox is None:
            raise InputError(
                f"nsga2 needs a toolbox, and algorithm '{case.config.algorithm.name}' has none"
            )
        run.default_to(evaluations=DEFAULT_EVALUATIONS)
        run.start_clock()
        size = run.population_size
        population, newcomers = list[_Candidate](), first_generation(toolbox, run)
        while True:
            toolbox.adapt(newcomers, [each.individual for each in population])
            archive = _non_dominated(
                archive
                | {
                    each.fitness.score: each
                    for each in newcomers
                    if not each.fitness.score.violation
                }
            )
            # One plan per point, or clones of the few best would crowd out the rest.
            pool = {
                each.fitness.score: each
                for each in (*(candidate.individual for candidate in population), *newcomers)
            }
            population = tools.selNSGA2(
                [_Candidate(each, run) for each in pool.values()],
                size,
                nd="log" if len(pool) > 1 else "standard",
            )
            run.generation += 1
            if run.finished:
                return [run.decode(each) for each in archive.values()]
            # selNSGA2 lists the best fronts first, so the lower position wins a tournament.
            draws = [
                min(run.rng.randrange(len(population)), run.rng.randrange(len(population)))
                for _ in range(size + size % 2)
            ]
            newcomers = breed(toolbox, run, [population[at].individual for at in draws], size)


def _non_dominated(found: dict[Score, Individual]) -> dict[Score, Individual]:
    front: list[Score] = []
    for score in sorted(found, key=lambda each: (each.objective, -each.satisfaction)):
        if not front or score.satisfaction > front[-1].satisfaction:
            front.append(score)
    return {score: found[score] for score in front}
