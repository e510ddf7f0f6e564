"""Faults that can be found without searching."""

from collections import Counter
from collections.abc import Callable, Iterator
from functools import cache
from math import inf

import numpy as np

from metaroute.model.driving.service import excess
from metaroute.model.instance import Matrix, Place
from metaroute.model.plan import Plan, Route
from metaroute.model.problem import ANYWHERE, Problem, VehicleType
from metaroute.model.rules.groups import group_faults
from metaroute.model.rules.rule import rules_of

_NOT_NEGATIVE = ("demand", "service", "early_rate", "late_rate", "pickup", "prize")
_OF_DEPOTS = ("opening_cost", "depot_capacity")


def place_faults(place: Place) -> Iterator[tuple[str, str]]:
    """(field, cause) for each value that contradicts the model."""
    for name in (*_NOT_NEGATIVE, *_OF_DEPOTS):
        if (getattr(place, name) or 0) < 0:
            yield name, f"{getattr(place, name):g} is negative"
    if place.alpha is not None and not 0 <= place.alpha <= 1:
        yield "alpha", f"{place.alpha:g} is not between 0 and 1"
    if place.is_depot and place.demand > 0:
        yield "demand", "a depot cannot have demand"
    if place.is_depot and any((*place.pickups, *place.other_demands)):
        yield "pickup" if any(place.pickups) else "demand", "a depot has nothing to load or unload"
    if not place.is_depot:
        for name in _OF_DEPOTS:
            if 0 < getattr(place, name) < inf:
                yield name, "only a depot can have one, and this row is a customer"
    if min((*place.other_demands, *place.other_pickups), default=0) < 0:
        yield "other loads", "a load is negative"
    if place.is_station and any((*place.demands, *place.pickups)):
        yield "demand", "a station has nothing to load or unload"
    yield from (("latest", cause) for cause in _window_faults(place))
    window = f"[{place.earliest:g}, {place.latest:g}]"
    if place.earliest > place.latest:
        yield "latest", f"the window {window} is reversed: it ends before it starts"
        return
    start, end = place.preferred_start, place.preferred_end
    if start is not None and end is not None and start > end:
        yield "preferred_end", f"the preferred period [{start:g}, {end:g}] is reversed"
    for name, time in (("preferred_start", start), ("preferred_end", end)):
        if time is not None and not place.earliest <= time <= place.latest:
            yield name, f"the preferred time {time:g} lies outside the window {window}"
    if place.hard_earliest > place.earliest > -inf or place.hard_earliest > place.latest:
        yield "hard_earliest", f"the hard limit {place.hard_earliest:g} cuts the window {window}"
    if place.hard_latest < place.latest < inf or place.hard_latest < place.earliest:
        yield "hard_latest", f"the hard limit {place.hard_latest:g} cuts the window {window}"


def _window_faults(place: Place) -> Iterator[str]:
    """Of several."""
    shown = [f"[{opens:g}, {closes:g}]" for opens, closes in place.windows]
    if place.windows and not place.is_customer:
        yield "only a customer can have several windows"
    for at, (opens, closes) in enumerate(place.windows):
        if opens > closes:
            yield f"the window {shown[at]} is reversed: it ends before it starts"
        elif at and opens < place.windows[at - 1][1]:
            yield f"the windows {shown[at - 1]} and {shown[at]} overlap"
    times = [each for each in (place.preferred_start, place.preferred_end) if each is not None]
    if shown and not any(all(a <= x <= b for x in times) for a, b in place.windows):
        yield f"the preferred period must lie within one of the windows {', '.join(shown)}"


def plan_faults(problem: Problem, plan: Plan) -> Iterator[str]:
    """Why this is not a plan for the problem at all, feasible or not."""
    for route in plan.routes:
        if route.vehicle_type not in range(len(problem.fleet)):
            yield f"there is no vehicle type {route.vehicle_type}"
        elif route.reloads:
            yield from _reload_faults(problem, route)
        paths = [[x for x in path if x not in problem.stations] for path in route.paths]
        if len(route) > 3 and paths != list(map(list, route.trips)):
            yield "a route's paths must be its trips, with stations between"
        if not paths or not all(paths):
            yield "a route or trip is empty"
    visits = Counter(each for each in plan.customers if each not in problem.stations)
    for place, times in visits.items():
        if place not in problem.customers:
            yield f"there is no customer numbered {place}"
        elif times > 1:
            yield f"customer {problem.places[place].id} is repeated: served {times} times"
    for customer in problem.needed:
        if customer not in visits:
            yield f"customer {problem.places[customer].id} is missing: never served"
    yield from group_faults(problem, visits)


def _reload_faults(problem: Problem, route: Route) -> Iterator[str]:
    vehicle = problem.fleet[route.vehicle_type]
    if len(route.reloads) != len(route.trips) - 1:
        yield f"a route has {len(route.trips)} trip(s), but {len(route.reloads)} reload(s)"
    for depot in set(route.reloads).difference(vehicle.reload_depots):
        name = problem.places[depot].id if depot in problem.depots else f"number {depot}"
        yield f"depot {name} is not one at which '{vehicle.name}' may reload; see fleet.reloads_at"


