"""Constraint handlers: one fitness from an objective and a violation.

Violations are in customers' worth, and weights in the problem's `stake`, so one setting suits
instances of any scale.
"""

from collections.abc import Iterable
from math import inf

from metaroute.engine.scorer import Score
from metaroute.extension.component import component
from metaroute.extension.fields import Count, Positive, Share
from metaroute.search.run import Run

_WEIGHT_RANGE = 1e-2, 1e4


@component("constraint_handler")
class StaticPenalty:
    """Adds weight x violation."""

    def __init__(self, run: Run, *, weight: Positive = 10.0) -> None:
        self._unit, self.weight = run.problem.stake, weight

    def __call__(self, objective: float, violation: float) -> float:
        return objective + self.weight * self._unit * violation


@component("constraint_handler")
class AdaptivePenalty(StaticPenalty):
    """A penalty whose weight is steered until the wanted share of offspring is feasible."""

    def __init__(
        self, run: Run, *, weight: Positive = 2.0, feasible_share: Share = 0.5, every: Count = 10
    ) -> None:
        super().__init__(run, weight=weight)
        self._wanted, self._every = feasible_share, every
        self._generations = 0

    def update(self, scores: Iterable[Score]) -> bool:
        self._generations += 1
        if self._generations % self._every:
            return False
        feasible = [not score.violation for score in scores]
        share, before = sum(feasible) / max(1, len(feasible)), self.weight
        self.weight *= 1.2 if share < self._wanted else 0.9
        self.weight = min(max(self.weight, _WEIGHT_RANGE[0]), _WEIGHT_RANGE[1])
        return self.weight != before


@component("constraint_handler")
class FeasibilityFirst:
    """Any feasible plan beats any other; those rank by violation alone (Deb 2000)."""

    def __init__(self, run: Run) -> None:
        self._unit = run.problem.stake
        self._ceiling = self._reported = 2 * self._unit * len(run.problem.customers)

    def __call__(self, objective: float, violation: float) -> float:
        if violation:
            return self._ceiling + self._unit * violation
        self._ceiling = max(self._ceiling, objective)
        return objective

    def update(self, scores: Iterable[Score]) -> bool:
        risen, self._reported = self._ceiling > self._reported, self._ceiling
        return risen


@component("constraint_handler")
def rejection(objective: float, violation: float) -> float:
    """An infeasible plan gets infinite cost, so it loses to every feasible one."""
    return inf if violation else objective
