"""Choosing depots by a race: many sets get a short annealing, and the best ones longer ones.

After the progressive filtering of Arnold and Sörensen (2021). A step that opens or closes a depot
moves many customers, and shows its worth only once their routes have settled.
"""

from itertools import islice
from random import Random
from typing import NamedTuple

import numpy as np

from metaroute.components.annealing.depot_sets import Depots, DepotSets
from metaroute.engine.editing.editor import Editor
from metaroute.model.plan import Plan
from metaroute.model.rules.depots import shipped_by_depot
from metaroute.search.improving.cooling import Sizes, batches, cooled
from metaroute.search.improving.leeway import begin_prices, set_leeway
from metaroute.search.run import Run

_STEPS = 15, 50, 170  # of a trial in each round, for each customer
_MOST_ENTRANTS, _SURVIVING_SHARE = 150, 0.3
_RANKING_SHARE = 0.25  # of the race's time, at most, for finding its entrants
_HOTTEST, _COLDEST = 0.7, 0.05  # in mean legs
_BATCHES, _LARGEST_BATCH = 12, 500
_BARRED = 1e3  # what a depot outside the set costs, in stakes
_CLOSE = 0.004  # a finalist so near the winner, as a share of its cost, starts plans too


class _Entrant(NamedTuple):
    value: tuple[float, float]  # the vehicles that count, and the cost with violations priced in
    plan: Plan


class DepotRace:
    """The first call runs the race. Each call returns a finalist's plan."""

    def __init__(self, run: Run, share: float) -> None:
        self._run, self._share, self._editor = run, share, Editor(run.scorer)
        self._finalists: list[Plan] = []
        self._calls = 0

    def __call__(self, plan: Plan, rng: Random) -> Plan:
        if not self._finalists:
            self._finalists = self._race(plan, rng)
        self._calls += 1
        return self._finalists[(self._calls - 1) % len(self._finalists)]

    def _race(self, plan: Plan, rng: Random) -> list[Plan]:
        run, begun = self._run, self._run.budget.spent
        until = begun + _RANKING_SHARE * self._share
        ranked = DepotSets(run.scorer, plan).ranked(
            self._opened(plan),
            lambda: run.budget.is_out_of_time or run.budget.spent > until,
        )
        field = dict.fromkeys(islice(ranked, _MOST_ENTRANTS), Plan(()))
        results = {self._opened(plan): self._judged(plan)}
        for number, steps in enumerate(_STEPS, 1):
            until, tried = begun + self._share * number / len(_STEPS), 0
            for depots, start in field.items():
                if run.finished or (run.budget.spent >= until and tried >= 2):
                    break
                found, tried = self._judged(self._trial(depots, start, steps, rng)), tried + 1
                opened = self._opened(found.plan)
                results[opened] = min(found, results.get(opened, found), key=lambda x: x.value)
            leaders = sorted(results, key=lambda each: results[each].value)
            field = {x: results[x].plan for x in leaders[: max(2, round(_SURVIVING_SHARE * tried))]}
        best, *others = (results[each] for each in leaders)
        most = best.value[0], best.value[1] + _CLOSE * abs(best.value[1])
        return [best.plan, *(each.plan for each in others[:2] if each.value <= most)]

    def _opened(self, plan: Plan) -> Depots:
        return frozenset(shipped_by_depot(self._run.problem, plan.routes))

    def _judged(self, plan: Plan) -> _Entrant:
        """A short annealing may leave a tight set just short of feasible."""
        score, stake = self._run.offer(plan), self._run.problem.stake
        return _Entrant((score.vehicles, score.objective + stake * score.violation), plan)

    def _trial(self, depots: Depots, start: Plan, steps: int, rng: Random) -> Plan:
        run, editor = self._run, self._editor
        is_member = [each in depots for each in run.problem.depots]
        editor.work.depots.opening_costs[:] = np.where(is_member, 0.0, _BARRED * run.problem.stake)
        begin_prices(editor)
        editor.load(start.routes, rng)
        steps *= len(run.problem.customers)
        count, leg = max(_BATCHES, steps // _LARGEST_BATCH), editor.mean_leg()
        positions, turn = np.linspace(0, 1, count).tolist(), batches(run, Sizes(steps // count + 1))
        for position, (size, _) in zip(positions, turn, strict=False):
            set_leeway(editor, position, True)
            editor.anneal(size, cooled(leg * _HOTTEST, leg * _COLDEST, position))
            run.budget.count_improvement(size)
        return editor.best()
