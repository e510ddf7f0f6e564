"""Solving and costing one instance."""

import random
from collections.abc import Callable, Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any

from metaroute.config.case import Case, Configs, PathLike, as_configs, load_case, user_layers
from metaroute.io.plans import read_plan
from metaroute.model.checks import plan_faults
from metaroute.model.errors import InputError, refuse
from metaroute.model.instance import Instance
from metaroute.model.plan import Plan
from metaroute.result import Result
from metaroute.search.run import Run
from metaroute.search.solver import check_possible, search

Overrides = Mapping[str, Any] | None


def solve(
    instance: PathLike | Instance,
    config: Configs = None,
    *,
    overrides: Overrides = None,
    seed: int | None = None,
    time_limit: float | None = None,
    on_generation: Callable[[Run], object] | None = None,
) -> Result:
    """Search for a plan.

    `instance` is a path or a bundled name; `config` a path, bundled name or mapping, or a list of
    them; `overrides` maps dotted keys to values. `time_limit` replaces the configs' stopping rules.
    `on_generation` gets the run after each generation, and stops it by returning True.
    """
    return solve_case(
        search_case(instance, config, overrides, seed, time_limit), on_generation=on_generation
    )


def evaluate(
    instance: PathLike | Instance,
    plan: PathLike | Plan,
    config: Configs = None,
    *,
    overrides: Overrides = None,
) -> Result:
    """Cost a plan: a `Plan`, a .sol file or a result.json."""
    return evaluate_case(load_case(instance, user_layers(config, overrides)), plan)


def make_toolbox(
    instance: PathLike | Instance,
    config: Configs = "sa-ga",
    *,
    overrides: Overrides = None,
    seed: int | None = None,
) -> Any:
    """The `deap.base.Toolbox` that a config assembles, for a loop of your own.

    `toolbox.run` is its `Run`, with the best plan evaluated so far. Without a `seed` it takes one
    from the global generator, so that `random.seed` governs it as it does DEAP's own operators.
    """
    case = search_case(
        instance, config, overrides, random.getrandbits(32) if seed is None else seed, None
    )
    run = Run(case, case.config.seed)
    toolbox = getattr(case.config.algorithm.build(run), "toolbox", None)
    if toolbox is None:
        raise InputError(f"algorithm '{case.config.algorithm.name}' has no toolbox")
    toolbox.run = run
    run.start_clock()
    return toolbox


def search_case(
    instance: PathLike | Instance,
    config: Configs,
    overrides: Overrides,
    seed: int | None,
    time_limit: float | None,
) -> Case:
    last = dict(overrides or {})
    if seed is not None:
        last["seed"] = seed
    budget = [] if time_limit is None else [{"stop": {"inherit": False, "seconds": time_limit}}]
    layers = user_layers([*as_configs(config), *budget], last)
    return load_case(instance, layers)


def evaluate_case(case: Case, plan: PathLike | Plan) -> Result:
    if isinstance(plan, Plan):
        refuse(plan_faults(case.problem, plan))
    else:
        plan = read_plan(Path(plan).absolute(), case.problem)
    return Result(case, case.cost(plan))


def solve_case(
    case: Case,
    on_generation: Callable[[Run], object] | None = None,
    on_start: Callable[[Run], None] | None = None,
) -> Result:
    check_possible(case)
    run = Run(case, case.config.seed)
    run.on_generation = on_generation
    plan = search(run, on_start)
    with_budget = replace(case, config=replace(case.config, stop=run.limits))
    return Result(with_budget, case.cost(plan), run.summary(), run.logbook, run.trace)
