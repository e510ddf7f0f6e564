"""The last net: a search's own score of its plan, held against the reference."""

import logging
from math import isclose

from metaroute.engine.scorer import Score
from metaroute.engine.simulation import costed, fresh_days
from metaroute.model.costing import Costing
from metaroute.model.plan import Plan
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
        message = (
            f"WARNING: the search scored its plan {_shown(score.objective, not score.violation)},"
            f" but it is {_shown(costing.objective, costing.feasible)}. The plan is reported"
            " rightly, but was chosen by another model. A plugin may give changing answers, or"
            " other ones once compiled (NUMBA_DISABLE_JIT=1 shows that); if none does, please"
            " report this"
        )
        run.add_notes(message)
        logging.getLogger("metaroute").warning(message)
    return reported


def _shown(objective: float, is_feasible: bool) -> str:
    return f"{objective:.10g}" + (" and infeasible" if not is_feasible else "")


def _differs(score: Score, costing: Costing) -> bool:
    problem, is_feasible = costing.problem, not score.violation
    noise = _EXACT * problem.scales.cost + _ROUNDING * problem.stake * len(problem.customers)
    if problem.rules.best_departure:  # the kernels' times are real ones, but may not be the best
        least = costing.objective - _WITH_CHOSEN_TIMES * abs(costing.objective) - noise
        return is_feasible and (not costing.feasible or score.objective < least)
    is_same = isclose(score.objective, costing.objective, rel_tol=_EXACT, abs_tol=noise)
    return not is_same or is_feasible != costing.feasible
