"""A front from one run of a many-objective method, with the toolbox's operators."""

from typing import Any

import numpy as np
from deap import base

from metaroute.api import toolbox_for
from metaroute.config.case import Case
from metaroute.experiments.running.jobs import versions
from metaroute.experiments.running.provenance import Provenance
from metaroute.extension.choice import blaming, choices_in, plain, plugins_among
from metaroute.model.errors import refuse
from metaroute.model.plan import Plan
from metaroute.protocols import Individual
from metaroute.search.budget import DEFAULT_EVALUATIONS
from metaroute.search.generations.breeding import improved
from metaroute.search.patience import calls_watched
from metaroute.search.run import Run
from metaroute.search.solver import seeded_globals
from metaroute.studies.fronts.aims import (
    COST,
    DEFAULT_AIMS,
    SATISFACTION,
    Aims,
    Losses,
    non_dominated,
)
from metaroute.studies.fronts.steering import Steering
from metaroute.studies.fronts.survival import METHODS, Nsga2

_PLANS_WORTH = 10  # the default budget, in those of a search for one plan
_THE_METHODS_OWN = ("selection", "replacement", "acceptance", "offspring", "islands")


def _unused_settings(case: Case) -> dict[str, Any]:
    """A method chooses its parents and its survivors by itself, in one population."""
    algorithm = case.config.algorithm
    defaults = case.config.choice("algorithm", "evolution").options
    is_loop = algorithm.name == "evolution"
    chosen = {key: algorithm.options[key] for key in _THE_METHODS_OWN if is_loop}
    return {key: value for key, value in chosen.items() if plain(value) != plain(defaults[key])}


def refuse_unused_settings(method: str, case: Case, written: set[str]) -> None:
    """Those that came with a preset get a note instead."""
    refuse(
        f"algorithm.{key}: {method} chooses parents and survivors by itself, so it cannot use"
        f" '{getattr(value, 'name', value)}'; leave it out, or use the method sweep"
        for key, value in _unused_settings(case).items()
        if key in written or plugins_among(choices_in(value))
    )


def evolved_front(method: str, case: Case, aims: Aims, provenance: Provenance) -> list[Plan]:
    """The feasible plans that nothing seen in the run dominates."""
    run = Run(case, case.config.seed)
    is_open_ended, steering = run.budget.is_open_ended, None
    with seeded_globals(run.seed), blaming(case.config.choices), calls_watched(case):
        toolbox = toolbox_for(run, case.config.algorithm)
        if case.config.algorithm.options.get("improvement"):
            steering = Steering(run, aims)
            toolbox.register("improve", steering.improve)
        run.budget.default_to(evaluations=DEFAULT_EVALUATIONS)
        if is_open_ended and steering:
            longer = {"evaluations": _PLANS_WORTH * (run.budget.limits.evaluations or 0)}
            run.budget.limits = run.budget.limits.model_copy(update=longer)
        run.start_clock()
        if unused := ", ".join(_unused_settings(case)):
            run.add_notes(f"{method} chooses by itself, and does not use the config's {unused}")
        provenance.add({"notes": run.notes, "versions": versions()})
        return _evolve(method, toolbox, aims, steering)


class _Minimised(base.Fitness):
    def __init__(self, losses: Losses) -> None:
        self.weights = (-1.0,) * len(losses)
        super().__init__(losses)


class _Candidate:
    """A method's view of an individual, which keeps its own fitness. Violations worsen all aims."""

    def __init__(self, individual: Individual, run: Run, aims: Aims) -> None:
        self.individual, score = individual, individual.fitness.score
        if set(aims.names) == set(DEFAULT_AIMS):
            known = {COST: score.objective, SATISFACTION: -score.satisfaction}
            self.losses = tuple(known[name] for name in aims.names)
        else:
            self.losses = aims.losses(run.case.cost(run.decode(individual)))
        self.is_feasible = not score.violation
        fine = 0 if self.is_feasible else min(individual.fitness.values[0], 1e300) - score.objective
        self.fitness = _Minimised(
            tuple(
                loss + (score.violation if name == SATISFACTION else fine)
                for name, loss in zip(aims.names, self.losses, strict=True)
            )
        )


def _evolve(method: str, toolbox: Any, aims: Aims, steering: Steering | None) -> list[Plan]:
    run, archive, population = toolbox.run, dict[Losses, Individual](), list[_Candidate]()
    newcomers = toolbox.population()
    size, newcomers = len(newcomers), toolbox.evaluate_all(improved(toolbox, newcomers))
    survival = METHODS[method](size, len(aims.names), run.rng)
    while True:
        toolbox.adapt(newcomers, [each.individual for each in population])
        fresh = [_Candidate(each, run, aims) for each in newcomers]
        feasible = ((each.losses, each.individual) for each in fresh if each.is_feasible)
        archive = non_dominated([*archive.items(), *feasible])
        population = survival.survivors(population, fresh)
        run.record([each.individual for each in population])
        if run.finished:
            return [toolbox.decoder(each) for each in archive.values()]
        newcomers = _children(toolbox, population, survival, steering)


def _children(
    toolbox: Any, population: list[_Candidate], survival: Nsga2, steering: Steering | None
) -> list[Individual]:
    members, losses = [x.individual for x in population], np.array([x.losses for x in population])
    couples = [survival.parents(population, number) for number in range(survival.size)]
    if steering is None:
        parents = [members[at] for couple in couples[::2] for at in couple]
        return toolbox.breed(parents, survival.size)
    children = []
    for couple in couples:
        steering.aim_near(couple[0], losses)
        children += toolbox.breed([members[at] for at in couple], 1)
    # Weights lead only to the front's convex corners; bare mutants reach the plans between.
    mutants = [toolbox.clone(members[first]) for first, _ in couples]
    return children + toolbox.evaluate_all([toolbox.mutate(each)[0] for each in mutants])
