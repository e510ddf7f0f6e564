"""The plans that no other beats on all of two or three objectives."""

import json
from collections.abc import Sequence
from dataclasses import dataclass, replace
from numbers import Integral
from typing import Any

from metaroute.api import Overrides, search_case
from metaroute.config.case import Case, Configs, InstanceLike, PathLike, as_configs, user_layers
from metaroute.config.keys.settings import StopSettings
from metaroute.config.yaml.layers import keys_written
from metaroute.experiments.running.runner import Runner
from metaroute.experiments.running.watcher import Watcher
from metaroute.experiments.storing.store import Store
from metaroute.io.files import write_text
from metaroute.io.folders import saving
from metaroute.io.output.plans import format_plan
from metaroute.io.output.spreadsheet import write_records
from metaroute.model import rules
from metaroute.model.errors import InputError, refuse, suggest
from metaroute.model.plan import Plan
from metaroute.model.rules.rule import NOT_COMBINED, Handles
from metaroute.report.page import page_files, write_page
from metaroute.result import Result
from metaroute.search.solver import check_possible
from metaroute.studies.fronts.aims import (
    DEFAULT_AIMS,
    Aims,
    Losses,
    aims_of,
    non_dominated,
    with_floor,
)
from metaroute.studies.fronts.evolution import evolved_front, refuse_unused_settings
from metaroute.studies.fronts.front import Frontier
from metaroute.studies.fronts.indicators import indicator_rows
from metaroute.studies.fronts.survival import METHODS
from metaroute.studies.fronts.sweep import sweep
from metaroute.studies.session import OF_STUDIES, session

FRONTIER = Handles(
    "frontier",
    *OF_STUDIES,
    *(rules.PLAN_COSTS, rules.PLAN_LIMITS, rules.PLAN_TIMETABLE, rules.GROUPS, rules.REWRITE),
    but=[(rules.UNCERTAINTY,)],
    refusal=NOT_COMBINED,
)

# What each method's configs start from.
_PRESETS = {"sweep": list[str]()} | {each: ["nsga2-memetic"] for each in METHODS}
_PLAN_FILE = "plans/point-{}.sol"


def frontier(
    instance: InstanceLike,
    config: Configs = None,
    *,
    overrides: Overrides = None,
    method: str = "sweep",
    points: int = 40,
    seed: int | None = None,
    out: PathLike | None = None,
    jobs: int | None = None,
    objectives: str | Sequence[str] = DEFAULT_AIMS,
    seeds: int = 1,
) -> Frontier:
    """Trade two or three `objectives`: cost, satisfaction, and the parts and terms of the cost.

    The `method` "sweep" makes up to `points` searches, and "nsga2", "nsga3", "spea2" or "moead" one
    run; a list such as "sweep,nsga2" compares them at equal effort. Each is repeated on so many
    `seeds`. With `out`, a sweep resumes, and the plans and a report are written there.
    """
    request = frontier_request(instance, config, overrides, method, points, seed, objectives, seeds)
    return frontier_of(request, out, jobs, None)


@dataclass(frozen=True)
class Request:
    cases: dict[str, Case]  # by method; a sweep comes first
    aims: Aims
    points: int
    seeds: int

    @property
    def case(self) -> Case:
        return next(iter(self.cases.values()))


def frontier_request(
    instance: InstanceLike,
    config: Configs,
    overrides: Overrides,
    method: str,
    points: int,
    seed: int | None,
    objectives: str | Sequence[str],
    seeds: int,
) -> Request:
    methods = [each.strip() for each in str(method).split(",")]
    refuse(
        f"unknown method '{each}'; {suggest(each, _PRESETS)}"
        for each in methods
        if each not in _PRESETS
    )
    for name, count, least in (("points", points, 2), ("seeds", seeds, 1)):
        if not isinstance(count, Integral) or count < least:
            raise InputError(
                f"{name}: {count} is not valid; expected a whole number (at least {least})"
            )
    cases = {
        each: search_case(instance, [*preset, *as_configs(config)], overrides, seed, None)
        for each, preset in _PRESETS.items()
        if each in methods
    }
    FRONTIER.require(cases[methods[0]].problem)
    if "sweep" not in cases:  # which would use them
        written = keys_written(user_layers(config, overrides), "algorithm")
        refuse_unused_settings(methods[0], cases[methods[0]], written)
    aims = aims_of(objectives, cases[methods[0]])
    if aims.has_satisfaction:
        cases = {each: with_floor(case, 0.0) for each, case in cases.items()}
    return Request(cases, aims, int(points), int(seeds))


