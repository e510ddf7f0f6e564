"""What the vehicles that a search has left idle could do for its plan."""

from metaroute.extension.choice import Choice, choices_in
from metaroute.model.plan import Plan
from metaroute.search.handovers import Handovers, by_cost, by_satisfaction
from metaroute.search.run import Run

IDLE_SAVING = "idle_saving"  # in a result: the share of its cost that the greedy decoder wasted
_WORTH_SAYING = 0.01  # as such a share
_TRIAL_SECONDS = 0.5  # by the scorer's nominal rate, so that the note is repeatable
_STOPS_PER_EVALUATION = 3


def mend(run: Run, plan: Plan) -> None:
    """However short the search was, no plan stays infeasible that an idle vehicle would mend."""
    if not run.best_score.violation:
        return
    run.offer(Handovers(run.scorer, plan).mended())
    if run.best is not plan:
        run.add_notes(
            "the search ended on a plan that broke a limit, so idle vehicles then took over some"
            " of its customers; a larger budget may give a cheaper plan"
        )


def note_greedy_cuts(run: Run, plan: Plan) -> None:
    """The paper's decoder opens a trip only when it must, whatever a full one costs."""
    if not (_cuts_greedily(run.case.config.algorithm) and run.scorer.data.soft):
        return
    score, scorer = run.best_score, run.scorer
    most_stops = _TRIAL_SECONDS * _STOPS_PER_EVALUATION * scorer.nominal_rate
    if score.satisfaction < run.problem.rules.min_satisfaction and score.violation:
        if Handovers(scorer, plan, most_stops).improved(by_satisfaction) != plan:
            run.add_notes(
                "the greedy decoder fills each trip whatever its customers' satisfaction, and"
                " ending one early would raise that; to allow it, set algorithm.decoder: split"
            )
        return
    tried = scorer.score(Handovers(scorer, plan, most_stops).improved(by_cost))
    share = (score.objective - tried.objective) / (abs(score.objective) or 1.0)
    is_as_good = tried.violation <= score.violation and tried.vehicles <= score.vehicles
    if is_as_good and share >= _WORTH_SAYING:
        run.details[IDLE_SAVING] = share


def _cuts_greedily(algorithm: Choice) -> bool:
    decoders = [each for each in choices_in(algorithm) if each.component.kind == "decoder"]
    return bool(decoders) and all(each.name == "greedy" for each in decoders)
