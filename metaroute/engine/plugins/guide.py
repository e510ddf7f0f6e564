"""Rates fitted to the cost plugins, which tell the search where to look.

They rank positions and neighbours, and set the scale of temperatures. They never price a step.
"""

import numpy as np

from metaroute.kernels.compiler.struct import Array
from metaroute.kernels.costing.data import Data, Guide
from metaroute.model.driving.timetable import Shift
from metaroute.model.plugin_views import probes
from metaroute.model.plugin_views.itinerary import itinerary, plan_view
from metaroute.model.problem import Problem

# Of what the fit cannot explain, this share is put down to distance: near is always a fair guess.
_UNEXPLAINED_SHARE = 0.25
_THRIFT = 3.0  # times the fitted price of distance, and the share of the moves that go unseen


def add_plugins_to_guide(data: Data, problem: Problem) -> float:
    """Returns the price that the search should put on all distance, besides what the model does."""
    fitted, scales, unseen = Guide(*_fitted_prices(problem)), problem.scales, 0.0
    charges_arcs = data.arcs.unit_cost * data.vehicles["cost_factor"].max() > 0
    charges_travel = fitted.per_distance or charges_arcs or data.vehicles["time_cost"].any()
    if problem.rules.plan_costs:
        of_plans, unseen = _fitted_to_plan_costs(problem)
        fitted = Guide(*np.add(fitted, of_plans))
    if not (fitted.per_distance or charges_travel):
        fitted = fitted._replace(per_distance=scales.cost / scales.distance)
    data.timing.plugins_per_time = fitted.per_waiting
    data.guide = Guide(*np.add(data.guide, fitted))
    return 0.0 if charges_travel else _THRIFT * unseen * fitted.per_distance


def _fitted_to_plan_costs(problem: Problem) -> tuple[Guide, float]:
    """Also the share of the moves that change the distance, and none of these costs."""

    def measured(shifts: tuple[Shift, ...]) -> Array:
        plan = plan_view(problem, shifts)
        charges = sum(cost(problem, plan) for cost in problem.rules.plan_costs)
        lateness = sum(leg.late for route in plan.routes for leg in route.legs)
        return np.array([charges, sum(route.distance for route in plan.routes), lateness])

    changes = np.array(
        [measured(new) - measured(old) for old, new in probes.moves_in_plans(problem)]
    )
    per_distance, per_lateness = _non_negative_fit(changes[:, 1:], changes[:, 0])
    moved = changes[changes[:, 1] != 0]
    unseen = float((moved[:, 0] == 0).mean()) if len(moved) else 0.0
    return Guide(per_distance, per_lateness, 0.0, 0.0, 0.0), unseen


def _fitted_prices(problem: Problem) -> list[float]:
    """How their sum grows with each of `_measured`'s quantities, when a customer moves."""
    moves = probes.moves(problem)
    changes = np.array([_measured(problem, new) - _measured(problem, old) for old, new in moves])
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
    routes = [itinerary(problem, each) for each in shifts]
    charges = sum(cost(problem, route) for cost in problem.rules.cost_plugins for route in routes)
    legs = [leg for route in routes for leg in route.legs]
    distance, lateness = sum(leg.distance for leg in legs), sum(leg.late for leg in legs)
    waiting = sum(leg.wait for leg in legs)
    haul = sum(leg.load * leg.distance for leg in legs)
    ageing = sum(leg.demand * (leg.start - leg.loaded_at) for leg in legs)
    return np.array([charges, distance, lateness, waiting, haul, ageing])


def _non_negative_fit(features: Array, values: Array) -> Array:
    from scipy.optimize import nnls

    units = np.abs(features).max(axis=0) + 1e-300
    weights = nnls(features / units, values)[0]
    return np.where(weights > 1e-9, weights, 0.0) / units