def frontier_of(
    request: Request, out: PathLike | None, jobs: int | None, watcher: Watcher | None
) -> Frontier:
    check_possible(request.case)
    with session(out, jobs, watcher) as runner:
        runner.store.claim(["frontier.json", "frontier.csv", *page_files(["frontier"])])
        first = request.case.config.seed
        fronts = {
            (method, seed): _front(request.cases[method], request.aims, plans)
            for seed in range(first, first + request.seeds)
            for method, plans in _searched(request, seed, runner).items()
        }
        study = _joined(request, fronts, runner.provenance.caveats)
        if out:
            _save(study, runner.store)
    return study


def _searched(request: Request, seed: int, runner: Runner) -> dict[str, list[Plan]]:
    cases = {method: _changed(case, seed=seed) for method, case in request.cases.items()}
    found, swept = {}, list[Result]()
    if "sweep" in cases:
        swept = sweep(cases["sweep"], request.aims, request.points, runner)
        found["sweep"] = [each.plan for each in swept]
    for method in (each for each in cases if each in METHODS):
        case = _with_effort_of(swept, cases[method]) if swept else cases[method]
        found[method] = evolved_front(method, case, request.aims, runner.provenance)
    return found


def _changed(case: Case, **settings: Any) -> Case:
    return replace(case, config=replace(case.config, **settings))


def _with_effort_of(searches: list[Result], case: Case) -> Case:
    unit = "seconds" if case.config.stop.seconds else "evaluations"
    total = {unit: sum(each.search[unit] for each in searches)}
    return _changed(
        case, stop=StopSettings(**total).model_copy(update={"when": case.config.stop.when})
    )


def _front(case: Case, aims: Aims, plans: list[Plan]) -> dict[Losses, Result]:
    costings = (case.cost(plan) for plan in dict.fromkeys(plans))
    return non_dominated(
        (aims.losses(each), Result(case, each)) for each in costings if each.feasible
    )


def _joined(
    request: Request, fronts: dict[tuple[str, int], dict[Losses, Result]], caveats: list[str]
) -> Frontier:
    joint = non_dominated(point for front in fronts.values() for point in front.items())
    losses = {run: list(front) for run, front in fronts.items()}
    by_method: dict[str, list[dict[str, float]]] = {method: [] for method in request.cases}
    for (method, _), front in fronts.items():
        by_method[method] += [request.aims.values(each.costing) for each in front.values()]
    return Frontier(
        ",".join(request.cases),
        request.aims.names,
        sorted(joint.values(), key=lambda each: each.objective),
        indicator_rows(losses, list(joint)) if joint and len(fronts) > 1 else [],
        request.case.instance.name,
        by_method,
        caveats,
    )


def _save(study: Frontier, store: Store) -> None:
    folder, names = store.folder, [_PLAN_FILE.format(at + 1) for at in range(len(study.points))]
    store.claim(names)
    earlier = (name for name in store.claimed() if name.startswith("plans/point-"))
    rows = [row | {"plan": file} for row, file in zip(study.rows, names, strict=True)]
    with saving(folder):
        store.discard([name for name in earlier if name not in names])
        write_text(folder / "frontier.json", json.dumps(study.to_dict(), indent=1) + "\n")
        write_records(folder / "frontier.csv", rows)
        for file, result in zip(names, study.points, strict=True):
            write_text(folder / file, format_plan(result.costing))
        write_page(folder, study._page(folder))
