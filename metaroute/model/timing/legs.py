"""A shift's legs, and the departure that ends one of them at a given time."""

from collections.abc import Sequence
from math import inf
from typing import NamedTuple

from metaroute.model.driving.timetable import Rest, Shift, way_between
from metaroute.model.driving.ways import Way
from metaroute.model.problem import Problem


class TimedLeg(NamedTuple):
    way: Way
    departure: float
    arrival: float
    place: int | None  # None for a depot
    start: float  # of the service or loading that follows
    stay: float  # how long that takes
    deadline: float  # a hard one


def timed_legs(problem: Problem, shift: Shift) -> list[TimedLeg]:
    vehicle, legs = shift.vehicle, list[TimedLeg]()

    def way(origin: int, target: int, rests: tuple[Rest, ...]) -> Way:
        return way_between(problem, vehicle, origin, target, tuple(each.rule for each in rests))

    for trip, following in zip(shift.trips, [*shift.trips[1:], None], strict=True):
        here, clock = trip.origin, trip.departure
        for stop in trip.visits:
            served = stop.start, stop.departure - stop.start, problem.terms[stop.place].hard_latest
            there = way(here, stop.place, stop.breaks)
            legs.append(TimedLeg(there, clock, stop.arrival, stop.place, *served))
            here, clock = stop.place, stop.departure
        after = trip.end, 0.0, min(problem.closing(vehicle), shift.over_by)
        if following:
            closes = problem.reload_closing(vehicle, trip.destination)
            after = following.departure - vehicle.loading_time, vehicle.loading_time, closes
        legs.append(
            TimedLeg(way(here, trip.destination, trip.breaks), clock, trip.end, None, *after)
        )
    return legs


def latest_departures(legs: Sequence[TimedLeg], deadlines: Sequence[float]) -> list[float]:
    """For each leg, so that nothing starts past its deadline, or later if it is past already."""
    departures = [inf]
    for leg, deadline in zip(legs[::-1], deadlines[::-1], strict=True):
        arrival = min(departures[-1] - leg.stay, max(deadline, leg.start))
        departures.append(max(leg.departure, leg.way.departure(arrival)))
    return departures[:0:-1]


def departure_for(legs: Sequence[TimedLeg], ready: float) -> float:
    """To be ready to go on from the last of these legs then, with no waiting on the way."""
    for leg in legs[::-1]:
        ready = leg.way.departure(ready - leg.stay)
    return ready
