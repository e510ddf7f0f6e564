"""A problem in whole numbers, for the peer solvers in plugins/."""

import importlib
from math import ceil, floor, inf
from typing import Any

import numpy as np

from metaroute.bridge.arcs import tabulate
from metaroute.bridge.scorer import Scorer
from metaroute.io import limits
from metaroute.kernels.compiler.struct import Array
from metaroute.model import features
from metaroute.model.errors import InputError
from metaroute.model.problem import VehicleType

UNLIMITED = 2**44  # and still safe to add up
_GUARD = 1e-6


def require(module: str) -> Any:
    try:
        return importlib.import_module(module)
    except ImportError as error:
        raise InputError(
            f"{module.split('.')[0]} is not installed; it comes with metaroute's 'peers' extra"
        ) from error


class IntegerModel:
    """Scaled by the least power of ten that loses nothing, else by 1,000, as in PyVRP's benchmarks.

    Times and loads round against the solver, so that what it calls feasible is feasible.
    """

    def __init__(self, scorer: Scorer, peer: str, no_limit: int = UNLIMITED) -> None:
        self._no_limit = no_limit
        self._problem = problem = scorer.problem
        limits.check_places(len(problem.places), peer, limits.MATRIX_PLACES)
        data, rules = scorer.data, problem.rules
        has_fee = scorer.model.penalty.name != "linear"  # which a rate of 0 would not switch off
        self.has_soft_windows = any(
            (
                (terms.early_rate or (has_fee and terms.early_rate == 0))
                and terms.window.earliest > 0
            )
            or terms.window.latest < terms.hard_latest
            for terms in problem.terms
        )
        unsupported = {
            **dict.fromkeys(scorer.own_rules, True),
            "a satisfaction floor": rules.min_satisfaction > 0,
            "waiting costs": rules.waiting_cost > 0,
            "serving without waiting": not rules.wait,
            features.SPEED_PROFILE: features.SPEED_PROFILE in features.features_of(problem),
            "fleet.time_cost for vehicles that leave at once; set model.departure: best": (
                any(each.time_cost for each in problem.fleet) and not rules.best_departure
            ),
            "vehicles whose depot the solver chooses": any(
                each.count < len(problem.customers)
                and sum(other.group == each.group for other in problem.fleet) > 1
                for each in problem.fleet
            ),
        }
        if causes := [feature for feature, present in unsupported.items() if present]:
            raise InputError(*(f"{peer} cannot express {cause}" for cause in causes))

        places, arcs = data.visits[: data.places], data.arcs
        tabulate(arcs, problem.travel, places)
        costs = arcs.costs * arcs.unit_cost * places["charged"]
        self._times = arcs.times * arcs.pace * places["clocked"]
        amounts = [
            (each.service, each.earliest, each.latest, each.release, *each.demands, *each.pickups)
            for each in problem.places
        ]
        columns = [costs, np.array(amounts), data.jobs["prize"]]
        columns += [self._times / factor for factor in {x.speed_factor for x in problem.fleet}]
        self.scale = _least_scale(columns)
        self.factor_scale = _least_scale([data.vehicles["cost_factor"], data.vehicles["time_cost"]])
        self.costs = np.rint(costs * self.scale).astype(np.int64)
        self.distances = np.rint(arcs.distances * self.scale).astype(np.int64)
        self._data = data

    def times(self, speed_factor: float) -> Array:
        return np.ceil(self._times / speed_factor * self.scale - _GUARD).astype(np.int64)

    def barred_arcs(self) -> Array:
        """True where there is no arc, or where it would put a pickup before the deliveries."""
        problem = self._problem
        everywhere = range(len(problem.places))
        collects = np.array(list(map(problem.is_backhaul, everywhere)))
        is_depot = np.array(everywhere) < len(problem.depots)
        barred = np.outer(is_depot, collects) | np.outer(collects, ~collects & ~is_depot)
        return barred if problem.travel.missing is None else barred | problem.travel.missing

    def money(self, cost: float) -> int:
        return round(cost * self.scale * self.factor_scale)

    def up(self, value: float) -> int:
        return ceil(max(0.0, value) * self.scale - _GUARD)

    def down(self, value: float) -> int:
        return self._no_limit if value == inf else floor(value * self.scale + _GUARD)

    def hard_window(self, place: int) -> tuple[int, int]:
        terms = self._problem.terms[place]
        return self.up(terms.hard_earliest), self.down(terms.hard_latest)

    def cost_factor(self, vehicle: VehicleType) -> int:
        return round(vehicle.cost_factor * self.factor_scale)

    def fixed_cost(self, vehicle: VehicleType) -> int:
        return self.money(vehicle.fixed_cost + self._data.vehicle_premium)


def _least_scale(arrays: list[Array]) -> int:
    finite = [values[np.isfinite(values)] for values in arrays]
    for scale in (1, 10, 100):
        if all(
            np.allclose(each * scale, np.rint(each * scale), rtol=0, atol=_GUARD) for each in finite
        ):
            return scale
    return 1000
