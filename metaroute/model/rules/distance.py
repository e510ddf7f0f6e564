"""A limit on how far one vehicle drives."""

from collections.abc import Iterator
from math import inf
from typing import Any

from metaroute.model.driving.service import excess
from metaroute.model.driving.timetable import Shift
from metaroute.model.problem import Problem, VehicleType
from metaroute.model.rules.rule import OF_A_ROUTE, Past, Rule, Violation, any_vehicle


def _too_far(problem: Problem, shift: Shift, who: str) -> Iterator[Violation]:
    if over := excess(shift.distance, most := shift.vehicle.max_distance):
        message = f"{who} drives {over:.4g} further than its limit of {most:g}"
        yield Violation("distance", over, over / problem.scales.distance, message)


def _distance_left(vehicle: VehicleType, past: Past) -> dict[str, Any]:
    return {"max_distance": max(0.0, vehicle.max_distance - past.distance)}


MAX_DISTANCE = Rule(
    "fleet.max_distance",
    any_vehicle(lambda each: each.max_distance < inf),
    OF_A_ROUTE,
    _distance_left,
    violations=_too_far,
    is_announced=False,
)
