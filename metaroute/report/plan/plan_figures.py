"""Which figures one result has, and its map."""

from collections.abc import Sequence
from pathlib import Path
from typing import Any

from matplotlib.figure import Figure

from metaroute.model.costing import Costing
from metaroute.model.errors import InputError, suggest
from metaroute.report.canvas import new_figure, save_figure, styled, title_of, with_font_note
from metaroute.report.operator_usage import operators_figure, weights_figure
from metaroute.report.plan.arrivals_figure import arrivals_figure
from metaroute.report.plan.changes import mark_changes_on_map
from metaroute.report.plan.convergence_figure import (
    convergence_figure,
)
from metaroute.report.plan.route_map import draw_plan
from metaroute.report.plan.timetable_figure import timetable_figure
from metaroute.search.adaptive import tells_something


class PlanFigures:
    """Those that a result has something to show in."""

    def __init__(
        self,
        costing: Costing,
        logbook: Sequence[dict[str, Any]],
        trace: Sequence[Any],
        search: dict[str, Any],
    ) -> None:
        title, operators = title_of(costing.problem), search.get("operators", {})
        replans = search.get("replans", ())
        self._makers = {"routes": lambda: routes_figure(costing, replans)}
        if costing.stops:
            self._makers["timetable"] = lambda: timetable_figure(
                costing, headline(costing), replans
            )
        if costing.stops and (outlook := costing.outlook):
            self._makers["arrivals"] = lambda: arrivals_figure(costing, outlook)
        if trace:
            self._makers["convergence"] = lambda: convergence_figure(
                logbook, trace, title, search.get("stages", ())
            )
        if tells_something(operators):
            self._makers["operators"] = lambda: operators_figure({title: operators})
        if weights := search.get("operator_weights"):
            self._makers["weights"] = lambda: weights_figure({title: [weights]})

    @property
    def kinds(self) -> list[str]:
        return list(self._makers)

    def draw(self, kind: str) -> Figure:
        if kind not in self._makers:
            raise InputError(f"this result has no figure '{kind}'; {suggest(kind, self._makers)}")
        with styled():
            return with_font_note(self._makers[kind]())

    def save(self, folder: Path) -> None:
        with styled():
            for kind in self._makers:
                save_figure(self.draw(kind), folder / kind)


def headline(costing: Costing) -> str:
    flag = "" if costing.feasible else " (INFEASIBLE)"
    return (
        f"{title_of(costing.problem)}: objective {costing.objective:,.2f}{flag}, satisfaction"
        f" {costing.satisfaction:.1%}"
    ) + (f", {len(costing.unserved):,} unserved" if costing.unserved else "")


def routes_figure(costing: Costing, replans: Sequence[dict[str, Any]] = ()) -> Figure:
    figure = new_figure(7.5, 6.2)
    axes = figure.add_subplot()
    colours, keys = draw_plan(axes, costing)
    if replans:
        keys += mark_changes_on_map(axes, costing, replans[-1])
    axes.set_title(headline(costing))
    figure.legend(handles=colours + keys, loc="outside right upper")
    return figure
