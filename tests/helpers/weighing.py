"""What the search should make of a plan, worked out by the reference alone."""

from dataclasses import replace

import numpy as np
import pytest

from metaroute.engine.packing.data import tour_of
from metaroute.kernels.compiler.jit import entry
from metaroute.kernels.costing.data import EXACT
from metaroute.kernels.costing.route import new_route
from metaroute.kernels.costing.tally import Tally
from metaroute.kernels.scheduling.schedule import walk_route
from metaroute.model.costing import Costing
from metaroute.model.driving.service import excess
from metaroute.model.driving.timetable import drive
from metaroute.model.plan import Plan
from metaroute.model.rules.depots import depot_violations
from metaroute.search.audit import times_are_exact

WORST_TIMING = 0.1  # as docs/architecture.md states
OVERTIME = {"window", "end", "depot_hours", "break", "backwards"}


def _overruns(problem, route):
    """Each stop after which a hard limit is missed, by how much, and whether at a reload."""
    shift = drive(problem, route)
    vehicle = shift.vehicle
    for trip in shift.trips:
        for stop in trip.stops:
            yield stop.place, excess(stop.start, problem.terms[stop.place].hard_latest), False
        if trip is not shift.trips[-1]:
            closing = problem.reload_closing(vehicle, trip.destination)
            yield stop.place, excess(trip.end, closing), True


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


@entry
def _walk(data, route, rate):
    walk_route(data, route, rate)


def kernel_holds(route, data, rate):
    """The times that the kernels choose. Other tests hold their quality to the reference."""
    stops, own = tour_of([route])[1:], new_route(data)
    own.vehicle_type, own.count, own.stops[: len(stops)] = route.vehicle_type, len(stops), stops
    _walk(data, own, rate)
    return [hold for hold, stop in zip(own.holds, stops, strict=False) if stop >= data.depots]


def route_tally(problem, route, work):
    timed, warp, overtime, holds, data = problem, 0.0, 0.0, None, work.data
    if data.reckoning == EXACT:
        timed, warp, overtime = _put_back_on_time(problem, route)
    elif data.best_departure:
        holds = [kernel_holds(route, data, work.timing_rate)]
    return _tally(problem, Costing(timed, Plan((route,)), holds=holds), data, warp, overtime)


def _tally(problem, costing, data, warp=0.0, overtime=0.0):
    """Of its routes. Only a lone route may have any time warp."""
    shifts, sums = costing.shifts, dict.fromkeys(("load", "distance", "breach"), 0.0)
    dissatisfaction = sum(each.dissatisfaction for each in shifts)
    for kind, amount, weight, _ in costing.violations:
        if kind in OVERTIME:
            overtime += amount
        elif kind == "capacity":
            sums["load"] += weight * problem.scales.load
        elif kind in ("distance", "battery"):
            sums["distance"] += weight * problem.scales.distance
        elif kind not in ("shift", "satisfaction", "depot_capacity", "fleet"):
            sums["breach"] += weight
    is_rated = data.soft or data.reckoning != EXACT  # else a late stop counts as put back on time
    unseen = problem.rules.dissatisfaction_price * dissatisfaction * (not is_rated)
    return Tally(
        costing.objective
        - costing.unserved_cost
        - costing.opening_cost
        - unseen
        + sum(each.vehicle.time_cost * warp for each in shifts),
        sums["load"],
        overtime + sum(excess(each.length + warp, each.vehicle.max_shift) for each in shifts),
        sums["distance"],
        sums["breach"],
        is_rated * dissatisfaction / problem.mean_weight,
    )


def plan_tally(problem, plan, work):
    costing = Costing(problem, plan)
    unserved = sum(map(problem.weight, costing.unserved)) / problem.mean_weight
    absent = problem.grouped.difference(plan.customers, costing.unserved)
    at_the_floor = 1 - problem.rules.min_satisfaction
    unserved += at_the_floor * sum(map(problem.weight, absent)) / problem.mean_weight
    if work.data.sees_plan:
        is_chosen, rate = work.data.best_departure, work.timing_rate
        holds = [kernel_holds(x, work.data, rate) for x in plan.routes] if is_chosen else None
        tallies = [_tally(problem, Costing(problem, plan, holds=holds), work.data)]
    else:
        tallies = [route_tally(problem, route, work) for route in plan.routes]
    breach = sum(each.weight for each in depot_violations(problem, costing.shipped))
    of_plan = costing.unserved_cost + costing.opening_cost, 0, 0, 0, breach, unserved
    return Tally(*np.sum([*tallies, of_plan], 0))


def weighed(work, tally):
    missed = max(0.0, tally.dissatisfaction - work.allowed_dissatisfaction)
    return np.dot(tally, work.prices) + work.floor_weight * missed


def assert_score_is_the_references(score, costing):
    """Where the choice of times is not exact, a feasible plan may differ by WORST_TIMING."""
    if times_are_exact(costing.problem):
        expected = (costing.objective, costing.violation, costing.satisfaction)
        assert score == pytest.approx(expected, rel=1e-8, abs=1e-6)
    else:
        assert bool(score.violation) != costing.feasible
        assert score.violation or abs(timing_error(score, costing)) <= WORST_TIMING


def timing_error(score, costing):
    """As a share of the costs' sizes, since a plugin may charge less than 0."""
    return (score.objective - costing.objective) / (sum(map(abs, costing.parts.values())) or 1.0)
