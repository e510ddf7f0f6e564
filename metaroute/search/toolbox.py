"""Assembling a `deap.base.Toolbox` from an algorithm's components."""

import random
from collections.abc import Callable
from typing import Any

from deap import base

from metaroute.config.choice import Choice, choices_in
from metaroute.model.errors import refuse
from metaroute.search.annealing import Annealed
from metaroute.search.genome import Genome
from metaroute.search.individual import Individual, clone
from metaroute.search.operators import CheckedAcceptance, Mutation, choosing, improving, mating
from metaroute.search.run import Run


def assemble(run: Run, parts: dict[str, Any]) -> base.Toolbox:
    """`parts` holds the options of the `evolution` algorithm."""
    run.genome = genome = Genome(
        run, parts["chromosome"], parts["decoder"], parts["constraint_handler"]
    )
    refuse(mismatches(parts, genome.chromosome.encoding))
    mutation = Mutation(parts["mutation"], _rate(parts["mutation_rate"], run), run)

    toolbox = base.Toolbox()
    toolbox.register(
        "chromosome",
        lambda: genome.individual(genome.chromosome.random(run.rng), parts["chromosome"]),
    )
    toolbox.register("population", _starting_population(parts["initial"], run))
    toolbox.register("decoder", genome.decode)
    toolbox.register("objective", lambda plan: run.scorer.score(plan).objective)
    toolbox.register(
        "constraint_handler", lambda objective, violation: genome.handler(objective, violation)
    )
    toolbox.register("clone", clone)
    toolbox.register("select", choosing(parts["selection"], run))
    toolbox.register("mate", mating(parts["crossover"], run))
    toolbox.register("mutate", mutation.__call__)
    toolbox.register("improve", improving(parts["improvement"], run))
    toolbox.register("evaluate", genome.evaluate)
    toolbox.register("evaluate_all", genome.evaluate_all)
    toolbox.register("adapt", genome.adapt)
    toolbox.register(
        "crossover_rate", _rate(parts["crossover_rate"], run) if parts["crossover"] else float
    )
    toolbox.register("mutation_rate", mutation.chance)
    toolbox.register(
        "improvement_rate", _rate(parts["improvement_rate"], run) if parts["improvement"] else float
    )

    replace = choosing(parts["replacement"], run)
    toolbox.register(
        "replace", lambda population, offspring, parents=None: replace(population, offspring)
    )
    toolbox.annealed = None
    if choice := parts["acceptance"]:
        accept = choice.build(run) if choice.component.built_in else CheckedAcceptance(choice, run)
        toolbox.annealed = Annealed(accept, run.rng, lambda: run.progress)
        toolbox.decorate("replace", toolbox.annealed)
    return toolbox


def mismatches(parts: dict[str, Any], encoding: str) -> list[str]:
    """Why some of these components cannot work on this chromosome."""
    chromosome, problems = parts["chromosome"].name, []
    for choice in choices_in(parts):
        kind, works_on = choice.component.kind, choice.component.encodings
        if kind == "decoder" and works_on is None:
            works_on = ("permutation", "keys")
        if works_on is not None and encoding not in works_on:
            problems.append(
                f"algorithm: {kind} '{choice.name}' works on {' or '.join(works_on)} genes, but"
                f" chromosome '{chromosome}' has {encoding} genes;"
                f" {_ADVICE.get((kind, encoding), 'change one of them')}"
            )
    return problems


_ADVICE = {
    ("decoder", "routes"): "use decoder: direct, or start from a preset such as sa-ga",
    ("decoder", "permutation"): "use greedy or split",
    ("decoder", "keys"): "use greedy or split",
    ("crossover", "routes"): "use route_exchange or shift",
    ("crossover", "permutation"): "use ox, pmx, edge_recombination or shift",
    ("crossover", "keys"): "use uniform or shift",
    ("mutation", "routes"): "use transposition, inversion or insertion",
    ("mutation", "permutation"): "use transposition, inversion or insertion",
}


def _rate(schedule: Choice, run: Run) -> Callable[[], float]:
    rate_at = schedule.build_numeric(run, low=0, high=1)
    return lambda: rate_at(run.progress)


def _starting_population(initial: Choice, run: Run) -> Callable[..., list[Individual]]:
    create = initial.build(run)
    # Its own generator: variants that share a seed start alike, whatever else they draw.
    rng = random.Random(f"{run.seed} starting population")

    def population(n: int = run.population_size) -> list[Individual]:
        individuals = [run.genome.individual(genes, initial) for genes in create(n, rng) or ()]
        if len(individuals) != n:
            raise initial.component.error(f"gave {len(individuals)} chromosomes instead of {n}")
        return individuals

    return population
