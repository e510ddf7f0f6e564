"""Whether a search had too few vehicles, or has made poor use of them."""

from collections import Counter
from dataclasses import replace
from math import inf
from typing import Any

from metaroute.config.case import Case, algorithm_of, user_layers
from metaroute.config.keys.settings import StopSettings
from metaroute.model.costing import Costing
from metaroute.model.driving.service import excess
from metaroute.model.errors import PluginError
from metaroute.model.problem import Problem
from metaroute.search.budget import INTERRUPTED
from metaroute.search.idle_vehicles import IDLE_SAVING
from metaroute.search.run import Run
from metaroute.search.solver import search

_TRIAL_SECONDS, _ANY_COST = 1.0, 1e300
_THOROUGH = 500  # evaluations of `memetic` for each customer
_SIGNS_OF_TOO_FEW = {
    "backhauls",
    "capacity",
    "fleet",
    "multi_trip",
    "shift",
    "distance",
    "depot_hours",
    "end",
    "window",
}
_MORE_VEHICLES = (
    "raise fleet.vehicles, or for a plan that leaves some customers out, set model.unserved_cost to"
    " the price of each"
)


def on_fleet(case: Case, costing: Costing, search: dict[str, Any]) -> list[str]:
    """`search` is the record of the one that ended on this plan."""
    if not any(each.kind in _SIGNS_OF_TOO_FEW for each in costing.violations):
        return []
    if cause := _too_few_deliveries(costing) or _unsuitable_cut(costing):
        return [cause]
    used = Counter(each.vehicle.group for each in costing.shifts)
    is_all_used = all(
        used[group] >= (vehicle.vehicles or inf) for group, vehicle in enumerate(case.config.fleet)
    )
    if not is_all_used or case.problem.optional:
        return []
    if "replans" in search:
        return [
            "the vehicles may be unable to serve everyone in what is left of the day: turn an order"
            " down by leaving it out of the orders, or cancel a customer"
        ]
    if lack := _lack_of_room(case.problem):
        return [f"the fleet is too small, since {lack}: {_MORE_VEHICLES}"]
    return _after_a_trial(case)


def on_idle_vehicles(search: dict[str, Any]) -> list[str]:
    if not (share := search.get(IDLE_SAVING)):
        return []
    return [
        "the greedy decoder fills each trip whatever its penalties, and so leaves vehicles idle;"
        f" giving them some of this plan's customers would save at least {share:.0%}: set"
        " algorithm.decoder: split"
    ]


def _lack_of_room(problem: Problem) -> str:
    """A proof that needs no search."""
    if any(each.multi_trip for each in problem.fleet):
        return ""
    groups = {each.group: each for each in problem.fleet}.values()
    for at, kind in enumerate(problem.load_kinds):
        room = sum(each.count * each.capacities[at] for each in groups)
        if excess(load := sum(problem.loaded(each)[at] for each in problem.customers), room):
            return f"it has room for a {kind} of {room:,.6g}, and the customers need {load:,.6g}"
    return ""


def _after_a_trial(case: Case) -> list[str]:
    """Of the default algorithm, which stops at its first feasible plan."""
    enough = _THOROUGH * len(case.problem.customers)
    stop = StopSettings.model_construct(
        evaluations=enough, seconds=_TRIAL_SECONDS, target=_ANY_COST
    )
    memetic = algorithm_of(case.config, user_layers("memetic"))
    trial = replace(case, config=replace(case.config, algorithm=memetic, stop=stop))
    vars(trial)["problem"] = case.problem
    try:
        search(run := Run(trial, case.config.seed))
    except PluginError:  # on a plan that nobody asked for
        return []
    if run.budget.stopped_by == INTERRUPTED:
        raise KeyboardInterrupt
    if not run.best_score.violation:
        return [
            "the fleet is large enough: a short search by memetic finds a feasible plan. Give this"
            " search a larger budget, or use -c memetic"
        ]
    if run.evaluations < enough - 1:
        return [
            "the budget may be too short to find a feasible plan; try a longer --time-limit with"
            " -c memetic before you change the fleet"
        ]
    return [f"the fleet may be too small to serve everyone: {_MORE_VEHICLES}"]


def _unsuitable_cut(costing: Costing) -> str:
    problem = costing.problem
    if not any(each.kind in ("capacity", "fleet", "multi_trip") for each in costing.violations):
        return ""
    smallest = min(each.capacity for each in problem.fleet)
    parts = [each for each in problem.places if each.part]
    large = next((each for each in parts if max(each.demand, each.pickup) > smallest), None)
    if large is None or problem.is_rewritten or _lack_of_room(problem):
        return ""
    cut = " + ".join(f"{max(x.demand, x.pickup):g}" for x in parts if x.id == large.id)
    return (
        f"model.split_orders cuts the order of {large.id} into {cut:.80}, by the largest vehicle,"
        f" and a vehicle for {smallest:g} cannot take such a part; give the order as several rows"
        " of sizes that suit the fleet, or use the config split-deliveries"
    )


def _too_few_deliveries(costing: Costing) -> str:
    problem = costing.problem
    deliveries = sum(not problem.is_backhaul(each) for each in problem.customers)
    collecting = [
        trip
        for trip in costing.trips
        if any(problem.is_backhaul(each.place) for each in trip.stops)
    ]
    is_by_pickups = any(each.kind in ("capacity", "backhauls") for each in costing.violations)
    if not (is_by_pickups and collecting and len(collecting) >= deliveries):
        return ""
    return (
        "there are too few deliveries: under model.backhauls each trip must deliver before it picks"
        f" up, so there can be {deliveries} trip(s) at most, and the pickups need more;"
        " model.pickups: true lifts that rule"
    )
