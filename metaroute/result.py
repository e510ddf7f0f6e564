"""The outcome of costing a plan or of a search."""

import json
from collections.abc import Iterable
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING, Any

from metaroute.advice.departures import on_departures
from metaroute.advice.fleet import on_fleet, on_idle_vehicles
from metaroute.config.case import Case, PathLike
from metaroute.config.suitcase import Suitcase
from metaroute.engine.simulation import costed
from metaroute.io.files import retire, set_aside, where_written, write_text
from metaroute.io.folders import prepare_folder, saving
from metaroute.io.output.plans import format_plan
from metaroute.io.output.results import costing_record, geojson, timetable_rows
from metaroute.io.output.snapshot import SNAPSHOT, write_snapshot
from metaroute.io.output.spreadsheet import write_records, write_xlsx
from metaroute.model.costing import Costing, Holds
from metaroute.model.errors import InputError
from metaroute.model.plan import Plan
from metaroute.search.budget import INTERRUPTED

if TYPE_CHECKING:
    from matplotlib.figure import Figure

    from metaroute.report.plan.plan_figures import PlanFigures

_FIGURES = ("routes", "timetable", "arrivals", "convergence", "operators", "weights")
_FILES = ("result.json", "plan.sol", "config.yaml", "timetable.csv", "timetable.xlsx")
_OPTIONAL_FILES = ("routes.geojson", "logbook.csv")


