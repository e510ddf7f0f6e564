"""A problem in whole numbers, for the peer solvers in plugins/."""

import importlib
from math import ceil, floor, inf
from typing import Any

import numpy as np

from metaroute.bridge.packing import tabulate
from metaroute.bridge.scorer import Scorer
from metaroute.io import limits
from metaroute.kernels.compiler.struct import Array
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
        self.has_soft_windows = any(
            (terms.early_rate and terms.window.earliest > 0)
            or terms.window.latest < terms.hard_latest
            for terms in problem.terms
        ) or (data.soft and scorer.model.penalty.name != "linear")
        unsupported = {
            **dict.fromkeys(scorer.own_rules, True),
            "a satisfaction floor": rules.min_satisfaction > 0,
            "waiting costs": rules.waiting_cost > 0,
            "serving without waiting": not rules.wait,
            "vehicles whose depot the solver chooses": any(
                each.count < len(problem.customers)
                and sum(other.group == each.group for other in problem.fleet) > 1
                for each in problem.fleet
            ),
        }
        if causes := [feature for feature, present in unsupported.items() if present]:
            raise InputError(*(f"{peer} cannot express {cause}" for cause in causes))

        tabulate(data, problem)
        columns = [
            data.places[name] for name in ("demand", "service", "earliest", "latest", "release")
        ]
        self.scale = _least_scale([data.costs, data.times, *columns])
        self.factor_scale = _least_scale([data.vehicles["cost_factor"]])
        self.costs = np.rint(data.costs * self.scale).astype(np.int64)
        self.distances = np.rint(data.distances * self.scale).astype(np.int64)
        self.times = np.ceil(data.times * self.scale - _GUARD).astype(np.int64)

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
        return round(vehicle.fixed_cost * self.scale * self.factor_scale)


def _least_scale(arrays: list[Array]) -> int:
    finite = [values[np.isfinite(values)] for values in arrays]
    for scale in (1, 10, 100):
        if all(
            np.allclose(each * scale, np.rint(each * scale), rtol=0, atol=_GUARD) for each in finite
        ):
            return scale
    return 1000
