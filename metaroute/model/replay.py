"""A plan on one day that goes differently. Part of the reference that defines the model."""

from collections import Counter
from collections.abc import Iterable, Iterator
from copy import copy
from dataclasses import replace
from itertools import accumulate, pairwise
from math import inf
from statistics import fmean
from typing import Any

import numpy as np

from metaroute.model.costing import REST, Costing
from metaroute.model.driving.departure import earliest
from metaroute.model.driving.service import driving_time, excess
from metaroute.model.driving.timetable import Shift, Trip, drive
from metaroute.model.instance import Place
from metaroute.model.plan import Route
from metaroute.model.plugin_views.retiming import retimed
from metaroute.model.plugin_views.route_rules import with_terms
from metaroute.model.problem import TOLERANCE, Problem, VehicleType
from metaroute.model.uncertainty import BANDS, Days, Outlook, expected_refills, refills_for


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
    """Vehicles keep their routes, departures, pauses, charges and the legs of their breaks.

    A timetable of one's own then sets the times anew, from those of that day.
    """
    problem, luck = planned.problem, Days._make(table[:, day].tolist() for table in days)
    today, places, shifts = copy(problem), list(problem.places), []
    vars(today).update(places=places, travel=_Traffic(problem, luck))
    for route, shift in zip(planned.plan.routes, planned.shifts, strict=True):
        built_in = earliest(problem, route) if shift.retiming else shift
        shifts.append(_replayed(problem, route, built_in, luck, today, places))
    costing = Costing(problem, planned.plan)
    vars(costing)["shifts"] = [with_terms(today, each) for each in retimed(today, shifts)]
    return costing


def outlook_by_reference(planned: Costing, blocks: Iterable[Days], seed: int) -> Outlook:
    """Slowly, and under any model."""
    costs, satisfactions, parts = list[float](), list[float](), Counter[str]()
    arrivals = {each: list[float]() for each in planned.plan.customers}
    on_time = dict.fromkeys(arrivals, 0)
    for costing in (on_day(planned, x, day) for x in blocks for day in range(x.arriving.shape[1])):
        costs.append(costing.objective)
        satisfactions.append(costing.satisfaction)
        rest = costing.objective - costing.total_cost
        parts.update(costing.parts | ({REST: rest} if abs(rest) > TOLERANCE else {}))
        for stop in costing.stops:
            arrivals[stop.place].append(stop.arrival)
            on_time[stop.place] += not excess(stop.start, stop.terms.window.latest)
    return Outlook(
        seed,
        np.array(costs),
        {name: total / len(costs) for name, total in parts.items()},
        fmean(costs),
        np.array(satisfactions),
        {place: days / len(costs) for place, days in on_time.items()},
        {place: np.percentile(times, BANDS).tolist() for place, times in arrivals.items()},
    )


def _replayed(
    problem: Problem, route: Route, planned: Shift, luck: Days, today: Problem, places: list[Place]
) -> Shift:
    """Its customers among the `places` of `today` get that day's services and demands."""
    vehicle = planned.vehicle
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
    kept = planned.kept()
    shift = drive(today, route, kept.holds, kept.rests, kept.charged)
    if capacity < inf:
        trips = (_with_refills(problem, vehicle, each, refills) for each in shift.trips)
        shift = replace(shift, trips=tuple(trips))
    return shift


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
