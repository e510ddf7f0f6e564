"""The price of satisfaction: the plans that no other beats on both cost and mean satisfaction."""

import json
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from metaroute.api import Overrides, search_case, toolbox_for
from metaroute.config.case import Case, Configs, InstanceLike, PathLike, as_configs
from metaroute.config.choice import blaming
from metaroute.experiments.runner import Runner
from metaroute.experiments.watcher import Watcher
from metaroute.io.files import write_text
from metaroute.io.plans import format_plan
from metaroute.io.spreadsheet import write_records
from metaroute.model.errors import InputError, suggest
from metaroute.model.plan import Plan
from metaroute.report.canvas import styled
from metaroute.report.page import Page, page_files, picture, write_page
from metaroute.report.study_figures import frontier_figure
from metaroute.report.tables import Table, number
from metaroute.result import Result
from metaroute.search.budget import DEFAULT_EVALUATIONS
from metaroute.search.run import Run
from metaroute.search.solver import check_possible, seeded_globals
from metaroute.studies.nsga2 import nsga2_plans
from metaroute.studies.session import STUDY_FORMAT, session, solve_all

_METHODS = ("sweep", "nsga2")
_CHAINS = (
    4  # stretches of the sweep that run side by side; fixed, so workers do not change the result
)
_SAME = 1e-9
_PLAN_FILE = "plans/point-{}.sol"


@dataclass(frozen=True)
class Frontier:
    method: str
    points: list[Result]  # from the cheapest to the most satisfying

    @property
    def rows(self) -> list[dict[str, Any]]:
        """A row per point; `premium_percent` is over the cheapest."""
        return [
            {
                "objective": each.objective,
                "satisfaction": each.satisfaction,
                "premium_percent": (
                    100
                    * (each.objective - self.points[0].objective)
                    / abs(self.points[0].objective)
                    if self.points[0].objective
                    else None
                ),
                "total_cost": each.costing.total_cost,
                **{f"cost_{name}": cost for name, cost in each.costing.terms.items()},
                "vehicles": len(each.costing.shifts),
                "trips": len(each.costing.trips),
            }
            for each in self.points
        ]

    def to_dict(self) -> dict[str, Any]:
        return {"format": STUDY_FORMAT, "method": self.method, "points": self.rows}

    @property
    def verdict(self) -> str:
        if not self.points:
            return "No feasible plan was found."
        first, last = self.points[0], self.points[-1]
        if first is last:
            return (
                f"There is no trade-off: the cheapest plan found, at {first.objective:,.4f}, is"
                f" also the most satisfying ({first.satisfaction:.1%})."
            )
        return (
            f"Raising satisfaction from {first.satisfaction:.1%} to {last.satisfaction:.1%} raises"
            f" the cost from {first.objective:,.4f} to {last.objective:,.4f}."
        )

    def _tables(self) -> list[Table]:
        terms = list(self.points[0].costing.terms) if self.points else []
        rows = [
            [
                str(at),
                number(row["objective"], 4),
                number(row["satisfaction"], 4),
                number(row["premium_percent"]),
                str(row["vehicles"]),
                str(row["trips"]),
                *(number(row[f"cost_{name}"]) for name in terms),
            ]
            for at, row in enumerate(self.rows, 1)
        ]
        return [
            Table(
                "Non-dominated plans",
                ["point", "objective", "satisfaction", "premium %", "vehicles", "trips", *terms],
                rows,
            )
        ]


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
) -> Frontier:
    """Trade cost against satisfaction, whatever floor the config sets.

    "sweep" solves under up to `points` satisfaction floors; "nsga2" makes one run of NSGA-II.
    With `out`, a sweep resumes, and the plans and a report are written there.
    """
    return frontier_of(
        frontier_case(instance, config, overrides, method, seed), method, points, out, jobs, None
    )


def frontier_case(
    instance: InstanceLike,
    config: Configs,
    overrides: Overrides,
    method: str,
    seed: int | None,
) -> Case:
    if method not in _METHODS:
        raise InputError(f"unknown method '{method}'; {suggest(method, _METHODS)}")
    # `memetic` improves cost alone, which would erase the very spread that NSGA-II keeps.
    configs = ["nsga2"] * (method == "nsga2") + as_configs(config)
    return _with_floor(search_case(instance, configs, overrides, seed, None), 0.0)


