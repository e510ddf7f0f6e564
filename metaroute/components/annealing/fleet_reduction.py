"""Removing routes from a starting plan, where vehicles come first or cost much."""

from collections.abc import Iterator
from itertools import takewhile
from math import ceil, inf
from random import Random

import numpy as np

from metaroute.engine.editing.editor import Editor
from metaroute.kernels.compiler.jit import precompile
from metaroute.kernels.improving.absences import Absences, begin_fitting, fit_in
from metaroute.model.plan import Plan
from metaroute.model.problem import Problem
from metaroute.search.improving.cooling import Batch, Sizes, batches
from metaroute.search.run import Run

_STEPS_PER_BATCH = 200
_STEPS_PER_CUSTOMER = 3000  # for the whole reduction, if no budget says how much there is
_LATER_SHARE = 0.05  # of the first plan's effort, for each further starting plan
_FORBIDDING, _STRICT_PRICES = 1e4, 1e12  # in customers' worth of cost
_PRICES, _TEMPERATURE = (30.0, 100.0, 10.0), 1.0  # likewise
_BATCHES_PER_SPELL = 20
_COSTLY_VEHICLE = 4.0  # in customers' worth of cost; an annealing hardly ever gives one up


def reduction_pays(problem: Problem) -> bool:
    cheapest, is_alike = min(x.fixed_cost for x in problem.fleet), not problem.fleet[-1].group
    is_costly = (
        is_alike and not problem.optional and cheapest >= _COSTLY_VEHICLE * problem.scales.cost
    )
    return problem.rules.vehicles_first or is_costly


class FleetReduction:
    """Tries for one vehicle fewer, again and again, by two searches that take turns.

    One lets customers wait, and is mostly the quicker. The other anneals with limits broken at a
    price, and so also finds plans that cannot be built one customer at a time.
    """

    def __init__(self, run: Run, share: float) -> None:
        self._run, self._share = run, share
        self._fewest_possible, self._is_first = _lower_bound(run.problem), True
        self._annealing, self._waiting = Editor(run.scorer), Editor(run.scorer)
        self._waiting.scale_prices(_STRICT_PRICES)
        places = len(run.problem.places)
        self._absences = Absences(
            annealer=self._waiting.annealer,
            forbidding=_FORBIDDING * run.problem.stake,
            counts=np.zeros(places),
            absent=np.zeros(places),
            missed=np.zeros(places),
        )
        precompile(begin_fitting, self._absences, 0)
        precompile(fit_in, self._absences, 0)

    def __call__(self, plan: Plan, rng: Random) -> Plan:
        run, data = self._run, self._run.scorer.data
        score = run.offer(plan)
        turn = self._batches(self._share * (1 if self._is_first else _LATER_SHARE))
        fewest = self._fewest_possible if self._is_first else len((run.best or plan).routes)
        self._is_first = False
        while score.violation or len(plan.routes) > fewest:
            allowed = data.most_routes
            data.most_routes = allowed if score.violation else len(plan.routes) - 1
            try:
                found = self._fitted(plan, turn, rng) if data.most_routes else Plan(())
            finally:
                data.most_routes = allowed
            if found is None or (score := run.offer(found)).violation:
                break
            plan = found
        return plan if len(plan.routes) <= data.most_routes or run.best is None else run.best

    def _batches(self, share: float) -> Iterator[Batch]:
        """Until this share of the budget is spent."""
        run, until = self._run, self._run.budget.spent + share
        expected, length = run.expected_evaluations, inf
        if expected == inf:
            length = share * _STEPS_PER_CUSTOMER * len(run.problem.customers)
        size = min(_STEPS_PER_BATCH, run.scorer.nominal_rate // 300, share * expected // 100)
        return takewhile(lambda _: run.budget.spent < until, batches(run, Sizes(size), length))

    def _fitted(self, plan: Plan, turn: Iterator[Batch], rng: Random) -> Plan | None:
        """Into the routes that are allowed now. The shortest make way."""
        run, annealing, waiting = self._run, self._annealing, self._waiting
        routes = sorted(plan.routes, key=lambda each: -len(each.customers))
        is_sound = not run.scorer.score(plan).violation
        begin_fitting(self._absences, waiting.take_up(routes if is_sound else (), rng))
        annealing.load(routes, rng)
        for number, (steps, _) in enumerate(turn):
            spell = number // _BATCHES_PER_SPELL
            if spell % 4 < 3:
                run.budget.count_improvement(max(1, fit_in(self._absences, steps)))
                run.scorer.raise_plugin_failure()
                if not self._absences.absent_count:
                    return waiting.plan()
            else:
                annealing.scale_prices(_PRICES[spell // 4 % len(_PRICES)])
                annealing.anneal(steps, _TEMPERATURE * run.problem.scales.cost)
                run.budget.count_improvement(steps)
                if not annealing.annealer.best_violation:
                    return annealing.best()
        return None


def _lower_bound(problem: Problem) -> int:
    """From the loads of those who must be served."""
    places = [problem.places[each] for each in problem.needed if each not in problem.partners]
    bound = int(bool(problem.needed or problem.groups))
    if any(each.multi_trip for each in problem.fleet):
        return bound
    for kind in range(len(problem.load_kinds)):
        delivered = sum(each.demands[kind] for each in places)
        collected = sum(each.pickups[kind] for each in places)
        capacity = max(each.capacities[kind] for each in problem.fleet)
        bound = max(bound, ceil(max(delivered, collected) / capacity - 1e-6))
    return bound
