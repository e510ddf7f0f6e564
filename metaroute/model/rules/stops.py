"""A limit on how many customers one vehicle serves."""

from collections.abc import Iterator
from math import inf
from typing import Any

from metaroute.model.driving.timetable import Shift
from metaroute.model.problem import Problem, VehicleType
from metaroute.model.rules.rule import OF_A_ROUTE, Past, Rule, Violation, any_vehicle


def _too_many(problem: Problem, shift: Shift, who: str) -> Iterator[Violation]:
    served, most = sum(len(trip.stops) for trip in shift.trips), shift.vehicle.max_stops
    if served > most:
        message = f"{who} serves {served} customers, but may serve {most:g}"
        yield Violation("max_stops", served - most, served - most, message)


def _stops_left(vehicle: VehicleType, past: Past) -> dict[str, Any]:
    """On a trip, the rest of the day begins with a made-up stop where the vehicle is."""
    made_up = 0 if past.is_closed else 1
    return {"max_stops": max(0, vehicle.max_stops - len(past.stops)) + made_up}


MAX_STOPS = Rule(
    "fleet.max_stops",
    any_vehicle(lambda each: each.max_stops < inf),
    OF_A_ROUTE,
    after=_stops_left,
    violations=_too_many,
)
