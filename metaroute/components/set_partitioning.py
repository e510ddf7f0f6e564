"""Recombination of all the routes that a run has seen."""

from math import inf
from random import Random
from typing import Any, NamedTuple

import numpy as np

from metaroute.config.component import component
from metaroute.config.settings import Count
from metaroute.model.plan import Plan, Route
from metaroute.search.run import Run, is_better

_MOST_PENDING = 20_000
_MOST_POOLED = 20_000
_NODE_LIMIT = 50
_SHORTEST_BUDGET = 100_000  # evaluations; in less, loading and calling the solver cannot pay


class _Column(NamedTuple):
    cost: float
    dissatisfaction: float
    route: Route


@component("improvement")
class SetPartitioning:
    """Now and then, replaces a child by the cheapest plan made of routes seen so far.

    It runs `times` in a run, on at most `most_routes`, chosen by their reduced cost.
    """

    def __init__(
        self, run: Run, *, times: Count = 5, most_routes: Count = 1000, time_share: float = 0.05
    ) -> None:
        self._run, self._times, self._most_routes = run, times, most_routes
        self._time_share = time_share
        self._pending: dict[Route, None] = {}
        self._pool: dict[tuple[int, frozenset[int]], _Column] = {}
        self._rounds = 0
        several_routes = sum(vehicle.count for vehicle in run.problem.fleet) > 2
        # A plugin's objective need not be a sum over routes.
        self._applies = (
            several_routes
            and run.scorer.kernels_decide
            and run.expected_evaluations >= _SHORTEST_BUDGET
        )
        if self._applies and run.population_size > 1:
            import scipy.optimize  # slow to load, so not on the clock

            self._optimize = scipy.optimize
            run.on_plan.append(self._see)

    def _see(self, plan: Plan) -> None:
        self._pending.update(dict.fromkeys(plan.routes))
        if len(self._pending) > _MOST_PENDING:
            self._pool_pending()

    def __call__(self, plan: Plan, rng: Random) -> Plan:
        run = self._run
        due = int(run.progress * (self._times + 0.4))
        if (
            not self._pending
            or run.best is None
            or run.best_score.violation
            or run.generation == 0
            or due <= self._rounds
        ):
            return plan
        self._rounds = due
        self._see(plan)
        self._see(run.best)
        self._pool_pending()
        combined = self._solve(run.best)
        if combined is None or not is_better(run.scorer.score(combined), run.best_score):
            return plan
        run.offer(plan)
        return combined

    def _pool_pending(self) -> None:
        """Keep the cheapest feasible order of each set of customers."""
        routes, self._pending = list(self._pending), {}
        customers = len(self._run.problem.customers)
        for route, (cost, violation, satisfaction) in zip(
            routes, self._run.scorer.route_scores(routes).tolist(), strict=True
        ):
            key = (route.vehicle_type, frozenset(route.customers))
            if not violation and (key not in self._pool or cost < self._pool[key].cost):
                self._pool[key] = _Column(cost, (1 - satisfaction) * customers, route)
        if len(self._pool) > _MOST_POOLED:
            self._pool = dict(list(self._pool.items())[-_MOST_POOLED:])

    def _solve(self, incumbent: Plan) -> Plan | None:
        run, columns = self._run, list(self._pool.values())
        costs = np.array([column.cost for column in columns])
        cover, usage, available = self._constraints(columns)
        relaxed = self._optimize.linprog(
            costs, usage, available, cover, np.ones(cover.shape[0]), options=self._options()
        )
        if not relaxed.success:
            return None
        # A route whose reduced cost exceeds the gap is in no plan that beats the incumbent.
        reduced = relaxed.lower.marginals
        order = np.argsort(reduced, kind="stable")[: self._most_routes]
        chosen = order[
            reduced[order] < run.best_score.objective - relaxed.fun - 1e-7 * abs(relaxed.fun)
        ]
        if not len(chosen):
            return None
        limit = self._optimize.LinearConstraint
        solved = self._optimize.milp(
            costs[chosen],
            integrality=1,
            bounds=(0, 1),
            constraints=[
                limit(cover[:, chosen], 1, 1),
                limit(usage[:, chosen], -inf, available),
                limit(costs[chosen], -inf, run.best_score.objective),
            ],
            options=self._options() | {"node_limit": _NODE_LIMIT, "mip_rel_gap": 1e-6},
        )
        import os

        if os.environ.get("SPV"):
            print(
                "SP",
                round(run.progress, 2),
                len(columns),
                len(chosen),
                round(relaxed.fun, 1),
                solved.fun,
                run.best_score.objective,
            )
        return (
            None
            if solved.x is None
            else Plan(tuple(columns[at].route for at in chosen[solved.x > 0.5]))
        )

    def _options(self) -> dict[str, Any]:
        """A time limit only under a budget in seconds: otherwise it would make results vary."""
        seconds = self._run.limits.seconds
        options = {"presolve": False}
        if not seconds:
            return options
        return options | {
            "time_limit": max(1e-3, min(self._time_share * seconds, seconds - self._run.seconds))
        }

    def _constraints(self, columns: list[_Column]) -> tuple[Any, Any, np.ndarray]:
        """What each route covers; what it uses of the fleets and dissatisfaction; their limits."""
        from scipy.sparse import csc_array

        problem = self._run.problem
        stops = [column.route.customers for column in columns]
        rows = np.concatenate(stops) - problem.customers.start
        starts = np.cumsum([0, *map(len, stops)])
        cover = csc_array(
            (np.ones(len(rows)), rows, starts), (len(problem.customers), len(columns))
        )
        available = {vehicle.group: float(vehicle.count) for vehicle in problem.fleet}
        groups = np.array([problem.fleet[column.route.vehicle_type].group for column in columns])
        usage = [groups == group for group in available] + [
            np.array([column.dissatisfaction for column in columns])
        ]
        return (
            cover,
            csc_array(np.array(usage, float)),
            np.array([*available.values(), self._run.scorer.data.allowed_dissatisfaction]),
        )
