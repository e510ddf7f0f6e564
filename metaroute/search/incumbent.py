"""The best plan of a search so far, and those before it."""

from math import inf
from typing import NamedTuple

from metaroute.engine.scorer import Score
from metaroute.model.plan import Plan
from metaroute.search.budget import Budget

_SAME_COST = 3e-14  # relative: beside a price of 1e12, a kilometre must still count
_SAME_SATISFACTION = 1e-11


class TracePoint(NamedTuple):
    """A new best plan."""

    evaluations: int
    seconds: float
    objective: float
    feasible: bool


class Incumbent:
    def __init__(self) -> None:
        self.plan: Plan | None = None
        self.score = Score(inf, inf, 0.0)
        self.generation = 0  # in which it was found
        self.trace: list[TracePoint] = []

    def is_beaten_by(self, score: Score) -> bool:
        return is_better(score, self.score)

    def keep(self, plan: Plan, score: Score, budget: Budget) -> None:
        self.plan, self.score, self.generation = plan, score, budget.generation
        self.trace.append(
            TracePoint(budget.evaluations, budget.seconds, score.objective, not score.violation)
        )


def is_better(score: Score, other: Score) -> bool:
    """Less violating, then with fewer vehicles if those come first, cheaper, more satisfying."""
    if (score.violation, score.vehicles) != (other.violation, other.vehicles):
        return (score.violation, score.vehicles) < (other.violation, other.vehicles)
    if abs(score.objective - other.objective) > _SAME_COST * abs(score.objective):
        return score.objective < other.objective
    return score.satisfaction > other.satisfaction + _SAME_SATISFACTION
