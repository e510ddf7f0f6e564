"""A built-in model fitted to one with route plugins, to tell the search where to look.

It ranks positions and neighbours, and sets the scale of temperatures. It never prices a move.
"""

from copy import copy

import numpy as np

from metaroute.kernels.compiler.struct import Array
from metaroute.kernels.costing.data import Data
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
    _add_distance_cost(guide, per_distance)
    guide.waiting_price, guide.ageing_price = per_waiting, per_ageing
    guide.haul_price = per_haul / (_cost_per_distance(guide) or 1.0)
    guide.cost_per_time += per_distance * problem.travel.speed

    # Running totals know hard windows only, so a soft window becomes one, at the fitted price.
    guide.places = places = data.places.copy()
    is_soft = places["latest"] < places["hard_latest"]
    if is_soft.any() and (per_lateness > 0 or problem.rules.min_satisfaction > 0):
        places["hard_latest"][is_soft], guide.lateness_price = (
            places["latest"][is_soft],
            per_lateness,
        )
    return guide


def _add_distance_cost(guide: Data, rate: float) -> None:
    """Arc costs are multiplied by the vehicles' factors, and those by 0 would hide the rate."""
    guide.vehicles = vehicles = guide.vehicles.copy()
    mean_factor = float(vehicles["cost_factor"].mean())
    if not mean_factor or not (guide.costs.any() if guide.tabulated else guide.unit_cost):
        vehicles["cost_factor"], kept, rate = (
            1.0,
            0.0,
            rate or guide.cost_scale / guide.distance_scale,
        )
    else:
        vehicles["cost_factor"] = np.maximum(vehicles["cost_factor"], mean_factor / 100)
        kept, rate = 1.0, rate / mean_factor
    guide.unit_cost = kept * guide.unit_cost + rate
    if guide.tabulated:
        guide.costs = kept * guide.costs + rate * guide.distances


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
