"""A truck with a drone, after Murray and Chu (2015) and Agatz, Bouman and Schmidt (2018).

The search decides only the order of the customers. For that order, a shortest path finds whom the
drone serves, at the least cost of time and travel. Stop 0 is the depot; leg k leads to stop k + 1.
"""

from math import inf
from typing import Annotated, Any

import numpy as np
from pydantic import Field

from metaroute import component
from metaroute.protocols import Itinerary, Leg, PlanView, Report

# Its speed factor, reach, launch time, recovery time and share of the distance.
Drone = tuple[float, float, float, float, float]

TIE_BREAK = 1e-6  # the price of time, where it has none
LOOPS = 3  # the drone leaves one stop and returns to it fewer times than this
SPAN = 6  # the truck serves fewer customers than this between a launch and the drone's customer
# It times the drives anew, from the plain times between the places.
EXCLUDES = ("travel.speed_profile", "missing arcs", "fleet.ends_at", "model.time_returns: false")


def served(leg: Leg, arrival: float) -> float:
    """When the service is over."""
    return max(arrival, leg.earliest) + leg.service


def place_of(route: Itinerary, stop: int) -> int:
    return route.legs[stop - 1].place if stop else route.depot


def drive_time(route: Itinerary, stop: int, other: int) -> float:
    time = route.problem.travel.time(place_of(route, stop), place_of(route, other))
    return time / route.vehicle.speed_factor


def flight(
    route: Itinerary, stop: int, flown: int, rejoins: int, clock: float, drone: Drone
) -> float:
    """When the drone is at the stop where it rejoins; infinite if that is too far."""
    speed_factor, reach, launch, _, _ = drone
    travel, leg = route.problem.travel, route.legs[flown - 1]
    there, back = (place_of(route, stop), leg.place), (leg.place, place_of(route, rejoins))
    if reach < inf and travel.distance(*there) + travel.distance(*back) > reach:
        return inf
    done = served(leg, clock + launch + travel.time(*there) / speed_factor)
    return done + travel.time(*back) / speed_factor


def price(route: Itinerary, stop: int, other: int) -> float:
    cost = route.problem.travel.cost(place_of(route, stop), place_of(route, other))
    return cost * route.vehicle.cost_factor


def best_steps(route: Itinerary, may_fly: list[bool], drone: Drone) -> tuple[Any, Any, Any]:
    """A state is the stop where both are, and the loops flown from it.

    Returns when each is reached, from which state, and the stop that is flown to meanwhile, or 0.
    """
    legs, (_, _, launch, recovery, share) = route.legs, drone
    per_time = max(route.vehicle.time_cost, TIE_BREAK)
    ready, spent = np.full(LOOPS * (len(legs) + 1), inf), np.zeros(LOOPS * (len(legs) + 1))
    before, flown_to = np.zeros(len(ready), np.int64), np.zeros(len(ready), np.int64)
    ready[0] = legs[0].departure

    def offer(state: int, time: float, cost: float, previous: int, flown: int) -> None:
        if per_time * time + spent[previous] + cost < per_time * ready[state] + spent[state]:
            ready[state], spent[state] = time, spent[previous] + cost
            before[state], flown_to[state] = previous, flown

    for state in range(LOOPS * len(legs)):
        stop, loops, clock = state // LOOPS, state % LOOPS, ready[state]
        if clock == inf:
            continue
        first = stop + loops + 1
        done = served(legs[first - 1], clock + drive_time(route, stop, first))
        offer(LOOPS * first, done, price(route, stop, first), state, 0)
        if loops + 1 < LOOPS and may_fly[first - 1]:
            lands = flight(route, stop, first, stop, clock, drone)
            offer(state + 1, lands + recovery, 2 * share * price(route, stop, first), state, first)
        truck, left, paid = stop, clock + launch, 0.0
        for flown in range(first, first + SPAN):
            if legs[flown - 1].to_depot:
                break
            here, done, cost = truck, left, paid + share * price(route, stop, flown)
            for rejoins in range(flown + 1, len(legs) + 1 if may_fly[flown - 1] else 0):
                done = served(legs[rejoins - 1], done + drive_time(route, here, rejoins))
                cost += price(route, here, rejoins)
                here, lands = rejoins, flight(route, stop, flown, rejoins, clock, drone)
                whole = cost + share * price(route, flown, rejoins)
                offer(LOOPS * rejoins, max(done, lands) + recovery, whole, state, flown)
                if lands <= done or legs[rejoins - 1].to_depot or rejoins > flown + SPAN:
                    break  # the drone is there in time, so a later stop gains no time
            left = served(legs[flown - 1], left + drive_time(route, truck, flown))
            truck, paid = flown, paid + price(route, truck, flown)
    return ready, before, flown_to


