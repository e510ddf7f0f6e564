"""How customers rate their service, and what the plan owes them."""

from metaroute.model.problem import Problem
from metaroute.model.rules.rule import OF_A_ROUTE, OF_THE_PLAN, Rule, as_before


def _prices_of_dissatisfaction(problem: Problem) -> list[str]:
    rules = problem.rules
    return [f"the cost '{each.name}'" for each in rules.costs if each not in rules.cost_plugins]


FLOOR = Rule(
    "model.min_satisfaction",
    lambda problem: problem.rules.min_satisfaction,
    OF_THE_PLAN,
    as_before,
    is_announced=False,
)
WEIGHTS = Rule("model.satisfaction_weight", lambda problem: problem.weights, OF_A_ROUTE, as_before)
DISSATISFACTION = Rule(
    "a price on dissatisfaction",
    _prices_of_dissatisfaction,
    OF_A_ROUTE,
    as_before,
    names=_prices_of_dissatisfaction,
    is_announced=False,
)
