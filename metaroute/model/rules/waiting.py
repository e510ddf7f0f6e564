"""Whether a vehicle waits, and whether it chooses when to leave."""

from metaroute.model.rules.rule import OF_A_ROUTE, Rule, as_before

WAITING_COST = Rule(
    "model.waiting_cost",
    lambda problem: problem.rules.waiting_cost,
    OF_A_ROUTE,
    as_before,
    is_announced=False,
)
NO_WAITING = Rule(
    "model.wait: false",
    lambda problem: not problem.rules.wait,
    OF_A_ROUTE,
    as_before,
    is_announced=False,
)
DEPARTURE = Rule(
    "model.departure: best", lambda problem: problem.rules.best_departure, OF_A_ROUTE, as_before
)
PAUSES = Rule("model.pauses", lambda problem: problem.rules.pauses, OF_A_ROUTE, as_before)
