"""Under a whole-plan objective or constraint the kernels only propose, and this rates."""

from collections.abc import Callable
from typing import NamedTuple

from metaroute.engine.scorer import Score
from metaroute.model.plan import Plan
from metaroute.search.incumbent import is_better
from metaroute.search.run import Run

VEHICLE_PRICE = 10.0  # if they come first, in units
_RISE, _URGENT_RISE = 1.003, 1.05  # of the price; the second while no feasible plan is known
_HIGHEST_PRICE = 1e12


class Easing(NamedTuple):
    """How the price of a violation falls while the current plan is feasible."""

    factor: float
    lowest: float


class Judge:
    """It knows the current plan and the best one.

    A plugin's units are unknown, so its user sets `in_units` and `violation_in_units`. They turn a
    change of the objective, and of the violation, into a number near 1 for a usual step.
    """

    def __init__(self, run: Run, plan: Plan, score: Score, easing: Easing) -> None:
        self._run, self._easing, self._price = run, easing, 1.0
        self.plan, self.score = plan, score
        self.best, self.best_score = plan, score
        self.in_units: Callable[[float], float] = float
        self.violation_in_units: Callable[[float], float] = float

    def rate(self, plan: Plan) -> Score:
        score = self._run.offer(plan)
        if is_better(score, self.best_score):
            self.best, self.best_score = plan, score
        return score

    def loss(self, score: Score) -> float:
        """Against the current plan, in units. Saving a vehicle by breaking a limit does not pay."""
        loss = self.in_units(score.objective - self.score.objective)
        if not score.violation:
            loss += VEHICLE_PRICE * (score.vehicles - self.score.vehicles)
        return loss + self._price * self.violation_in_units(score.violation - self.score.violation)

    def go_to(self, plan: Plan, score: Score) -> None:
        self.plan, self.score = plan, score

    def adapt_price(self) -> None:
        """Call it once a step. It steers the price until half the steps are feasible."""
        if self.score.violation:
            rise = _URGENT_RISE if self.best_score.violation else _RISE
            self._price = min(self._price * rise, _HIGHEST_PRICE)
        else:
            self._price = max(self._price * self._easing.factor, self._easing.lowest)
