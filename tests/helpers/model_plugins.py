"""A plugin of each kind that sees the whole plan, sets the times, or rewrites the rows."""

import numpy as np

from metaroute import component


@component("timetable")
def odd_times(route, *, delay: float = 3.0, most: float = 1e9, side_trips: bool = False):
    """It uses all that a timetable may set, and some of its times run backwards."""
    travel, clock, here = route.problem.travel, route.legs[0].departure, route.depot
    for leg in route.legs:
        if side_trips and not leg.to_depot and leg.place % 3 == 0:
            leg.mode, leg.origin, leg.distance = 1, here, 2 * travel.distance(here, leg.place)
            leg.arrival = clock + travel.time(here, leg.place) / 2
            leg.start = leg.arrival + (-1.0 if leg.place % 9 == 0 else delay)
            continue
        if leg.place % 4 == 1:
            leg.departure = clock = clock + delay
        if leg.origin != here and not leg.to_depot:
            leg.origin, leg.distance = here, travel.distance(here, leg.place)
        leg.arrival = clock + leg.time + (delay if leg.place % 2 else 0.0)
        leg.start = max(leg.arrival, leg.earliest)
        leg.service = leg.service * (1.0 if leg.to_depot else 0.5)
        clock, here = leg.start + leg.service, leg.place
    return clock - most


@component("plan_timetable")
def one_gate(plan, *, gap: float = 4.0):
    """Vehicles leave one after another, in the order of their first customers."""
    for route in plan.routes:
        ahead = sum(other.legs[0].place < route.legs[0].place for other in plan.routes)
        clock = route.legs[0].departure + gap * ahead
        for leg in route.legs:
            leg.departure, leg.arrival = clock, clock + leg.time
            leg.start = max(leg.arrival, leg.earliest)
            clock = leg.start + leg.service


@component("plan_cost")
def all_of_it(plan, *, rates: np.ndarray = (1.0, 0.5)):
    problem, total = plan.problem, 0.0
    for route in plan.routes:
        total += rates[0] * (route.end - route.start) / len(plan.routes) + route.vehicle.capacity
        total += problem.travel.cost(route.depot, problem.customers[-1]) + route.customer_count
        for leg in route.legs:
            place = problem.places[leg.place]
            total += rates[1] * (leg.time + leg.wait + leg.pause + leg.late + leg.mode)
            total += place.demand * (leg.start - leg.loaded_at) / 50 + leg.satisfaction
    return total


@component("plan_limit")
def total_distance_within(plan, *, most: float):
    return sum(route.distance for route in plan.routes) - most


@component("table")
def halves(rows, *, above: float = 2.0):
    for row in rows:
        if row["demand"] > above:
            half = {"source": row["id"], "demand": row["demand"] / 2, "share_of_source": 0.5}
            yield from (row | half, row | half)
        else:
            yield row
