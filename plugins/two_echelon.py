"""Two echelons, after Perboli, Tadei and Vigo (2011): the depots are satellites of a centre.

The search plans the vans. What they take from each satellite decides the tours of the trucks. These
go round the satellites in one order, and a truck that is full leaves the rest to the next one.
"""

from math import ceil, hypot, inf
from typing import Annotated, Any

import numpy as np
from pydantic import Field

from metaroute import component
from metaroute.protocols import PlanView, Report

NOISE = 1e-9


def loads_by_satellite(plan: PlanView) -> np.ndarray:
    loads = np.zeros(len(plan.problem.depots))
    for route in plan.routes:
        satellite = route.depot
        for leg in route.legs:
            loads[satellite] += leg.demand
            satellite = leg.place if leg.to_depot else satellite
    return loads


def round_tour(loads: np.ndarray, ways: np.ndarray, centre: int) -> list[int]:
    """The satellites in use, by cheapest insertion."""
    tour = [centre, centre]
    for new in range(len(loads)):
        if loads[new] > NOISE:
            least, best = inf, 0
            for at in range(1, len(tour)):
                one, other = tour[at - 1], tour[at]
                detour = ways[one, new] + ways[new, other] - ways[one, other]
                if detour < least:
                    least, best = detour, at
            tour.insert(best, new)
    return tour[1:-1]


def cheapest_chains(
    order: list[int], loads: np.ndarray, ways: np.ndarray, capacity: float, vehicles: int
) -> tuple[float, list[bool]]:
    """Trucks share a stretch of the order: a chain. Returns the length, and where each begins."""
    centre, count = len(loads), len(order)
    lengths = np.full((count + 1, vehicles + 1), inf)  # by satellites served, and trucks used
    firsts = np.zeros((count + 1, vehicles + 1), np.int64)
    lengths[0, 0] = 0.0
    for first in range(count):
        length, room, trucks, here = 0.0, 0.0, 0, centre
        for last in range(first, count):
            satellite = order[last]
            more = max(0, ceil((loads[satellite] - room) / capacity - NOISE))
            by_centre = ways[here, centre] + ways[centre, satellite]
            length += ways[here, satellite] if room > NOISE else by_centre
            length += 2 * ways[centre, satellite] * (more if room > NOISE else more - 1)
            room, trucks, here = room + more * capacity - loads[satellite], trucks + more, satellite
            for used in range(trucks, vehicles + 1):
                total = lengths[first, used - trucks] + length + ways[here, centre]
                if total < lengths[last + 1, used]:
                    lengths[last + 1, used], firsts[last + 1, used] = total, first
    used, end, begins = lengths[count].argmin(), count, [False] * count
    length = lengths[count, used]
    while end and length < inf:
        first = firsts[end, used]
        used -= ceil(sum(loads[each] for each in order[first:end]) / capacity - NOISE)
        begins[first], end = True, first
    return length, begins


def deliveries(plan: Any, x: float, y: float, capacity: float, vehicles: int) -> list[Any]:
    """For each: the truck, the satellite, the amount, the way so far, and the way home."""
    problem, loads = plan.problem, loads_by_satellite(plan)
    centre = len(loads)
    if loads.sum() > capacity * vehicles + NOISE:
        raise ValueError("the trucks of the first echelon cannot carry all the goods")
    ways = np.zeros((centre + 1, centre + 1))
    for one in problem.depots:
        place = problem.places[one]
        ways[one, centre] = ways[centre, one] = hypot(place.x - x, place.y - y)
        for other in problem.depots:
            ways[one, other] = problem.travel.distance(one, other) if loads[one] else 0.0
    tour = round_tour(loads, ways, centre)
    least, best, begins = inf, tour, [False] * len(tour)
    for turn in range(len(tour)):
        for order in (tour[turn:] + tour[:turn], (tour[turn:] + tour[:turn])[::-1]):
            length, own = cheapest_chains(order, loads, ways, capacity, vehicles)
            if length < least - NOISE:
                least, best, begins = length, order, own
    rows = []
    truck, room, here, driven = 0, 0.0, centre, 0.0
    for at, satellite in enumerate(best):
        left, room = loads[satellite], 0.0 if begins[at] else room
        while left > NOISE:
            if room <= NOISE:
                truck, room, here, driven = truck + 1, capacity, centre, 0.0
            amount, driven = min(left, room), driven + ways[here, satellite]
            rows.append((truck, satellite, amount, driven, ways[satellite, centre]))
            left, room, here = left - amount, room - amount, satellite
    return rows


def show_trucks(
    plan: Any, report: Report, *, x: float, y: float, capacity: float, vehicles: int
) -> None:
    places, rows = plan.problem.places, deliveries(plan, x, y, capacity, vehicles)
    table = [
        {"truck": truck, "satellite": places[at].id, "amount": amount, "driven": driven}
        for truck, at, amount, driven, _ in rows
    ]
    report.table("first echelon", table)
    for truck in {row[0] for row in rows}:
        stops = [(places[row[1]].x, places[row[1]].y) for row in rows if row[0] == truck]
        report.line("first echelon", [(x, y), *stops, (x, y)])


@component("plan_cost", shows=show_trucks)
def first_echelon(
    plan: PlanView,
    *,
    x: float,
    y: float,
    capacity: Annotated[float, Field(gt=0)],
    vehicles: Annotated[int, Field(ge=1)],
    price: float = 1.0,
) -> float:
    """price x the distance of the trucks that supply the depots from a centre at (x, y)."""
    lengths = np.zeros(vehicles + 1)
    for truck, _, _, driven, home in deliveries(plan, x, y, capacity, vehicles):
        lengths[truck] = driven + home
    return price * lengths.sum()


@component("plan_timetable", excludes="travel.speed_profile")
def after_first_echelon(
    plan: Any,
    *,
    x: float,
    y: float,
    capacity: Annotated[float, Field(gt=0)],
    vehicles: Annotated[int, Field(ge=1)],
    speed: float = 1.0,
    leave: float = 0.0,
) -> None:
    """No van is loaded before the last truck has reached its satellite. Trucks start at `leave`."""
    stocked = np.full(len(plan.problem.depots), -inf)
    for _, satellite, _, driven, _ in deliveries(plan, x, y, capacity, vehicles):
        stocked[satellite] = max(stocked[satellite], leave + driven / speed)
    for route in plan.routes:
        loading, last = route.vehicle.loading_time, len(route.legs) - 1
        clock = max(route.legs[0].departure, stocked[route.depot] + loading)
        for at, leg in enumerate(route.legs):
            leg.departure, leg.arrival = clock, clock + leg.time
            leg.start = max(leg.arrival, leg.earliest)
            if leg.to_depot and at < last:
                leg.start = max(leg.start, stocked[leg.place])
            clock = leg.start + leg.service
