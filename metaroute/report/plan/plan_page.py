"""One result, as a notebook shows it."""

from typing import Any

from metaroute.model.costing import Costing
from metaroute.report.canvas import styled, titled
from metaroute.report.page import Page, fragment, picture
from metaroute.report.plan.plan_figures import routes_figure
from metaroute.report.tables import Table, number

_MOST_VIOLATIONS = 5


def plan_fragment(costing: Costing, search: dict[str, Any], notes: list[str]) -> str:
    verdict = (
        f"{'A feasible' if costing.feasible else 'An INFEASIBLE'} plan with objective"
        f" {costing.objective:,.4f} and mean satisfaction {costing.satisfaction:.1%}."
    )
    broken = [each.message for each in costing.violations[:_MOST_VIOLATIONS]]
    method = (
        f"{search['evaluations']:,} evaluations in {search['seconds']:.2f} s,"
        f" seed {search['seed']}."
        if search
        else ""
    )
    cells = [
        ("vehicles", str(len(costing.shifts))),
        ("trips", str(len(costing.trips))),
        ("distance", number(costing.total_distance)),
        *((name, number(cost)) for name, cost in costing.parts.items() if cost),
        ("sum" if costing.rest else "total cost", number(costing.total_cost + costing.rest)),
    ]
    header, row = zip(*cells, strict=True)
    with styled():
        routes = picture(None, "routes", routes_figure(costing), "")
    blocks = (Table("", header, [row], text_columns=0), routes)
    return fragment(
        Page(
            titled(costing.problem.name, "Your table"), [verdict], [*broken, *notes], method, blocks
        )
    )
