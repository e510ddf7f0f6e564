"""Loads beyond one kind that is delivered."""

from metaroute.model.problem import Problem
from metaroute.model.rules.rule import OF_A_ROUTE, OF_KNOWN_LOADS, Rule, as_before


def _has_pickups(problem: Problem) -> bool:
    """For the depot: those of shipments do not count."""
    customers = (each for each in problem.customers if each not in problem.partners)
    return any(any(problem.places[each].pickups) for each in customers)


SEVERAL_LOADS = Rule(
    "several kinds of load", lambda problem: len(problem.load_kinds) > 1, OF_A_ROUTE, as_before
)
PICKUPS = Rule("model.pickups", _has_pickups, OF_KNOWN_LOADS, as_before)
