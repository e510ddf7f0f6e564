"""One plan's turn at a search: its steps in batches, and the temperature of each."""

from collections.abc import Iterator
from math import inf
from time import perf_counter
from typing import NamedTuple

from metaroute.search.run import Run

_MOST_GROWTH = 4  # from one batch to the next


class Sizes(NamedTuple):
    """Of batches, in steps. They stay as the `first` is, unless there is an aim for them.

    Only under a time limit do they aim at `seconds`, since the clock must not steer any other run.
    Without one they aim at `evaluations`, which is for steps that count as several.
    """

    first: float
    largest: float = inf
    seconds: float = 0.0
    evaluations: float = 0.0


class Batch(NamedTuple):
    steps: int
    position: float  # in the turn, from 0 to 1


def batches(run: Run, sizes: Sizes, length: float = inf, share: float = inf) -> Iterator[Batch]:
    """Until `length` steps are taken, or this `share` of the budget is spent.

    The position follows whichever comes first, so a turn that is cut short still ends cold.
    """
    budget, begun, size, done = run.budget, run.budget.spent, sizes.first, 0
    # One evaluation is kept back, for the loop to cost the plan.
    while share > 0 and not run.finished and budget.evaluations_left > 1:
        position = max(done / length, (budget.spent - begun) / share)
        if position >= 1:
            return
        room = length - done if sizes.evaluations else budget.evaluations_left - 1
        steps = int(max(1, min(size, sizes.largest, room)))
        started, evaluations = perf_counter(), budget.evaluations
        yield Batch(steps, position)
        done += steps
        if budget.limits.seconds and sizes.seconds:
            size = steps * min(_MOST_GROWTH, sizes.seconds / (perf_counter() - started))
        elif sizes.evaluations:
            taken = max(1, budget.evaluations - evaluations)
            size = steps * min(_MOST_GROWTH, sizes.evaluations / taken)


def cooled(hottest: float, coldest: float, position: float) -> float:
    """It falls geometrically, and never rises."""
    return hottest * min(1.0, coldest / (hottest or 1.0)) ** position