def frontier_of(
    case: Case,
    method: str,
    points: int,
    out: PathLike | None,
    jobs: int | None,
    watcher: Watcher | None,
) -> Frontier:
    if points < 2:
        raise InputError(f"points: {points} is not valid; expected a whole number (at least 2)")
    with session(out, jobs, watcher) as runner:
        runner.store.claim(["frontier.json", "frontier.csv", *page_files(["frontier"])])
        plans = (
            _by_nsga2(case)
            if method == "nsga2"
            else [each.plan for each in _sweep(case, points, runner)]
        )
        study = Frontier(method, _non_dominated([Result(case, case.cost(plan)) for plan in plans]))
        if out:
            names = [_PLAN_FILE.format(at) for at in range(1, len(study.points) + 1)]
            runner.store.claim(names)
            runner.store.discard(
                [
                    name
                    for name in runner.store.claimed()
                    if name.startswith("plans/point-") and name not in names
                ]
            )
            _save(study, case.instance.name, Path(out), names)
    return study


def _with_floor(case: Case, floor: float) -> Case:
    return replace(
        case,
        config=replace(
            case.config, model=case.config.model.model_copy(update={"min_satisfaction": floor})
        ),
    )


def _by_nsga2(case: Case) -> list[Plan]:
    check_possible(case)
    run = Run(case, case.config.seed)
    with seeded_globals(run.seed), blaming(case.config.choices):
        toolbox = toolbox_for(run, case.config.algorithm)
        run.budget.default_to(evaluations=DEFAULT_EVALUATIONS)
        run.start_clock()
        return nsga2_plans(toolbox)


def _sweep(case: Case, points: int, runner: Runner) -> list[Result]:
    """A plan found under one floor also answers every floor up to its own satisfaction."""
    check_possible(case)
    solved = solve_all(runner, {floor: _with_floor(case, floor) for floor in (0.0, 1.0)})
    lowest = solved[0.0].satisfaction
    floors = (
        [round(lowest + (1 - lowest) * step / (points - 1), 9) for step in range(1, points - 1)]
        if solved[0.0].feasible
        else []
    )
    chains = [
        floors[len(floors) * at // _CHAINS : len(floors) * (at + 1) // _CHAINS]
        for at in range(_CHAINS)
    ]

    def is_open(floor: float) -> bool:
        return not any(
            tried <= floor
            and (floor == tried or not result.feasible or floor <= result.satisfaction + _SAME)
            for tried, result in solved.items()
        )

    while batch := [opened[0] for chain in chains if (opened := list(filter(is_open, chain)))]:
        solved |= solve_all(runner, {floor: _with_floor(case, floor) for floor in batch})
    return list(solved.values())


def _non_dominated(results: list[Result]) -> list[Result]:
    front: list[Result] = []
    for result in sorted(
        (each for each in results if each.feasible),
        key=lambda each: (float(f"{each.objective:.11g}"), -each.satisfaction),
    ):
        if not front or result.satisfaction > front[-1].satisfaction + _SAME:
            front.append(result)
    return front


def _save(study: Frontier, name: str, folder: Path, plan_names: list[str]) -> None:
    write_text(folder / "frontier.json", json.dumps(study.to_dict(), indent=1) + "\n")
    write_records(
        folder / "frontier.csv",
        [row | {"plan": file} for row, file in zip(study.rows, plan_names, strict=True)],
    )
    for file, result in zip(plan_names, study.points, strict=True):
        write_text(folder / file, format_plan(result.costing))
    with styled():
        curve = picture(
            folder,
            "frontier",
            frontier_figure([each.costing for each in study.points]),
            "Cost against satisfaction",
            "The line is the least cost found for a floor on satisfaction.",
        )
    title, method = f"The price of satisfaction: {name}", f"Method: {study.method}."
    write_page(folder, Page(title, [study.verdict], [], method, [curve, *study._tables()]))
