"""Recombination of all the routes that a run has seen."""

from collections.abc import Sequence
from math import inf
from random import Random
from typing import Any, NamedTuple

import numpy as np

from metaroute.engine.shortcuts import ROUTE_POOL
from metaroute.extension.component import component
from metaroute.extension.fields import Count
from metaroute.model.plan import Plan, Route
from metaroute.model.rules.depots import shipped_by_depot
from metaroute.search.incumbent import is_better
from metaroute.search.run import Run

_MOST_POOLED = 20_000
_NODE_LIMIT = 50
_TIME_SHARE = 0.04  # of a budget in seconds, for each call of the solver
_WIDEST_GAP = 0.0075  # from the linear bound; beyond it, the solver takes long and finds nothing
_MOST_FAILURES = 2  # rounds in a row that ran into a limit and found nothing
_SHORTEST_BUDGET = 2 / 3  # in nominal seconds; in less, calling the solver cannot pay
_MOST_CUSTOMERS_ALONE = 2000  # a larger plan has more routes than the solver is given
_CLOSING_SHARE = 0.03
_LARGEST_COST = 1e8
_NO_VEHICLE = -1


class _Column(NamedTuple):
    cost: float
    dissatisfaction: float
    route: Route  # with no vehicle, for a customer who is left out
    shipped: dict[int, float]  # by depot, if depots are chosen


