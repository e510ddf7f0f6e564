"""Settings that would serve a result's user better."""

from dataclasses import replace

from metaroute.config.case import Case
from metaroute.model.costing import Costing
from metaroute.model.errors import PluginError
from metaroute.model.plan import Plan

_WORTH_SAYING = 0.01  # of the objective
_MOST_STOPS_TRIED = 500  # choosing departures in the reference is slow
_SIGNS_OF_TOO_FEW = {
    "capacity",
    "fleet",
    "multi_trip",
    "shift",
    "distance",
    "depot_hours",
    "end",
    "window",
}


def on_departures(case: Case, costing: Costing) -> list[str]:
    problem, least = case.problem, _WORTH_SAYING * abs(costing.objective)
    avoidable = sum(stop.penalty for stop in costing.stops if stop.early)
    avoidable += costing.waiting_cost + costing.time_cost + sum(map(abs, costing.terms.values()))
    if problem.rules.best_departure or avoidable <= least:
        return []
    routes, stops = [], 0
    for route in costing.plan.routes:
        if stops + len(route.customers) ** 2 / 25 <= _MOST_STOPS_TRIED:
            routes.append(route)
            stops += len(route.customers)
    better = replace(problem, rules=replace(problem.rules, best_departure=True))
    now, then = (Costing(each, Plan(tuple(routes))) for each in (problem, better))
    try:
        saving = now.total_cost - then.total_cost
    except PluginError:  # on a timetable that nobody asked for
        return []
    if saving <= least:
        return []
    return [
        f"vehicles leave as soon as they can; leaving later would save at least {saving:,.2f}"
        f" ({saving / (abs(costing.objective) or 1):.0%}): set model.departure: best"
    ]


def on_fleet(case: Case, costing: Costing) -> list[str]:
    """After a search."""
    is_limited = all(vehicle.vehicles for vehicle in case.config.fleet)
    is_short = any(each.kind in _SIGNS_OF_TOO_FEW for each in costing.violations)
    if not (is_limited and is_short) or case.problem.optional:
        return []
    return [
        "the fleet may be too small to serve everyone: raise fleet.vehicles, or for a plan that"
        " leaves some customers out, set model.unserved_cost to the price of each"
    ]
