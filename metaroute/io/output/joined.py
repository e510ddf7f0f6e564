"""Parts of one order that follow each other show as one stop."""

from collections.abc import Iterator, Sequence
from copy import copy
from dataclasses import replace
from functools import reduce
from math import fsum

from metaroute.model.costing import Costing
from metaroute.model.driving.timetable import Stop, Trip
from metaroute.model.problem import Problem

_OF_THE_PARTS = ("objective", "violations", "terms", "report")


def with_joined_parts(costing: Costing) -> Costing:
    """For showing only. Its totals are the same."""
    problem = costing.problem
    if not (problem.is_rewritten and problem.has_parts) or any(x.joined for x in costing.stops):
        return costing
    for name in _OF_THE_PARTS:
        getattr(costing, name)  # which the copy then has in its cache
    shown = copy(costing)
    for name in ("trips", "stops", "visits"):
        vars(shown).pop(name, None)
    vars(shown)["shifts"] = [
        replace(shift, trips=tuple(_joined(problem, trip) for trip in shift.trips))
        for shift in costing.shifts
    ]
    return shown


def rows_of(stop: Stop) -> Sequence[int]:
    return stop.joined or (stop.place,)


def amount_of(problem: Problem, stop: Stop, name: str) -> float:
    """Its `demand` or its `pickup`."""
    return fsum(getattr(problem.places[each], name) for each in rows_of(stop))


def _joined(problem: Problem, trip: Trip) -> Trip:
    visits = tuple(reduce(_as_one, each) for each in _runs(problem, trip.visits))
    stops = tuple(each for each in visits if each.place in problem.customers)
    return replace(trip, stops=stops, visits=visits)


def _runs(problem: Problem, visits: Sequence[Stop]) -> Iterator[list[Stop]]:
    def where(stop: Stop) -> tuple[object, ...]:
        place = problem.places[stop.place]
        return place.id, place.x, place.y, stop.terms.window

    run = list(visits[:1])
    for stop in visits[1:]:
        is_apart = stop.pause or stop.breaks or stop.mode or run[-1].mode
        if is_apart or stop.place in problem.stations or where(stop) != where(run[-1]):
            yield run
            run = []
        run.append(stop)
    yield run


def _as_one(first: Stop, then: Stop) -> Stop:
    weight = first.weight + then.weight
    rated = first.weight * first.satisfaction + then.weight * then.satisfaction
    return replace(
        first,
        joined=(*rows_of(first), then.place),
        distance=first.distance + then.distance,
        wait=first.wait + then.wait,
        departure=then.departure,
        load=then.load,
        other_loads=then.other_loads,
        penalty=first.penalty + then.penalty,
        weight=weight,
        satisfaction=rated / weight if weight else first.satisfaction,
    )
