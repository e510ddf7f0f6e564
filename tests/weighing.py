"""What the search should make of a plan, worked out by the reference alone."""

from dataclasses import replace

import numpy as np

from metaroute.kernels.costing.data import EXACT
from metaroute.kernels.costing.tally import Tally
from metaroute.model.costing import Costing
from metaroute.model.plan import Plan
from metaroute.model.timetable import drive, excess

OVERTIME = {"window", "end", "depot_hours"}


def _overruns(problem, route):
    """Each stop after which a hard limit is missed, by how much, and whether at a reload."""
    shift = drive(problem, route)
    vehicle = shift.vehicle
    for trip in shift.trips:
        for stop in trip.stops:
            yield stop.place, excess(stop.start, problem.terms[stop.place].hard_latest), False
        if trip is not shift.trips[-1] and vehicle.ends_at != vehicle.depot:
            yield stop.place, excess(trip.end, problem.terms[vehicle.depot].hard_latest), True


def _put_back_on_time(problem, route):
    """Time warp, as services that are shorter by the overrun. Also its sum, and that at reloads."""
    total = at_reloads = 0.0
    for at in range(len(list(_overruns(problem, route)))):
        place, overrun, is_reload = list(_overruns(problem, route))[at]
        if overrun:
            places = list(problem.places)
            places[place] = replace(places[place], service=places[place].service - overrun)
            scales, problem = problem.scales, replace(problem, places=tuple(places))
            vars(problem)["scales"] = scales  # they depend on the services
            total, at_reloads = total + overrun, at_reloads + overrun * is_reload
    return problem, total, at_reloads


def route_tally(problem, route, data):
    timed, warp, overtime = problem, 0.0, 0.0
    if data.reckoning == EXACT:
        timed, warp, overtime = _put_back_on_time(problem, route)
    costing = Costing(timed, Plan((route,)))
    (shift,), sums = costing.shifts, dict.fromkeys(("load", "distance", "breach"), 0.0)
    for kind, amount, weight, _ in costing.violations:
        if kind in OVERTIME:
            overtime += amount
        elif kind == "capacity":
            sums["load"] += weight * problem.scales.load
        elif kind == "distance":
            sums["distance"] += amount
        elif kind not in ("shift", "satisfaction"):
            sums["breach"] += weight
    is_rated = data.soft or data.reckoning != EXACT  # else a late stop counts as put back on time
    return Tally(
        costing.objective - costing.unserved_cost + shift.vehicle.time_cost * warp,
        sums["load"],
        overtime + excess(shift.length + warp, shift.vehicle.max_shift),
        sums["distance"],
        sums["breach"],
        is_rated * (len(route.customers) - shift.satisfaction),
    )


def plan_tally(problem, plan, data):
    unserved = Costing(problem, plan)
    tallies = [route_tally(problem, route, data) for route in plan.routes]
    return Tally(
        *np.sum([*tallies, (unserved.unserved_cost, 0, 0, 0, 0, len(unserved.unserved))], 0)
    )


def weighed(work, tally):
    missed = max(0.0, tally.dissatisfaction - work.allowed_dissatisfaction)
    return np.dot(tally, work.prices) + work.floor_weight * missed
