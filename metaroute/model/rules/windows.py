"""When customers want to be served, and what missing that costs."""

from collections.abc import Iterator
from math import inf

from metaroute.model.problem import Problem, Terms
from metaroute.model.rules.rule import OF_A_ROUTE, Rule, as_before


def _all_terms(problem: Problem) -> Iterator[Terms]:
    for spanning, several in zip(problem.terms, problem.windows, strict=True):
        yield from (spanning, *several)


def _is_linear(problem: Problem) -> bool:
    return problem.rules.penalty_name == "linear" and "penalty" not in problem.rules.own


def _has_hard_limits(problem: Problem) -> bool:
    """A depot's opening is none: it is when the vehicles start."""
    opens = any(each.hard_earliest > -inf for each in problem.terms[len(problem.depots) :])
    return opens or any(each.hard_latest < inf for each in _all_terms(problem))


def _charges_earliness(problem: Problem) -> bool:
    """Other shapes may have a fee, which a rate of 0 does not switch off."""
    rates = {each.early_rate for each in _all_terms(problem) if each.window.earliest > 0} - {None}
    return any(rates) or (bool(rates) and not _is_linear(problem))


def _allows_lateness(problem: Problem) -> bool:
    return any(each.window.latest < each.hard_latest for each in _all_terms(problem))


def _shapes_penalties(problem: Problem) -> bool:
    return not _is_linear(problem) and (_charges_earliness(problem) or _allows_lateness(problem))


HARD_WINDOWS = Rule(
    "hard time windows", _has_hard_limits, OF_A_ROUTE, as_before, is_announced=False
)
LATENESS = Rule(
    "soft windows that may be missed",
    _allows_lateness,
    OF_A_ROUTE,
    as_before,
    way_round="set model.windows: hard",
    is_announced=False,
)
EARLINESS = Rule(
    "soft windows with a penalty for earliness",
    _charges_earliness,
    OF_A_ROUTE,
    as_before,
    way_round="set model.penalty.early: 0",
    is_announced=False,
)
PENALTY_SHAPE = Rule(
    "a penalty other than linear",
    _shapes_penalties,
    OF_A_ROUTE,
    as_before,
    names=lambda problem: [f"the penalty '{problem.rules.penalty_name}'"],
    is_announced=False,
)
SEVERAL_WINDOWS = Rule(
    "several windows", lambda problem: problem.has_several_windows, OF_A_ROUTE, as_before
)
