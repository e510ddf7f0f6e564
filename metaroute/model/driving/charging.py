"""How much a vehicle takes on at each station. Part of the reference that defines the model."""

from collections.abc import Iterator, Sequence
from itertools import pairwise
from math import inf
from typing import NamedTuple

from metaroute.model.driving.service import driving_time, due, loads_along, service_at
from metaroute.model.plan import Route
from metaroute.model.problem import ANYWHERE, Battery, Problem
from metaroute.model.speeds import STEADY

_ROUNDING = 1e-13  # of a capacity; an empty battery must not show as -0.0


class Charge(NamedTuple):
    """At the end of a leg."""

    level: float = inf  # on arrival; below 0 if the battery has run out
    taken: float = 0.0
    time: float = 0.0  # that this takes


class _Leg(NamedTuple):
    origin: int
    target: int
    energy: float
    release: float  # of the trip that it begins, if it begins one


def charges(
    problem: Problem, route: Route, battery: Battery, given: Sequence[float] = ()
) -> Iterator[Charge]:
    """For each leg, those to depots too. A battery that has run out is charged from 0.

    The amounts at its first stations may be `given`.
    """
    legs, level = list(_legs(problem, route, battery)), battery.capacity - battery.used
    amounts = _partial_amounts(problem, route, battery, legs) if battery.is_partial else {}
    stations = (at for at, leg in enumerate(legs) if leg.target in problem.stations)
    amounts.update(zip(stations, given, strict=False))
    for at, leg in enumerate(legs):
        level -= leg.energy
        level = level if abs(level) > _ROUNDING * battery.capacity else 0.0
        if leg.target not in problem.stations:
            yield Charge(level)
            continue
        taken = amounts.get(at, battery.capacity - max(0.0, level))
        yield Charge(level, taken, taken * battery.charge_time)
        level = max(0.0, level) + taken


def _legs(problem: Problem, route: Route, battery: Battery) -> Iterator[_Leg]:
    vehicle = problem.fleet[route.vehicle_type]
    depots = pairwise((*problem.origins(route), vehicle.ends_at))
    for path, (first, last) in zip(route.paths, depots, strict=False):
        release = max(problem.opening(vehicle, first), *(problem.places[x].release for x in path))
        ways = zip(pairwise((first, *path, last)), loads_along(problem, path), strict=True)
        for (origin, target), (load, *_) in ways:
            distance = 0.0 if target == ANYWHERE else problem.travel.distance(origin, target)
            rate = battery.per_distance + battery.per_load * max(0.0, load)
            yield _Leg(origin, target, distance * rate, release)


def _partial_amounts(
    problem: Problem, route: Route, battery: Battery, legs: list[_Leg]
) -> dict[int, float]:
    """What it needs to reach the next station; and of what it will need later, as much as it can
    take in the time that it would otherwise wait before that station.
    """
    vehicle, amounts = problem.fleet[route.vehicle_type], dict[int, float]()
    stations = [at for at, leg in enumerate(legs) if leg.target in problem.stations]
    following = dict(pairwise([*stations, len(legs)]))
    uses_waits = battery.charge_time > 0 and problem.travel.profiles == (STEADY,)
    level, clock = battery.capacity - battery.used, vehicle.start
    waited, slack, room = 0.0, inf, 0.0
    for at, leg in enumerate(legs[: max(stations, default=-1) + 1]):
        if leg.origin in problem.depots:
            waited += max(0.0, leg.release - clock)
            clock = max(clock, leg.release)
            slack = min(
                slack, waited + max(0.0, problem.reload_closing(vehicle, leg.origin) - clock)
            )
            clock += vehicle.loading_time
        level, clock = level - leg.energy, clock + driving_time(problem, vehicle, *leg[:2])
        if leg.target in problem.depots:
            continue
        start, *_, terms = service_at(problem, leg.target, clock, clock)
        waited += start - clock
        slack = min(slack, waited + max(0.0, due(terms) - start))
        clock = start + problem.places[leg.target].service
        if at not in following:
            continue
        if amounts and uses_waits:
            needed = max(0.0, sum(each.energy for each in legs[at + 1 :]) - level)
            extra = min(room, needed, min(waited, slack) / battery.charge_time)
            amounts[max(amounts)] += extra
            level += extra
        level, ahead = max(0.0, level), sum(x.energy for x in legs[at + 1 : following[at] + 1])
        amounts[at] = max(0.0, min(ahead, battery.capacity) - level)
        level, clock = level + amounts[at], clock + amounts[at] * battery.charge_time
        waited, slack, room = 0.0, inf, battery.capacity - level
    return amounts
