"""A built-in model fitted to an unbounded one, to tell the search where to look.

It ranks positions and neighbours, and sets the scale of temperatures. It never prices a move.
"""

from copy import copy

import numpy as np

from metaroute.kernels.compiler.struct import Array
from metaroute.kernels.costing.data import ANYWHERE, Data
from metaroute.model import probes
from metaroute.model.itinerary import itinerary
from metaroute.model.problem import Problem
from metaroute.model.timetable import Shift

# Of what the fit cannot explain, this share is put down to distance: near is always a fair guess.
_UNEXPLAINED_SHARE = 0.25


def guide_of(data: Data, problem: Problem) -> Data:
    per_distance, per_lateness, per_waiting, per_haul, per_ageing = _fitted_prices(problem)
    guide = copy(data)
    guide.soft, guide.timed = False, data.timed or per_ageing > 0
    guide.vehicles, guide.leaves_late = data.vehicles.copy(), data.best_departure
    _steady_drives(guide, problem)
    per_time = float(guide.vehicles["time_cost"].mean())
    _add_arc_costs(guide, per_distance, per_time)
    guide.waiting_price, guide.ageing_price = per_waiting + per_time, per_ageing
    guide.haul_price = per_haul / (_cost_per_distance(guide) or 1.0)
    guide.cost_per_time += per_distance * problem.travel.speed + per_time

    # Running totals know hard windows only, so a soft window becomes one, at the fitted price.
    guide.places = places = data.places.copy()
    is_soft = places["latest"] < places["hard_latest"]
    if is_soft.any() and (per_lateness > 0 or problem.rules.min_satisfaction > 0):
        places["hard_latest"][is_soft], guide.lateness_price = (
            places["latest"][is_soft],
            per_lateness,
        )
    return guide


def _steady_drives(guide: Data, problem: Problem) -> None:
    """Each arc at the highest speed that its windows allow, so that no position seems too late."""
    vehicles, profiles = guide.vehicles, problem.travel.profiles
    is_open = vehicles["ends_at"] == ANYWHERE
    vehicles["ends_at"][is_open] = vehicles["depot"][is_open]
    fastest = float(vehicles["speed_factor"].max())
    guide.pace /= fastest * max(max(each.factors) for each in profiles)
    if guide.tabulated and (guide.has_profiles or fastest != 1):
        guide.times, guide.symmetric = _least_times(guide, guide.times / fastest), False
    if is_open.all() and not guide.has_reloads:
        guide.free_returns, guide.time_returns, guide.symmetric = True, False, False
        if guide.tabulated:
            into_customer = np.arange(len(guide.places)) >= guide.depots
            guide.costs, guide.times = guide.costs * into_customer, guide.times * into_customer
            guide.distances = guide.distances * into_customer


def _least_times(guide: Data, times: Array) -> Array:
    if not guide.has_profiles:
        return times
    places, roads = guide.places, guide.roads if guide.has_roads else 0
    leaves = (np.maximum(places["wait_until"], 0) + places["service"])[:, None]
    arrives = np.maximum(places["hard_latest"], leaves)
    fastest, begins = np.zeros_like(times), np.full_like(times, -np.inf)
    for changes, factors in zip(guide.speed_changes.T, guide.speed_factors.T, strict=True):
        ends = changes[roads] + np.zeros_like(times)
        leaves_by = (places["hard_latest"] + places["service"])[:, None] + times / factors[roads]
        is_used = (ends > leaves) & (begins <= np.minimum(arrives, leaves_by)) & (begins < np.inf)
        fastest, begins = np.where(is_used, np.maximum(fastest, factors[roads]), fastest), ends
    return times / np.where(fastest > 0, fastest, 1.0)


def _add_arc_costs(guide: Data, per_distance: float, per_time: float) -> None:
    """Arc costs are multiplied by the vehicles' factors, and those by 0 would hide the rates."""
    vehicles = guide.vehicles
    mean_factor = float(vehicles["cost_factor"].mean())
    if not mean_factor or not (guide.costs.any() if guide.tabulated else guide.unit_cost):
        vehicles["cost_factor"], kept, mean_factor = 1.0, 0.0, 1.0
        if not per_distance and not per_time:
            per_distance = guide.cost_scale / guide.distance_scale
    else:
        vehicles["cost_factor"], kept = np.maximum(vehicles["cost_factor"], mean_factor / 100), 1.0
    per_distance, per_time = per_distance / mean_factor, per_time / mean_factor
    guide.unit_cost = kept * guide.unit_cost + per_distance + per_time * guide.pace
    if guide.tabulated:
        guide.costs = kept * guide.costs + per_distance * guide.distances + per_time * guide.times


def _cost_per_distance(guide: Data) -> float:
    if guide.tabulated and guide.distances.any():
        return float(guide.costs.sum() / guide.distances.sum())
    return guide.unit_cost


def _fitted_prices(problem: Problem) -> list[float]:
    """How all but transport grows with each of `_measured`'s quantities, when a customer moves."""
    changes = np.array(
        [
            _measured(problem, after) - _measured(problem, before)
            for before, after in probes.moves(problem)
        ]
    )
    changes = changes[changes[:, 1:].any(axis=1)]
    if not changes[:, 0].any():
        return [0.0] * (changes.shape[1] - 1)
    # Small changes count most: the search chooses among those, and a steep penalty has outliers.
    sizes = np.abs(changes[:, :1])
    weighted = changes / (sizes + np.median(sizes[sizes > 0]))
    prices = _non_negative_fit(weighted[:, 1:], weighted[:, 0])
    unexplained = np.median(np.abs(changes[:, 0] - changes[:, 1:] @ prices))
    if detour := np.median(np.abs(changes[:, 1])):
        prices[0] += _UNEXPLAINED_SHARE * unexplained / detour
    return prices.tolist()


def _measured(problem: Problem, shifts: tuple[Shift, ...]) -> Array:
    stops = [stop for shift in shifts for trip in shift.trips for stop in trip.stops]
    waiting, routes = (
        sum(stop.wait for stop in stops),
        [itinerary(problem, each) for each in shifts],
    )
    charges = sum(stop.penalty for stop in stops) + problem.rules.waiting_cost * waiting
    charges += sum(cost(problem, route) for cost in problem.rules.costs for route in routes)
    legs = [leg for route in routes for leg in route.legs]
    distance, lateness = sum(leg.distance for leg in legs), sum(leg.late for leg in legs)
    haul = sum(leg.load * leg.distance for leg in legs)
    ageing = sum(leg.demand * (leg.start - leg.loaded_at) for leg in legs)
    return np.array([charges, distance, lateness, waiting, haul, ageing])


def _non_negative_fit(features: Array, values: Array) -> Array:
    from scipy.optimize import nnls

    units = np.abs(features).max(axis=0) + 1e-300
    weights = nnls(features / units, values)[0]
    return np.where(weights > 1e-9, weights, 0.0) / units
