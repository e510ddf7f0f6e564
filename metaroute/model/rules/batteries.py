"""Electric vehicles, which must reach a station before their charge runs out."""

from collections.abc import Callable, Iterator
from functools import cache
from math import inf
from typing import Any

import numpy as np

from metaroute.model.driving.service import excess
from metaroute.model.driving.timetable import Shift
from metaroute.model.problem import ANYWHERE, Problem, VehicleType
from metaroute.model.rules.rule import (
    OF_KNOWN_LOADS,
    Obstacle,
    Past,
    Rule,
    Violation,
)


def _flat_batteries(problem: Problem, shift: Shift, who: str) -> Iterator[Violation]:
    if not (battery := shift.vehicle.battery):
        return
    stations = (x for trip in shift.trips for x in trip.visits if x.place in problem.stations)
    levels = [(f"station {each.customer}", each.charge) for each in stations]
    for where, level in (*levels, ("its end", shift.trips[-1].charge)):
        if lacking := excess(0.0, level):
            weight = lacking / problem.energy_rate(battery) / problem.scales.distance
            message = f"{who} runs out of charge: it lacks {lacking:.4g} to reach {where}"
            yield Violation("battery", lacking, weight, message)


def _charge_left(vehicle: VehicleType, past: Past) -> dict[str, Any]:
    battery = vehicle.battery
    return {"battery": battery and battery._replace(used=battery.capacity - past.charge)}


def _out_of_reach(problem: Problem) -> Obstacle:
    reaches = {each: _Reach(problem, each) for each in problem.fleet if each.battery}
    return lambda vehicle, customer: reaches[vehicle].lack(customer) if vehicle.battery else ""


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


BATTERY = Rule(
    "fleet.battery",
    lambda problem: problem.has_batteries,
    OF_KNOWN_LOADS,
    _charge_left,
    violations=_flat_batteries,
    obstacle=_out_of_reach,
)
