"""Drivers' breaks, which start between two set times."""

from collections.abc import Iterator
from functools import partial
from typing import Any

from metaroute.model.driving.service import excess
from metaroute.model.driving.timetable import Shift
from metaroute.model.problem import Break, Problem, VehicleType
from metaroute.model.rules.rule import OF_A_ROUTE, Past, Rule, Violation


def _break_violations(problem: Problem, shift: Shift, who: str) -> Iterator[Violation]:
    for time, latest in (
        *((x.start, x.rule.latest) for x in shift.breaks),
        (shift.end, shift.over_by),
    ):
        if over := excess(time, latest):
            message = f"{who} cannot start its break by {problem.show_time(latest)}"
            yield Violation("break", over, over / problem.scales.time, message)


def _breaks_left(vehicle: VehicleType, past: Past) -> dict[str, Any]:
    return {"breaks": vehicle.breaks[len(past.kept.rests) :]}


def _obstacle(problem: Problem, vehicle: VehicleType, customer: int) -> str:
    service, windows = problem.places[customer].service, problem.windows[customer]

    def fits(rest: Break) -> bool:
        return any(
            rest.earliest + rest.length <= terms.hard_latest
            or terms.hard_latest > rest.latest
            or max(terms.hard_earliest, vehicle.start) + service <= rest.latest
            for terms in windows or [problem.terms[customer]]
        )

    for rest in (each for each in vehicle.breaks if not fits(each)):
        times = " and ".join(map(problem.show_time, (rest.earliest, rest.latest)))
        return f"a break that starts between {times} fits neither before nor after its service"
    return ""


BREAK = Rule(
    "fleet.break",
    lambda problem: problem.has_breaks,
    OF_A_ROUTE,
    _breaks_left,
    timing_violations=_break_violations,
    obstacle=lambda problem: partial(_obstacle, problem),
)