def travel_to(route: Any, stop: int, target: int, departure: float, time: float) -> float:
    """Returns when its service is over."""
    leg, origin = route.legs[target - 1], place_of(route, stop)
    leg.origin, leg.distance = origin, route.problem.travel.distance(origin, leg.place)
    leg.departure, leg.arrival = departure, departure + time
    leg.start = max(leg.arrival, leg.earliest)
    return leg.start + leg.service


def rejoining_place(route: Itinerary, at: int, distance_share: float) -> int:
    """Of the truck's places from the launch on, the first that fits the flight's distance."""
    leg, distance = route.legs[at], route.problem.travel.distance
    driven = [each for each in route.legs[at:] if not each.mode]
    ends = [leg.origin] * (driven[0].origin == leg.origin) + [each.place for each in driven]
    back = leg.distance / distance_share - distance(leg.origin, leg.place)
    return min(ends, key=lambda end: round(abs(distance(leg.place, end) - back), 6))


def show_flights(
    plan: PlanView, report: Report, *, speed_factor: float, distance_share: float
) -> None:
    places, travel, rows = plan.problem.places, plan.problem.travel, []
    for number, route in enumerate(plan.routes, 1):
        for at, leg in enumerate(route.legs):
            if not leg.mode:
                continue
            end = rejoining_place(route, at, distance_share)
            path = [places[each] for each in (leg.origin, leg.place, end)]
            lands = leg.start + leg.service + travel.time(leg.place, end) / speed_factor
            row = dict(zip(("from", "customer", "rejoins"), (x.id for x in path), strict=True))
            rows.append({"vehicle": number, **row, "leaves": leg.departure, "lands": lands})
            if travel.points:
                report.line("drone", [(each.x, each.y) for each in path])
    report.table("flights", rows)


@component("timetable", shows=show_flights, excludes=EXCLUDES)
def drone(
    route: Any,
    *,
    speed_factor: Annotated[float, Field(gt=0)] = 2.0,
    reach: float = inf,
    payload: float = inf,
    launch_time: float = 0.0,
    recovery_time: float = 0.0,
    distance_share: Annotated[float, Field(gt=0)] = 1.0,
    allowed: str | None = None,
) -> None:
    """A drone leaves the truck, serves one customer, and rejoins it at that stop or a later one.

    A flight is at most `reach` long, there and back. Only its `distance_share` counts as distance,
    and is charged. If `allowed` names a column, the drone goes only to those with a 1 there.
    """
    legs, travel = route.legs, route.problem.travel
    may_fly = [not x.to_depot and x.demand <= payload for x in legs]
    if allowed is not None:
        may_fly = [may_fly[at] and getattr(x.extra, allowed) != 0 for at, x in enumerate(legs)]
    ready, before, flown_to = best_steps(
        route, may_fly, (speed_factor, reach, launch_time, recovery_time, distance_share)
    )
    state = LOOPS * len(legs)
    while state:
        flown, stop, end = flown_to[state], before[state] // LOOPS, state // LOOPS
        clock = ready[before[state]] + (launch_time if flown else 0.0)
        if flown:
            leg = legs[flown - 1]
            time = travel.time(place_of(route, stop), leg.place) / speed_factor
            travel_to(route, stop, flown, clock, time)
            leg.mode = 1
            back = travel.distance(leg.place, place_of(route, end))
            leg.distance = distance_share * (leg.distance + back)
        for target in range(stop + before[state] % LOOPS + 1, end + 1):
            if target != flown:
                clock = travel_to(route, stop, target, clock, drive_time(route, stop, target))
                stop = target
        state = before[state]
    legs[-1].start = ready[LOOPS * len(legs)]  # the day is over when both are back
