"""The last net: a search's own score of its plan, held against the reference."""

import logging
from math import inf, isclose

from metaroute.engine.scorer import Score
from metaroute.engine.simulation import costed, fresh_days
from metaroute.model.costing import Costing
from metaroute.model.plan import Plan
from metaroute.model.problem import Problem
from metaroute.model.replay import on_day
from metaroute.search.run import Run

_EXACT, _WITH_CHOSEN_TIMES = 1e-6, 1e-2  # relative differences that mean nothing
_ROUNDING = 1e-13


def audited_costing(run: Run, plan: Plan) -> Costing:
    """The reference's costing of the run's best plan. The run is told of any difference."""
    reported = costing = costed(run.case, plan)
    score = run.best_score
    if reported.outlook:  # the search saw other days, so one of these is held against the reference
        days = next(fresh_days(reported, len(reported.outlook.costs), reported.outlook.seed))
        costing = on_day(reported, days, 0)
        score = Score(reported.outlook.costs[0], costing.violation, costing.satisfaction)
    if run.scorer.own_objective:
        score = score._replace(objective=costing.objective)
    if _differs(score, costing):
        otherwise = "please report this"
        if not times_are_exact(costing.problem):
            otherwise = "the search chose other departures for it than the report did"
        message = (
            f"WARNING: the search scored its plan {_shown(score.objective, not score.violation)},"
            f" but it is {_shown(costing.objective, costing.feasible)}. The plan is reported"
            " rightly, but was chosen by another model. A plugin may give changing answers, or"
            " other ones once compiled (NUMBA_DISABLE_JIT=1 shows that); if none does,"
            f" {otherwise}"
        )
        run.add_notes(message)
        logging.getLogger("metaroute").warning(message)
    return reported


def _shown(objective: float, is_feasible: bool) -> str:
    return f"{objective:.10g}" + (" and infeasible" if not is_feasible else "")


def _differs(score: Score, costing: Costing) -> bool:
    problem, is_feasible = costing.problem, not score.violation
    noise = _EXACT * problem.scales.cost + _ROUNDING * problem.stake * len(problem.customers)
    is_exact = times_are_exact(problem)
    if not (is_exact or is_feasible):  # two timetables may break a limit alike, at any costs
        return costing.feasible
    tolerance = _EXACT if is_exact else _WITH_CHOSEN_TIMES
    is_same = isclose(score.objective, costing.objective, rel_tol=tolerance, abs_tol=noise)
    return not is_same or is_feasible != costing.feasible


def times_are_exact(problem: Problem) -> bool:
    """Whether the kernels and the reference must find equally good timetables."""
    rules = problem.rules
    is_limited = any(each.max_shift < inf for each in problem.fleet)
    is_hard = rules.is_curved or rules.min_satisfaction or rules.route_plugins or is_limited
    is_hard = is_hard or rules.plan_plugins  # they may tell equally cheap timetables apart
    return not (rules.best_departure and is_hard)