def impossible_customers(problem: Problem) -> Iterator[str]:
    """Customers that must be served, and that no vehicle could serve with nothing else to do."""
    direct, quickest = problem.travel.time, _QuickestTimes(problem)

    def why_not(customer: int) -> str:
        place = problem.places[customer]
        able = [each for each in problem.fleet if is_able(each, place)]
        if cause := _cut_off(problem, customer) if able else inability(problem, place):
            return f"customer {place.id}: {cause}"
        if problem.rules.timetable:  # it may be quicker than any vehicle
            return ""
        for time in (direct, quickest):
            causes = [_obstacle(problem, vehicle, customer, time) for vehicle in able]
            if not all(causes):
                return ""
        return f"customer {place.id}: {causes[0]}"

    yield from _that_must_be_served(problem, why_not)


def obstacles(problem: Problem) -> Iterator[str]:
    """Customers who must be served, and whom a further rule puts out of every vehicle's reach."""
    checks = [rule.obstacle(problem) for rule in rules_of(problem) if rule.obstacle]

    def why_not(customer: int) -> str:
        causes = [
            next(filter(None, (check(vehicle, customer) for check in checks)), "")
            for vehicle in problem.fleet
        ]
        return f"customer {problem.places[customer].label}: {causes[0]}" if all(causes) else ""

    if checks:
        yield from _that_must_be_served(problem, why_not)


def _that_must_be_served(problem: Problem, why_not: Callable[[int], str]) -> Iterator[str]:
    yield from filter(None, map(why_not, problem.needed))
    for group in (each for each in problem.groups if not problem.may_leave_out(each)):
        causes = [next(filter(None, map(why_not, way)), "") for way in group.ways]
        if all(causes):
            yield f"group {group.name} has no possible way; the first fails at {causes[0]}"


def is_able(vehicle: VehicleType, place: Place) -> bool:
    loads = map(max, place.demands, place.pickups)
    return vehicle.skills.issuperset(place.skills) and not any(
        map(excess, loads, vehicle.capacities)
    )


def inability(problem: Problem, place: Place) -> str:
    for at, kind in enumerate(problem.load_kinds):
        largest = max(vehicle.capacities[at] for vehicle in problem.fleet)
        for name, load in (("demand", place.demands[at]), ("pickup", place.pickups[at])):
            if excess(load, largest):
                of_kind = f" of {kind}" if len(problem.load_kinds) > 1 else ""
                return f"{name}{of_kind} {load:g} exceeds every capacity ({largest:g})"
    if not any(vehicle.skills.issuperset(place.skills) for vehicle in problem.fleet):
        return f"needs {' and '.join(place.skills)}, and no type's fleet.skills has that"
    return "no one vehicle type has both the capacity and the skills for it"


def _cut_off(problem: Problem, customer: int) -> str:
    if (missing := problem.travel.missing) is None:
        return ""
    others = len(missing) - 1
    if missing[:, customer].sum() == others:
        return "no arc leads to it"
    may_end_there = any(vehicle.ends_at == ANYWHERE for vehicle in problem.fleet)
    return "no arc leads from it" if missing[customer].sum() == others and not may_end_there else ""


def _obstacle(
    problem: Problem, vehicle: VehicleType, customer: int, time: Callable[[int, int], float]
) -> str:
    place, terms, show = problem.places[customer], problem.terms[customer], problem.show_time
    fastest = vehicle.speed_factor * max(max(each.factors) for each in problem.travel.profiles)
    out = min(time(each, customer) for each in (vehicle.depot, *vehicle.reloads_at)) / fastest
    returns = problem.rules.time_returns and vehicle.ends_at != ANYWHERE
    remaining = place.service + (time(customer, vehicle.ends_at) / fastest if returns else 0.0)
    arrival = max(vehicle.start, place.release) + vehicle.loading_time + out
    if excess(arrival, terms.hard_latest):
        return (
            f"unreachable: its hard window closes at {show(terms.hard_latest)}, "
            f"and no vehicle can arrive before {show(arrival)}"
        )
    closes = problem.closing(vehicle)
    if excess(max(arrival, terms.hard_earliest) + remaining, closes):
        what = (
            "be done by fleet.end," if closes == vehicle.end else "be back before the depot closes"
        )
        return f"no vehicle can serve it and {what} at {show(closes)}"
    if excess(vehicle.loading_time + out + remaining, vehicle.max_shift):
        return f"serving it alone takes longer than the shift of {vehicle.max_shift:g}"
    return ""


class _QuickestTimes:
    """In a user's matrix, the way by other places may be quicker than the direct arc."""

    def __init__(self, problem: Problem) -> None:
        self._problem = problem
        self._from_depot = cache(self._shortest_paths)

    def __call__(self, origin: int, target: int) -> float:
        if not {"time", "distance"} & self._problem.travel.matrices.keys():
            return self._problem.travel.time(origin, target)
        if origin in self._problem.depots:
            return float(self._from_depot(origin, False)[target])
        return float(self._from_depot(target, True)[origin])

    def _shortest_paths(self, depot: int, inbound: bool) -> Matrix:
        travel = self._problem.travel
        arcs = travel.matrices.get("time")
        if arcs is None:
            arcs = travel.matrices["distance"] / travel.speed
        arcs = arcs.T if inbound else arcs
        times = arcs[depot]
        while ((relaxed := (times[:, None] + arcs).min(axis=0)) < times).any():
            times = np.minimum(times, relaxed)
        return times
