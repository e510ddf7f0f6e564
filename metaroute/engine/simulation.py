"""Costing a plan on fresh days."""

from collections.abc import Iterator
from dataclasses import replace
from math import inf

import numpy as np

from metaroute.config.case import Case
from metaroute.engine.packing.data import tour_of
from metaroute.engine.packing.scenarios import FRESH, packed
from metaroute.engine.scorer import Scorer
from metaroute.extension.choice import blaming
from metaroute.kernels.compiler.struct import Array
from metaroute.kernels.costing.data import LOADED_LEGS, Route, Scenarios
from metaroute.kernels.costing.route import new_route
from metaroute.kernels.scheduling import replay
from metaroute.kernels.scheduling.expectation import simulate_route
from metaroute.model.costing import REST, Costing, Holds, cost_parts
from metaroute.model.plan import Plan
from metaroute.model.replay import on_day, outlook_by_reference, poisson_refills
from metaroute.model.rules.rule import rules_of
from metaroute.model.rules.uncertainty import KERNEL_REPLAYS
from metaroute.model.uncertainty import BANDS, Days, Outlook, Uncertainty, draw_days

_CELLS_AT_ONCE, _DAYS_FOR_BANDS = 2**18, 2000
_DAYS_IN_PYTHON = 1000  # at most, where only the reference can cost a day


def costed(case: Case, plan: Plan, holds: Holds | None = None) -> Costing:
    """As `Case.cost`; but under uncertainty, the objective is the expected one."""
    return case.reported(with_outlook(case, case.cost(plan, holds)))


def with_outlook(case: Case, planned: Costing) -> Costing:
    if not (risk := case.problem.uncertainty):
        return planned
    is_in_python = case.config.model.objective.component.kernel is None
    is_in_python = is_in_python or not KERNEL_REPLAYS.covers(rules_of(case.problem))
    samples = min(risk.samples, _DAYS_IN_PYTHON) if is_in_python else risk.samples
    costing = replace(planned, outlook=outlook_of(case, planned, samples, 0))
    vars(costing)["shifts"] = planned.shifts
    return costing


def fresh_days(planned: Costing, samples: int, seed: int) -> Iterator[Days]:
    """In blocks. What a new plan has left as it was went as planned."""
    problem = planned.problem
    risk, demands = problem.uncertainty or Uncertainty(), [x.demand for x in problem.places]
    size, past = max(1, _CELLS_AT_ONCE // len(demands)), planned.settled
    for block, first in enumerate(range(0, samples, size)):
        days = draw_days(risk, demands, min(size, samples - first), FRESH, seed, block)
        days.arriving[past] = days.serving[past] = 1.0
        yield days


def outlook_of(case: Case, planned: Costing, samples: int, seed: int) -> Outlook:
    if not KERNEL_REPLAYS.covers(rules_of(planned.problem)):
        with blaming(case.config.choices):
            return outlook_by_reference(planned, fresh_days(planned, samples, seed), seed)
    simulator = _Simulator(case, planned)
    with blaming(case.config.choices):
        for days in fresh_days(planned, samples, seed):
            simulator.run(days)
    return simulator.outlook(seed)


class _Simulator:
    def __init__(self, case: Case, planned: Costing) -> None:
        self._planned, self._problem = planned, planned.problem
        self._objective = case.config.model.objective.component.kernel
        self._scorer = Scorer(case, replays=True)
        self._route = new_route(self._scorer.data)
        self._parts, self._own_costs = list[Array](), list[float]()
        self._late = dict.fromkeys(planned.plan.customers, 0)
        self._arrivals = {each: list[float]() for each in planned.plan.customers}

    def run(self, days: Days) -> None:
        count, data = days.arriving.shape[1], self._scorer.data
        scenarios = packed(data, self._problem, days, count)
        self._parts.append(np.zeros((len(scenarios.parts), count)))
        for at in range(len(self._planned.shifts)):
            self._run_route(scenarios, self._as_planned(at))
        if self._objective is None:
            self._own_costs += [on_day(self._planned, days, day).objective for day in range(count)]

    def _as_planned(self, at: int) -> Route:
        own, route, depots = self._route, self._planned.plan.routes[at], self._problem.depots
        stops, kept = np.array(tour_of([route])[1:]), self._planned.shifts[at].kept()
        own.vehicle_type, own.count, own.stops[: len(stops)] = route.vehicle_type, len(stops), stops
        own.holds[:], own.rests[: len(kept.rests)] = -inf, kept.rests
        own.holds[np.flatnonzero(stops >= len(depots))] = kept.holds
        return own

    def _run_route(self, scenarios: Scenarios, route: Route) -> None:
        arrivals = np.empty((route.count, scenarios.count))
        simulate_route(self._scorer.data, scenarios, route, self._parts[-1], arrivals)
        self._scorer.raise_plugin_failure()
        for index, stop in enumerate(route.stops[: route.count].tolist()):
            if stop in self._late:
                self._late[stop] += int(scenarios.planned["late"][index])
                wanted = _DAYS_FOR_BANDS - len(self._arrivals[stop])
                self._arrivals[stop] += arrivals[index, :wanted].tolist()

    def outlook(self, seed: int) -> Outlook:
        planned, problem, by_day = self._planned, self._problem, np.hstack(self._parts)
        unhappiness = by_day[replay.UNHAPPINESS] * problem.mean_weight
        parts = self._parts_by_day(by_day, unhappiness)
        costs = np.array(self._own_costs) if self._own_costs else sum(parts.values())
        if self._own_costs and not np.allclose(rest := costs - sum(parts.values()), 0):
            parts[REST] = np.asarray(rest)
        expected, risk = float(np.mean(costs)), problem.uncertainty
        if risk and risk.is_poisson and not self._own_costs:
            is_charged = self._objective != LOADED_LEGS
            exact = sum(
                (there if is_charged else 0.0) + back for there, back in poisson_refills(planned)
            )
            expected += exact - float(parts["refills"].mean())
        served = sum(map(problem.weight, planned.plan.customers))
        total = served + sum(map(problem.weight, planned.unserved))
        return Outlook(
            seed,
            costs,
            {name: float(each.mean()) for name, each in parts.items()},
            expected,
            (served - unhappiness) / total if total else np.ones_like(unhappiness),
            {place: 1 - late / len(unhappiness) for place, late in self._late.items()},
            {place: np.percentile(x, BANDS).tolist() for place, x in self._arrivals.items()},
        )

    def _parts_by_day(self, by_day: Array, unhappiness: Array) -> dict[str, Array]:
        planned, rules = self._planned, self._problem.rules
        plugins = dict(zip(rules.cost_plugins, by_day[replay.TERMS :], strict=True))
        terms = {
            each.name: plugins.get(each, (each.dissatisfaction_price or 0.0) * unhappiness)
            for each in rules.costs
        }
        count = len(planned.parts) - len(terms) - bool(planned.rest)
        built_in = dict(list(planned.parts.items())[:count])
        if self._objective == LOADED_LEGS:
            built_in["transport"] = planned.loaded_transport_cost
        rows = {"penalty": replay.PENALTY, "waiting": replay.WAITING, "time": replay.TIME}
        risk = self._problem.uncertainty
        rows |= {"refills": replay.REFILLS} if risk and risk.demand else {}
        parts = cost_parts(built_in | {name: by_day[row] for name, row in rows.items()}, terms)
        return {name: np.broadcast_to(each, unhappiness.shape) for name, each in parts.items()}
