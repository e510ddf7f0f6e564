"""How long a vehicle may work, and what its time costs."""

from collections.abc import Iterator
from math import inf
from typing import Any

from metaroute.model.driving.service import excess
from metaroute.model.driving.timetable import Shift
from metaroute.model.problem import Problem, VehicleType
from metaroute.model.rules.rule import OF_A_ROUTE, Past, Rule, Violation, any_vehicle, as_before


def _too_long(problem: Problem, shift: Shift, who: str) -> Iterator[Violation]:
    if over := excess(shift.length, most := shift.vehicle.max_shift):
        message = f"{who} works {over:.4g} longer than its shift of {most:g}"
        yield Violation("shift", over, over / problem.scales.time, message)


def _as_a_fixed_end(vehicle: VehicleType, past: Past) -> dict[str, Any]:
    return {"end": min(vehicle.end, past.shift.start + vehicle.max_shift), "max_shift": inf}


MAX_SHIFT = Rule(
    "fleet.max_shift",
    any_vehicle(lambda each: each.max_shift < inf),
    OF_A_ROUTE,
    _as_a_fixed_end,
    timing_violations=_too_long,
    is_announced=False,
)
END = Rule("fleet.end", any_vehicle(lambda each: each.end < inf), OF_A_ROUTE, as_before)
TIME_COST = Rule("fleet.time_cost", any_vehicle(lambda each: each.time_cost), OF_A_ROUTE, as_before)
