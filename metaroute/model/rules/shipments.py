"""Goods that go from one customer to another, on one trip."""

from collections.abc import Iterator
from functools import partial
from math import inf

from metaroute.model.driving.service import excess
from metaroute.model.driving.timetable import Shift, Trip
from metaroute.model.problem import Problem, VehicleType
from metaroute.model.rules.rule import OF_KNOWN_LOADS, Rule, Violation, as_before


def _parted_on(problem: Problem, trip: Trip) -> Iterator[Violation]:
    positions = {stop.place: at for at, stop in enumerate(trip.stops)}
    for place in (each for each in positions if each in problem.partners):
        ends = place, problem.partners[place]
        pickup, delivery = ends if place in problem.shipments else ends[::-1]
        if positions.get(pickup, inf) > positions.get(delivery, -inf):
            own, other = (problem.places[each].id for each in ends)
            order = "later" if place == pickup else "earlier"
            yield Violation("shipment", 1, 1, f"{own} needs {other} {order} on the same trip")


def _parted(problem: Problem, shift: Shift, who: str) -> Iterator[Violation]:
    for trip in shift.trips:
        yield from _parted_on(problem, trip)


def _obstacle(problem: Problem, vehicle: VehicleType, pickup: int) -> str:
    if (delivery := problem.shipments.get(pickup)) is None:
        return ""
    one, other = problem.places[pickup], problem.places[delivery]
    if not vehicle.skills.issuperset((*one.skills, *other.skills)):
        return f"no vehicle has the skills both for it and for its delivery, {other.label}"
    loaded = problem.terms[pickup].hard_earliest + one.service
    closes = problem.terms[delivery].hard_latest
    if excess(loaded, closes):
        time = problem.show_time(closes)
        return f"its delivery, {other.label}, closes at {time}, before it can be loaded"
    return ""


SHIPMENTS = Rule(
    "model.shipments",
    lambda problem: problem.shipments,
    OF_KNOWN_LOADS,
    as_before,
    violations=_parted,
    obstacle=lambda problem: partial(_obstacle, problem),
)