@component("improvement")
class SetPartitioning:
    """Now and then, replaces a child by the cheapest plan made of routes seen so far.

    Up to `times` in a run, an integer program chooses among the `most_routes` most promising
    routes. A population of one plan uses it once, on the routes from the second half of its
    annealing. It does nothing with two vehicles or fewer, with a whole-plan plugin, or with a
    budget under 100,000 evaluations, or fewer where each is slow. It gives up if the program is
    too hard again and again.
    """

    def __init__(self, run: Run, *, times: Count = 5, most_routes: Count = 1000) -> None:
        self._run, self._times, self._most_routes = run, times, most_routes
        self._pending: dict[Route, None] = {}
        self._pool: dict[tuple[int, frozenset[int]], _Column] = {}
        self._rounds = self._failures = 0
        vehicles = sum(vehicle.count for vehicle in run.problem.fleet)
        is_vast = run.population_size == 1 and len(run.problem.customers) > _MOST_CUSTOMERS_ALONE
        has_choice = vehicles > 2 and not is_vast
        is_affordable = run.expected_evaluations >= _SHORTEST_BUDGET * run.scorer.nominal_rate
        if has_choice and is_affordable and ROUTE_POOL.covers(run.scorer.used_rules):
            import scipy.optimize  # slow to load, so only if needed, and not on the clock

            self._optimize = scipy.optimize
            run.listeners.on_plan.append(self._see)
            run.closing_share += _CLOSING_SHARE

    def _see(self, plan: Plan) -> None:
        self._pending.update(dict.fromkeys(plan.routes))
        if len(self._pending) > _MOST_POOLED:
            self._pool_pending()

    def __call__(self, plan: Plan, rng: Random) -> Plan:
        run = self._run
        due = int(run.progress * (self._times + 0.4))  # the last round comes just before the end
        is_bred = run.generation > 0 or run.population_size == 1
        ready = self._pending and is_bred and not run.best_score.violation
        if not ready or not run.scorer.kernels_decide or run.best is None or due <= self._rounds:
            return plan
        self._rounds = due
        run.offer(plan)
        self._see(run.best)
        self._pool_pending()
        combined, solved = self._solve()
        improved = combined is not None and is_better(run.scorer.score(combined), run.best_score)
        self._failures = 0 if improved or solved else self._failures + 1
        if self._failures >= _MOST_FAILURES:
            run.listeners.on_plan.remove(self._see)
        return combined if combined and improved else plan

    def _pool_pending(self) -> None:
        """Keep the cheapest feasible order of each set of customers."""
        routes, self._pending = list(self._pending), {}
        customers, scores = len(self._run.problem.customers), self._run.scorer.route_scores(routes)
        for route, (cost, violation, satisfaction) in zip(routes, scores.tolist(), strict=True):
            key = (route.vehicle_type, frozenset(route.customers))
            if not violation and (key not in self._pool or cost < self._pool[key].cost):
                self._pool[key] = _Column(
                    cost, (1 - satisfaction) * customers, route, self._shipped([route])
                )
        if len(self._pool) > _MOST_POOLED:
            self._pool = dict(list(self._pool.items())[-_MOST_POOLED:])

    def _shipped(self, routes: Sequence[Route]) -> dict[int, float]:
        problem = self._run.problem
        return shipped_by_depot(problem, routes) if problem.rules.chooses_depots else {}

    def _opened(self) -> set[int]:
        """Only the best plan's depots: a choice among them would leave the solver a poor bound."""
        return set(self._shipped(self._run.best.routes if self._run.best else ()))

    def _solve(self) -> tuple[Plan | None, bool]:
        """The best plan found, and whether the solver finished."""
        columns, incumbent = list(self._pool.values()), self._run.best_score.objective
        places, opened = self._run.problem.places, self._opened()
        columns = [each for each in columns if opened.issuperset(each.shipped)]
        incumbent -= sum(places[each].opening_cost for each in opened)
        columns += [
            _Column(places[each].prize or 0.0, 1.0, Route(_NO_VEHICLE, ((each,),)), {})
            for each in sorted(self._run.problem.optional)
        ]
        costs = np.array([column.cost for column in columns])
        if not 1 <= abs(incumbent) <= _LARGEST_COST:  # the solver's tolerances are absolute
            unit = abs(incumbent) / _LARGEST_COST**0.5 or 1.0
            costs, incumbent = costs / unit, incumbent / unit
        cover, usage, available = self._constraints(columns)
        once = np.ones(cover.shape[0])
        relaxed = self._optimize.linprog(
            costs, usage, available, cover, once, options=self._options()
        )
        if not relaxed.success:
            return None, False
        # A route whose reduced cost exceeds the gap is in no plan that beats the incumbent.
        reduced, gap = relaxed.lower.marginals, incumbent - relaxed.fun - 1e-7 * abs(relaxed.fun)
        order = np.argsort(reduced, kind="stable")[: self._most_routes]
        chosen = order[reduced[order] < gap]
        if not len(chosen):
            return None, True
        if len(chosen) == self._most_routes and gap > _WIDEST_GAP * abs(incumbent):
            return None, False
        limits = [
            (cover[:, chosen], 1, 1),
            (usage[:, chosen], -inf, available),
            (costs[chosen], -inf, incumbent),
        ]
        solved = self._optimize.milp(
            costs[chosen],
            integrality=1,
            bounds=(0, 1),
            constraints=[self._optimize.LinearConstraint(*limit) for limit in limits],
            options=self._options() | {"node_limit": _NODE_LIMIT, "mip_rel_gap": 1e-6},
        )
        finished = solved.status in (0, 2)  # optimal, or proven to hold nothing as cheap
        if solved.x is None:
            return None, finished
        routes = (columns[at].route for at in chosen[solved.x > 0.5])
        return Plan(tuple(each for each in routes if each.vehicle_type != _NO_VEHICLE)), finished

    def _options(self) -> dict[str, Any]:
        """A time limit only under a budget in seconds: otherwise it would make results vary."""
        seconds = self._run.budget.limits.seconds
        if not seconds:
            return {"presolve": False}
        allowed = min(_TIME_SHARE * seconds, (seconds - self._run.seconds) / 2)
        return {"presolve": False, "time_limit": max(1e-3, allowed)}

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
        counts = {vehicle.group: vehicle.count for vehicle in problem.fleet}
        group_of = {at: each.group for at, each in enumerate(problem.fleet)} | {_NO_VEHICLE: -1}
        groups = np.array([group_of[column.route.vehicle_type] for column in columns])
        usage = [*(groups == group for group in counts), [each.dissatisfaction for each in columns]]
        available = [*counts.values(), self._run.scorer.data.allowed_dissatisfaction]
        for depot in sorted(self._opened()):
            if (capacity := problem.places[depot].depot_capacity) < inf:
                usage.append([each.shipped.get(depot, 0.0) for each in columns])
                available.append(capacity)
        if problem.rules.vehicles_first:
            usage, available = [*usage, groups >= 0], [*available, self._run.best_score.vehicles]
        return cover, csc_array(np.array(usage, float)), np.array(available)
