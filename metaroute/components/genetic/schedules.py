"""Rates that change as a run goes from progress 0 to 1."""

from metaroute.extension.component import component
from metaroute.extension.fields import Share
from metaroute.search.generations.rates import Standing


@component("schedule")
def constant(progress: float, *, value: Share) -> float:
    """Always `value`. A plain number means this."""
    return value


@component("schedule")
def linear(progress: float, *, start: Share, end: Share) -> float:
    """From `start` to `end` in a straight line."""
    return start + (end - start) * progress


@component("schedule")
def three_stage(progress: float, *, early: Share = 0.8, late: Share = 0.05) -> float:
    """The paper's: `early` for the first third, then 1 - progress, then `late`."""
    if progress < 1 / 3:
        return early
    return 1 - progress if progress < 2 / 3 else late


@component("schedule")
def by_fitness(
    progress: float, standing: Standing, *, most: Share = 1.0, least: Share = 0.005
) -> float:
    """Srinivas and Patnaik's (1994): `most` from the mean cost up, falling to `least` at the best.

    They take 1 as `most` for crossover, and 0.5 for mutation.
    """
    if standing.cost >= standing.mean or standing.mean <= standing.best:
        return most
    return max(
        least, most * max(0.0, standing.cost - standing.best) / (standing.mean - standing.best)
    )
