"""Vidal's Hybrid Genetic Search (HGS-CVRP) as a baseline. Needs the `peers` extra."""

from typing import Any

import numpy as np

from metaroute import InputError, Plan, Route, Run, component
from metaroute.engine.peers.integer_model import (
    IntegerModel,
    passed_to,
    refuse_unpassed,
    require,
    stop_by_seconds_alone,
)
from metaroute.extension.fields import Count
from metaroute.model import rules

_LARGEST = 100_000  # it refuses a longer arc or a larger demand


@component("algorithm", "hgs")
class HGS:
    """HGS-CVRP, through hygese: for one type of vehicle with a capacity, and nothing more.

    The options are its own, with its defaults. Of the budgets it heeds only seconds, which it
    counts in processor time; without those it stops after `patience` children in a row that bring
    nothing. It reports only its last plan, and cannot be interrupted.
    """

    handles = passed_to("hgs", rules.LOADING_TIME, rules.RELEASES)

    def __init__(
        self,
        run: Run,
        *,
        mu: Count = 25,
        generation_size: Count = 40,
        neighbours: Count = 20,
        patience: Count = 20_000,
    ) -> None:
        self._run, self._hygese = run, require("hygese")
        model = IntegerModel(run.scorer, self.handles)
        refuse_unpassed("hgs", _unusual_cases(run, model))
        self._data = _problem_data(run, model)
        run.add_notes(*model.notes)
        stop_by_seconds_alone(run, "hgs")
        self._parameters = self._hygese.AlgorithmParameters(
            mu=mu,
            lambda_=generation_size,
            nbGranular=neighbours,
            nbIter=patience,
            seed=run.seed % 2**31,
            useSwapStar=run.problem.travel.points is not None,
        )

    def __call__(self) -> Plan:
        run = self._run
        self._parameters.timeLimit = run.budget.limits.seconds or 0.0
        solver = self._hygese.Solver(self._parameters, verbose=False)
        routes = solver.solve_cvrp(self._data).routes
        if not routes:
            raise InputError("hgs found no feasible plan")
        return Plan(tuple(Route(0, (tuple(each),)) for each in routes))


def _unusual_cases(run: Run, model: IntegerModel) -> dict[str, bool]:
    return {
        "several depots": len(run.problem.depots) > 1,
        "arcs that differ by direction": not np.array_equal(model.costs, model.costs.T),
        "a single customer": len(run.problem.customers) == 1,
    }


def _problem_data(run: Run, model: IntegerModel) -> dict[str, Any]:
    problem, vehicle = run.problem, run.problem.fleet[0]
    demands = np.array([model.load.up(each.demand) for each in problem.places], float)
    capacity = min(model.most(model.load, vehicle.capacity), demands.sum())
    if not demands.any():
        demands[1:], capacity = 1.0, len(demands)
    costs, load_unit = model.costs / _unit(model.costs), _unit(demands)
    data = {
        "distance_matrix": costs,
        "demands": demands / load_unit,
        "vehicle_capacity": capacity / load_unit,
    }
    if vehicle.count < len(problem.customers):
        data["num_vehicles"] = vehicle.count
    if problem.travel.points is not None:
        points = np.array(problem.travel.points)
        data["x_coordinates"], data["y_coordinates"] = (points - points.min(axis=0)).T
    return data


def _unit(values: Any) -> float:
    """A power of two, by which whole numbers divide without rounding."""
    return 2.0 ** max(0, np.ceil(np.log2(max(values.max(), 1) / _LARGEST)))
