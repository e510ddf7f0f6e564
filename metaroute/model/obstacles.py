"""Customers whom a shipment, a battery or a break puts out of reach of every plan."""

from collections.abc import Callable, Iterator
from functools import cache
from math import inf

import numpy as np

from metaroute.model.driving.service import excess
from metaroute.model.problem import ANYWHERE, Break, Problem, VehicleType


def obstacles(problem: Problem) -> Iterator[str]:
    if not (problem.shipments or problem.has_batteries or problem.has_breaks):
        return
    reaches = {each: _Reach(problem, each) for each in problem.fleet if each.battery}
    for customer in (each for each in problem.customers if each not in problem.optional):
        causes = [
            _parted(problem, each, customer)
            or (reaches[each].lack(customer) if each.battery else "")
            or _unbroken(problem, each, customer)
            for each in problem.fleet
        ]
        if all(causes):
            yield f"customer {problem.places[customer].label}: {causes[0]}"


def _parted(problem: Problem, vehicle: VehicleType, pickup: int) -> str:
    if (delivery := problem.shipments.get(pickup)) is None:
        return ""
    one, other = problem.places[pickup], problem.places[delivery]
    if not vehicle.skills.issuperset((*one.skills, *other.skills)):
        return f"no vehicle has the skills both for it and for its delivery, {other.label}"
    loaded, closes = (
        problem.terms[pickup].hard_earliest + one.service,
        problem.terms[delivery].hard_latest,
    )
    if excess(loaded, closes):
        time = problem.show_time(closes)
        return f"its delivery, {other.label}, closes at {time}, before it can be loaded"
    return ""


def _unbroken(problem: Problem, vehicle: VehicleType, customer: int) -> str:
    service, windows = problem.places[customer].service, problem.windows[customer]

    def fits(rest: Break) -> bool:
        return any(
            rest.earliest + rest.length <= terms.hard_latest
            or terms.hard_latest > rest.latest
            or max(terms.hard_earliest, vehicle.start) + service <= rest.latest
            for terms in windows or [problem.terms[customer]]
        )

    for rest in (each for each in vehicle.breaks if not fits(each)):
        times = " and ".join(map(problem.show_time, (rest.earliest, rest.latest)))
        return f"a break that starts between {times} fits neither before nor after its service"
    return ""


class _Reach:
    """How far an empty vehicle can get. In a matrix, a way round may be shorter than the arc."""

    def __init__(self, problem: Problem, vehicle: VehicleType) -> None:
        assert vehicle.battery
        self._range = vehicle.battery.capacity / (vehicle.battery.per_distance or 1e-300)
        self._problem, self._vehicle = problem, vehicle
        self._distance: Callable[[int, int], float] = problem.travel.distance
        self._is_shortest = "distance" not in problem.travel.matrices
        self._find_stations()

    def _find_stations(self) -> None:
        """Those that it can reach, and those from which it can get to its end."""
        home, end = self._vehicle.depot, self._vehicle.ends_at
        self._before = self._linked(home, self._distance)
        self._after = (
            [] if end == ANYWHERE else self._linked(end, lambda a, b: self._distance(b, a))
        )

    def _linked(self, depot: int, distance: Callable[[int, int], float]) -> list[int]:
        found, others = [depot], set(self._problem.stations)
        for place in found:
            near = sorted(x for x in others if not excess(distance(place, x), self._range))
            found += near
            others.difference_update(near)
        return found

    def _least(self, customer: int) -> float:
        there = min(self._distance(each, customer) for each in self._before)
        return there + min((self._distance(customer, each) for each in self._after), default=0.0)

    def lack(self, customer: int) -> str:
        if self._least(customer) > self._range and not self._is_shortest:
            self._distance, self._is_shortest = _shortest_ways(self._problem), True
            self._find_stations()
        if not excess(least := self._least(customer), self._range):
            return ""
        return (
            f"beyond any station's reach: the way there and on to a charge is {least:.4g}, and a"
            f" full battery lasts {self._range:.4g}"
        )


def _shortest_ways(problem: Problem) -> Callable[[int, int], float]:
    from scipy.sparse.csgraph import csgraph_from_dense, dijkstra

    graph = csgraph_from_dense(
        np.floor(problem.travel.matrices["distance"] * 10) / 10, null_value=inf
    )
    ways = cache(lambda place, is_inward: dijkstra(graph.T if is_inward else graph, indices=place))
    return lambda a, b: ways(b, True)[a] if a in problem.customers else ways(a, False)[b]
