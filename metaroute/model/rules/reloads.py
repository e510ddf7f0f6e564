"""Loading at a depot, once or several times a day."""

from metaroute.model.problem import Problem
from metaroute.model.rules.rule import OF_A_ROUTE, Rule, any_vehicle, as_before


def _has_releases(problem: Problem) -> bool:
    first = min(each.start for each in problem.fleet)
    return any(problem.places[each].release > first for each in problem.customers)


RELOADS = Rule(
    "reloads", any_vehicle(lambda each: each.multi_trip), OF_A_ROUTE, as_before, is_announced=False
)
RELOADS_AT = Rule(
    "fleet.reloads_at", lambda problem: problem.chooses_reloads, OF_A_ROUTE, as_before
)
LOADING_TIME = Rule(
    "fleet.loading_time",
    any_vehicle(lambda each: each.loading_time),
    OF_A_ROUTE,
    as_before,
    is_announced=False,
)
RELEASES = Rule("release times", _has_releases, OF_A_ROUTE, as_before, is_announced=False)