@dataclass(frozen=True, eq=False, repr=False)
class Result:
    """A plan with its timetable and costs, which are in `costing`.

    After a search, `search` has its seed, evaluations, seconds, notes and operators. `logbook` is
    DEAP's record of the generations, and `trace` has a point for each new best plan.
    """

    _case: Case
    costing: Costing
    search: dict[str, Any] = field(default_factory=dict)
    logbook: list[dict[str, Any]] = field(default_factory=list)  # a deap.tools.Logbook
    trace: list[Any] = field(default_factory=list)  # a TracePoint for each new best
    _remarks: list[str] = field(default_factory=list)  # on the plan

    @property
    def plan(self) -> Plan:
        """Which vehicle serves whom, in which order."""
        return self.costing.plan

    @property
    def objective(self) -> float:
        """The cost that a search minimises."""
        return self.costing.objective

    @property
    def feasible(self) -> bool:
        """Whether the plan keeps every constraint."""
        return self.costing.feasible

    @property
    def satisfaction(self) -> float:
        """The mean over the customers, from 0 to 1."""
        return self.costing.satisfaction

    @property
    def config(self) -> dict[str, Any]:
        """Every setting spelled out. As a config, it repeats the search."""
        return self._case.config.resolved()

    @cached_property
    def _advice(self) -> list[str]:
        if self.search.get("stopped_by") == INTERRUPTED:  # whoever pressed Ctrl-C is waiting
            return self._remarks
        idle = on_idle_vehicles(self.search)
        return [*self._remarks, *self._fleet_advice, *idle, *on_departures(self.costing)]

    @cached_property
    def _fleet_advice(self) -> list[str]:
        return on_fleet(self._case, self.costing, self.search) if self.search else []

    def _as_stored(self) -> "Result":
        """Its notes have any advice on the fleet, so that needs no second trial."""
        vars(self)["_fleet_advice"] = []
        return self

    @property
    def notes(self) -> list[str]:
        """What the command line prints as notes: on the input, the search and the plan."""
        notes = (*self._case.notes, *self.search.get("notes", ()), *self._advice)
        return list(dict.fromkeys(notes))

    def __repr__(self) -> str:
        return (
            f"Result(objective={self.objective:.4f}, feasible={self.feasible},"
            f" satisfaction={self.satisfaction:.4f})"
        )

    def __reduce__(self) -> Any:
        parts = self.search, self.logbook, self.trace, self._remarks
        return result_of, (self._case, self.plan, *parts, self.objective, self.costing.holds)

    def to_dict(self) -> dict[str, Any]:
        """What result.json holds."""
        return costing_record(self.costing) | self.search | {"notes": self.notes}

    @property
    def _is_geographic(self) -> bool:
        return bool(self._case.instance.geographic and self.costing.problem.travel.points)

    def to_geojson(self) -> dict[str, Any]:
        """What routes.geojson holds: a point for each place, and a line for each trip."""
        if not self._is_geographic:
            raise InputError("GeoJSON needs places with latitude and longitude")
        return geojson(self.costing)

    def timetable(self) -> list[dict[str, Any]]:
        """A row per customer, ready for pandas.DataFrame."""
        return timetable_rows(self.costing)

    def plot(self, kind: str = "routes") -> "Figure":
        """Draw a matplotlib figure.

        `kind` is "routes", "timetable", "arrivals", "convergence", "operators" or "weights".
        """
        return self._figures().draw(kind)

    def _figures(self) -> "PlanFigures":
        from metaroute.report.plan.plan_figures import PlanFigures  # matplotlib is slow to import

        return PlanFigures(self.costing, self.logbook, self.trace, self.search)

    def _repr_html_(self) -> str:
        from metaroute.report.plan.plan_page import plan_fragment

        return plan_fragment(self.costing, self.search, self.notes)

    def save(self, folder: PathLike, *, figures: bool = True) -> list[Path]:
        """Write the result, plan, timetable, config and figures. Returns their paths.

        However it is cut short, the folder holds either its earlier result or this one.
        """
        folder = Path(folder)
        with saving(folder):
            names = self._write(folder, figures)
        return [where_written(folder / name) for name in names]

    def _write(self, folder: Path, figures: bool) -> list[str]:
        texts = {
            "result.json": json.dumps(self.to_dict(), indent=1, ensure_ascii=False) + "\n",
            "plan.sol": format_plan(self.costing),
        }
        suitcase = Suitcase()
        suitcase.add_config("config.yaml", self._case.config.packed(suitcase))
        if self._is_geographic:
            texts["routes.geojson"] = json.dumps(self.to_geojson(), ensure_ascii=False)
        tables = ["timetable.csv", "timetable.xlsx"] + (["logbook.csv"] if self.logbook else [])
        drawings = self._figures() if figures else None
        drawn = _figure_files(drawings.kinds if drawings else ())
        names = [*texts, *suitcase.files, *tables, *drawn]
        _make_room(folder, names)
        suitcase.write(folder)
        for name, text in texts.items():
            write_text(folder / name, text)
        write_snapshot(folder, self._case.instance, self.trace)
        timetable = self.timetable()
        write_records(folder / "timetable.csv", timetable)
        sheets = [("timetable", timetable), *self.costing.report.tables.items()]
        write_xlsx(folder / "timetable.xlsx", sheets)
        if self.logbook:
            write_records(folder / "logbook.csv", self.logbook)
        if drawings:
            drawings.save(folder)
        return names


def prepare_result_folder(folder: Path) -> None:
    prepare_folder(folder, [*_FILES, *_OPTIONAL_FILES, *_figure_files(_FIGURES), SNAPSHOT])


def _figure_files(kinds: Iterable[str]) -> list[str]:
    return [f"{kind}.{suffix}" for kind in kinds for suffix in ("png", "pdf")]


def _make_room(folder: Path, names: list[str]) -> None:
    """No file of the user's is lost, and none of an earlier result stays beside the new one."""
    if (folder / "result.json").exists():
        for name in {*_OPTIONAL_FILES, *_figure_files(_FIGURES)} - set(names):
            retire(folder / name)
    else:
        for name in names:
            set_aside(folder / name)


def result_of(
    case: Case,
    plan: Plan,
    search: dict[str, Any],
    logbook: list[dict[str, Any]],
    trace: list[Any],
    remarks: list[str],
    objective: float | None = None,
    holds: Holds | None = None,
) -> Result:
    """`objective` stands in for the model's, where a toolbox had one of its own."""
    costing = costed(case, plan, holds)
    if objective not in (None, costing.objective):
        costing = case.reported(costing, objective)
    return Result(case, costing, search, logbook, trace, remarks)
