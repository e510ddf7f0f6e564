"""A plan on one day that goes differently. Part of the reference that defines the model."""

from collections.abc import Iterator
from copy import copy
from dataclasses import replace
from itertools import accumulate, pairwise
from math import inf
from typing import Any

import numpy as np

from metaroute.model.costing import Costing
from metaroute.model.driving.service import driving_time
from metaroute.model.driving.timetable import Shift, Trip, drive
from metaroute.model.plan import Route
from metaroute.model.plugin_views.route_rules import with_terms
from metaroute.model.problem import Problem, VehicleType
from metaroute.model.uncertainty import Days, expected_refills, refills_for


class _Traffic:
    """A problem's travel, with one day's driving times."""

    def __init__(self, problem: Problem, luck: Days) -> None:
        self._travel, self._customers, self._luck = problem.travel, problem.customers, luck

    def __getattr__(self, name: str) -> Any:
        return getattr(self._travel, name)

    def time(self, origin: int, target: int) -> float:
        luck, is_customer = self._luck, target in self._customers
        factor = luck.arriving[target] if is_customer else luck.leaving[origin]
        return factor * self._travel.time(origin, target)


def on_day(planned: Costing, days: Days, day: int) -> Costing:
    """Vehicles keep their routes, departures, pauses, charges and the legs of their breaks."""
    luck = Days._make(table[:, day].tolist() for table in days)
    costing = Costing(planned.problem, planned.plan)
    pairs = zip(planned.plan.routes, planned.shifts, strict=True)
    vars(costing)["shifts"] = [_replayed(planned.problem, *each, luck) for each in pairs]
    return costing


def _replayed(problem: Problem, route: Route, planned: Shift, luck: Days) -> Shift:
    vehicle, places = planned.vehicle, list(problem.places)
    is_learnt = bool(problem.uncertainty and problem.uncertainty.demand)
    capacity, refills = vehicle.capacity if is_learnt else inf, dict[int, int]()
    for depot, trip in zip(problem.origins(route), route.trips, strict=True):
        handed_over = accumulate((luck.demands[each] for each in trip), initial=0.0)
        for at, (before, after) in zip(trip, pairwise(handed_over), strict=True):
            refills[at] = refills_for(after, capacity) - refills_for(before, capacity)
            way = sum(driving_time(problem, vehicle, *ends) for ends in ((at, depot), (depot, at)))
            stay = places[at].service * luck.serving[at]
            stay += refills[at] * (way * luck.refilling[at] + vehicle.loading_time)
            places[at] = replace(places[at], service=stay, demand=luck.demands[at])
    today, kept = copy(problem), planned.kept()
    vars(today).update(places=tuple(places), travel=_Traffic(problem, luck))
    shift = drive(today, route, kept.holds, kept.rests, kept.charged)
    if capacity < inf:
        trips = (_with_refills(problem, vehicle, each, refills) for each in shift.trips)
        shift = replace(shift, trips=tuple(trips))
    return with_terms(today, shift)


def _with_refills(
    problem: Problem, vehicle: VehicleType, trip: Trip, refills: dict[int, int]
) -> Trip:
    """It leaves full. A way back to a customer counts with the leg to that customer, and a way to
    the depot with the trip's last leg.
    """
    travel, depot, spare, stops = problem.travel, trip.origin, vehicle.capacity - trip.load, []
    for stop in trip.stops:
        spare += refills[stop.place] * vehicle.capacity
        further = refills[stop.place] * travel.distance(depot, stop.place)
        stops.append(replace(stop, load=stop.load + spare, distance=stop.distance + further))
    made = [each.place for each in stops for _ in range(refills[each.place])]
    factor = vehicle.cost_factor
    return replace(
        trip,
        stops=tuple(stops),
        visits=tuple(stops),
        load=vehicle.capacity,
        loaded_distance=sum(each.distance for each in stops),
        return_distance=trip.return_distance + sum(travel.distance(x, depot) for x in made),
        loaded_cost=trip.loaded_cost + factor * sum(travel.cost(depot, x) for x in made),
        return_cost=trip.return_cost + factor * sum(travel.cost(x, depot) for x in made),
    )


def poisson_refills(costing: Costing) -> Iterator[tuple[float, float]]:
    """For each stop, what its refills are expected to cost: to the depot, and back."""
    problem = costing.problem
    for shift in costing.shifts:
        for trip in shift.trips:
            means = np.cumsum([0.0, *(problem.places[each.place].demand for each in trip.stops)])
            counts = np.diff(expected_refills(means, shift.vehicle.capacity)).tolist()
            for stop, count in zip(trip.stops, counts, strict=True):
                price, ends = count * shift.vehicle.cost_factor, (stop.place, trip.origin)
                yield price * problem.travel.cost(*ends), price * problem.travel.cost(*ends[::-1])
