"""How a plan fares on days that go differently."""

import json
from dataclasses import dataclass
from numbers import Integral
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np

from metaroute.api import Overrides, planned_costing
from metaroute.config.case import Case, Configs, InstanceLike, PathLike, load_case, user_layers
from metaroute.engine.simulation import outlook_of
from metaroute.io import limits
from metaroute.io.files import set_aside, where_written, write_text
from metaroute.io.folders import saving
from metaroute.io.output.plans import RESULT_FORMAT, holds_times
from metaroute.io.output.results import outlook_record
from metaroute.io.output.spreadsheet import write_records
from metaroute.model.costing import Costing
from metaroute.model.errors import InputError
from metaroute.model.plan import Plan
from metaroute.model.rules.uncertainty import REPLAYS
from metaroute.model.uncertainty import BANDS, Outlook
from metaroute.result import Result

if TYPE_CHECKING:
    from matplotlib.figure import Figure

SIMULATION_FILES = ("simulation.json", "customers.csv", "arrivals.png", "arrivals.pdf")


@dataclass(frozen=True, eq=False, repr=False)
class Simulation:
    """Means over many days. `costing` is the plan on the day that goes as planned."""

    objective: float
    interval: tuple[float, float]
    parts: dict[str, float]
    satisfaction: float
    floor_risk: float
    late_share: float
    on_time: dict[str, float]
    costing: Costing
    notes: list[str]
    _outlook: Outlook

    @property
    def costs(self) -> np.ndarray:
        """The objective of each day."""
        return self._outlook.costs

    def __repr__(self) -> str:
        low, high = self.interval
        return (
            f"Simulation(objective={self.objective:.4f}, interval=({low:.4f}, {high:.4f}),"
            f" late_share={self.late_share:.4f})"
        )

    def to_dict(self) -> dict[str, Any]:
        """What simulation.json holds."""
        head = {"format": RESULT_FORMAT, "instance": self.costing.problem.name}
        plan = {"planned_objective": self.costing.objective, "notes": self.notes}
        return head | outlook_record(self.costing, self._outlook) | plan

    def customers(self) -> list[dict[str, Any]]:
        """A row per stop, ready for pandas.DataFrame."""
        outlook, names = self._outlook, [f"arrival_{each}" for each in BANDS]
        return [
            {"customer": stop.customer, "on_time": outlook.on_time[stop.place]}
            | {"planned_arrival": stop.arrival}
            | dict(zip(names, outlook.arrivals[stop.place], strict=True))
            for stop in self.costing.stops
        ]

    def plot(self) -> "Figure":
        """Each customer's arrivals against its window."""
        from metaroute.report.plan.arrivals_figure import (
            arrivals_figure,  # matplotlib is slow to import
        )

        return arrivals_figure(self.costing, self._outlook)

    def save(self, folder: PathLike, *, figures: bool = True) -> list[Path]:
        """Write the summary, the customers' table and the figure. Returns their paths."""
        from metaroute.report.canvas import save_figure, styled

        folder, is_drawn = Path(folder), figures and bool(self.costing.stops)
        summary, table, *drawings = (folder / name for name in SIMULATION_FILES)
        with saving(folder):
            if not summary.exists():  # so the table is not an earlier simulation's
                set_aside(table)
            write_text(summary, json.dumps(self.to_dict(), indent=1, ensure_ascii=False) + "\n")
            write_records(table, self.customers())
            if is_drawn:
                with styled():
                    save_figure(self.plot(), folder / "arrivals")
        return list(map(where_written, [summary, table, *(drawings if is_drawn else ())]))


def simulate(
    instance: InstanceLike,
    plan: PathLike | Plan | Result,
    config: Configs = None,
    *,
    overrides: Overrides = None,
    samples: int | None = None,
    seed: int | None = None,
) -> Simulation:
    """Replay a plan on random days, which are drawn as the config's `uncertainty` says.

    :param plan: A `Result` or a result.json, which keeps its own departures and pauses. A `Plan`
        or a .sol file gets the times that the model chooses.
    :param samples: How many days to draw. By default it is `uncertainty.samples`.
    :param seed: One seed gives all plans of an instance the same days. By default it is 0.
    """
    return simulate_case(load_case(instance, user_layers(config, overrides)), plan, samples, seed)


def simulate_case(
    case: Case, plan: PathLike | Plan | Result, samples: int | None, seed: int | None
) -> Simulation:
    samples, seed = case.config.uncertainty.samples if samples is None else samples, seed or 0
    if not isinstance(samples, Integral) or not 1 <= samples <= limits.SAMPLES:
        raise InputError(f"samples: {samples!r} is not valid; expected 1 to {limits.SAMPLES:,}")
    if not isinstance(seed, Integral) or seed < 0:
        raise InputError(f"seed: {seed!r} is not valid; expected a whole number (at least 0)")
    REPLAYS.require(case.problem)
    has_times = isinstance(plan, Result) or (not isinstance(plan, Plan) and holds_times(Path(plan)))
    planned, notes = planned_costing(case, plan, is_kept=has_times), case.notes
    if not case.config.uncertainty.is_set:
        advice = "uncertainty.travel_time: {name: lognormal, cv: 0.3}"
        notes = [*notes, f"nothing is uncertain, so all days are alike; set for example {advice}"]
    outlook = outlook_of(case, planned, int(samples), int(seed))
    record = outlook_record(planned, outlook)
    figures = ("objective", "parts", "satisfaction", "floor_risk", "late_share", "on_time")
    return Simulation(
        **{name: record[name] for name in figures},
        interval=outlook.interval,
        costing=planned,
        notes=notes,
        _outlook=outlook,
    )
