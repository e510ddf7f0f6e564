"""Rules for `stop.when`, beside the budgets that `stop` has keys for."""

from metaroute.extension.component import component
from metaroute.extension.fields import Share
from metaroute.search.run import Run


@component("stopping")
def first_feasible(run: Run) -> bool:
    """Stops at the first feasible plan."""
    return not run.best_score.violation


@component("stopping")
def converged(run: Run, *, diversity: Share = 0.05) -> bool:
    """Stops when the share of distinct costs in the population falls to `diversity`."""
    return bool(run.logbook) and run.logbook[-1]["diversity"] <= diversity
