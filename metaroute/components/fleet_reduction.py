"""Removing routes from a starting plan, where the fewest vehicles come first."""

from math import ceil, inf
from random import Random

from metaroute.bridge.editor import Editor
from metaroute.model.plan import Plan
from metaroute.model.problem import Problem
from metaroute.search.run import Run

_STEPS_PER_BATCH = 200
_STEPS_PER_CUSTOMER = 3000  # for the whole reduction, if no budget says how much there is
_LATER_SHARE = 0.05  # of the first plan's effort, for each further starting plan
TEMPERATURE, PRICES, PATIENCE, QUICK = 0.3, 10.0, 10**9, 5


class FleetReduction:
    """Anneals with one vehicle fewer, at rising prices for broken limits, until none is broken."""

    def __init__(self, run: Run, share: float) -> None:
        self._run, self._share, self._editor = run, share, Editor(run.scorer)
        self._fewest_possible, self._is_first = _lower_bound(run.problem), True

    def __call__(self, plan: Plan, rng: Random) -> Plan:
        run, data = self._run, self._run.scorer.data
        share = self._share * (1 if self._is_first else _LATER_SHARE)
        until = run.budget.spent + share
        steps = (
            share * _STEPS_PER_CUSTOMER * data.customers if run.expected_evaluations == inf else inf
        )
        last_step, score = run.evaluations + steps, run.offer(plan)
        fewest = self._fewest_possible if self._is_first else run.best_score.vehicles
        self._is_first = False
        while score.violation or score.vehicles > fewest:
            vehicles = data.most_routes if score.violation else score.vehicles - 1
            found = self._fitted_into(vehicles, plan, rng, until, last_step)
            if found is None or (score := run.offer(found)).violation:
                break
            plan = found
        return plan if len(plan.routes) <= data.most_routes or run.best is None else run.best

    def _fitted_into(
        self, vehicles: int, plan: Plan, rng: Random, until: float, last_step: float
    ) -> Plan | None:
        run, editor, data = self._run, self._editor, self._run.scorer.data
        if not vehicles:
            return Plan(())
        allowed, data.most_routes = data.most_routes, vehicles
        try:
            editor.scale_prices(PRICES)
            editor.annealer.quick_moves = QUICK
            editor.load(sorted(plan.routes, key=lambda each: -len(each.customers)), rng)
            while editor.annealer.best_violation:
                steps = int(
                    min(
                        1 if run.scorer.calls_python else _STEPS_PER_BATCH,
                        run.budget.evaluations_left - 1,
                    )
                )
                if (
                    run.finished
                    or steps < 1
                    or run.budget.spent >= until
                    or run.evaluations >= last_step
                ):
                    return None
                editor.anneal(steps, TEMPERATURE * data.cost_scale)
                run.budget.count_improvement(steps)
            return editor.best()
        finally:
            data.most_routes = allowed


def _lower_bound(problem: Problem) -> int:
    """From the loads of those who must be served."""
    places = [problem.places[each] for each in problem.customers if each not in problem.optional]
    bound = int(bool(places))
    for kind in range(
        0 if any(each.multi_trip for each in problem.fleet) else len(problem.load_kinds)
    ):
        load = max(
            sum(each.demands[kind] for each in places), sum(each.pickups[kind] for each in places)
        )
        bound = max(bound, ceil(load / max(each.capacities[kind] for each in problem.fleet) - 1e-6))
    return bound
