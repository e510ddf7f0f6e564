"""The parts of a model that are written as functions, by the user or as built-ins."""

from collections.abc import Callable, Iterator
from typing import Any

from metaroute.model.problem import Problem
from metaroute.model.rules.rule import (
    OF_A_ROUTE,
    OF_THE_PLAN,
    Rule,
    Trait,
    Violation,
    as_before,
)


def limit_violations(problem: Problem, overs: dict[str, float], who: str) -> Iterator[Violation]:
    for name, over in overs.items():
        if over > 0 and over > problem.limit_tolerance(name):  # the first spares finding its scale
            weight = over / problem.limit_scales[name]
            yield Violation(name, over, weight, f"{who} breaks {name} by {over:.4g}")


def _of_ones_own(
    key: str, names: Callable[[Problem], list[str]], traits: Trait, **more: Any
) -> Rule:
    return Rule(key, names, traits, as_before, names=names, is_announced=False, **more)


def _named(kind: str) -> Callable[[Problem], list[str]]:
    return lambda problem: [
        f"the {x} '{name}'" for x, name in problem.rules.own.items() if x == kind
    ]


OWN_COSTS = _of_ones_own(
    "model.costs",
    lambda problem: [f"the cost '{each.name}'" for each in problem.rules.cost_plugins],
    OF_A_ROUTE,
)
OWN_LIMITS = _of_ones_own(
    "model.limits",
    lambda problem: [f"the limit '{each.name}'" for each in problem.rules.limits],
    OF_A_ROUTE,
    timing_violations=lambda problem, shift, who: limit_violations(problem, shift.limits, who),
)
OWN_SATISFACTION = _of_ones_own("a satisfaction of one's own", _named("satisfaction"), OF_A_ROUTE)
OWN_OBJECTIVE = _of_ones_own("an objective of one's own", _named("objective"), OF_THE_PLAN)
OWN_CONSTRAINTS = _of_ones_own(
    "model.constraints",
    lambda problem: [f"the constraint '{name}'" for name in problem.rules.constraints],
    OF_THE_PLAN,
)
