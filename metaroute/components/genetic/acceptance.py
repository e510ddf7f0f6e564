"""Whether a child replaces its own parent."""

from collections.abc import Sequence
from math import e, exp, inf, log
from random import Random
from statistics import median
from typing import Annotated, Literal

from pydantic import Field

from metaroute.extension.component import component
from metaroute.extension.fields import Count, Positive
from metaroute.model.errors import InputError

OpenShare = Annotated[float, Field(gt=0, lt=1)]

_END_OVER_START = 0.05


@component("acceptance")
class Annealing:
    """Metropolis: a child worse by d is accepted with probability exp(-d / T).

    T falls from `start` to `end` over the run's budget; or over `generations`; or by `factor`
    each generation. With `repeat` it starts again once cold. After `reheat_after` generations
    without a new best, it goes back up by the share `reheat` of the way that it has cooled.
    """

    def __init__(
        self,
        *,
        cooling: Literal["geometric", "linear", "logarithmic"] = "geometric",
        start: Positive | Literal["auto"] = "auto",
        end: Positive | Literal["auto"] = "auto",
        start_acceptance: OpenShare = 0.3,
        generations: Count | None = None,
        factor: OpenShare | None = None,
        repeat: bool = False,
        reheat_after: Count | None = None,
        reheat: Annotated[float, Field(gt=0, le=1)] = 0.5,
    ) -> None:
        if factor and (generations or cooling != "geometric"):
            raise InputError(
                "acceptance: factor is geometric cooling by generation; drop cooling and"
                " generations"
            )
        if repeat and not (factor or generations):
            raise InputError(
                "acceptance: repeat needs factor or generations, to say how long one cooling takes"
            )
        if start != "auto" and end != "auto" and end > start:
            raise InputError(f"acceptance: end ({end:g}) must not be above start ({start:g})")
        self._cooling, self._start_acceptance = cooling, start_acceptance
        self._start = None if start == "auto" else start
        self._end = None if end == "auto" else end
        self._generations, self._factor, self._repeat = generations, factor, repeat
        self._reheat_after, self._reheat = reheat_after, reheat
        self._generation = self._stale = 0
        self._best = inf
        self._reheated_at = self._reheated_to = 0.0  # positions in the cooling, from 0 to 1
        self.temperature = self._start

    def prepare(self, contests: Sequence[tuple[float, float]], progress: float) -> None:
        """Set this generation's temperature. `contests` are (child's cost, parent's cost) pairs."""
        if self._start is None:
            losses = [child - parent for child, parent in contests if parent < child < inf]
            if not losses:
                return
            self._start = self._accepting(median(losses))
        end = min(self._start, self._end or self._start * _END_OVER_START)
        position = self._position(progress, end / self._start)
        self.temperature = _cooled(
            self._cooling, self._start, end, self._after_reheating(position, contests)
        )
        self._generation += 1

    def _accepting(self, loss: float) -> float:
        return -loss / log(self._start_acceptance)

    def _position(self, progress: float, fall: float) -> float:
        span = log(fall) / log(self._factor) if self._factor else self._generations
        if span is None:
            return progress
        step = self._generation % (int(span) + 1) if self._repeat else self._generation
        return min(1.0, step / span) if span else 1.0

    def _after_reheating(self, position: float, contests: Sequence[tuple[float, float]]) -> float:
        """A reheated run cools again in what is left, so it still ends cold."""
        if self._reheat_after is None:
            return position
        if position < self._reheated_at:  # a repeat has begun
            self._reheated_at = self._reheated_to = 0.0
        since = (
            (position - self._reheated_at) / (1 - self._reheated_at)
            if self._reheated_at < 1
            else 1.0
        )
        effective = self._reheated_to + (1 - self._reheated_to) * since
        least = min((child for child, _ in contests), default=inf)
        self._best, self._stale = (
            min(least, self._best),
            0 if least < self._best else self._stale + 1,
        )
        if self._stale >= self._reheat_after:
            effective *= 1 - self._reheat
            self._stale, self._reheated_at, self._reheated_to = 0, position, effective
        return effective

    def __call__(self, candidate: float, current: float, rng: Random) -> bool:
        if candidate <= current or not self.temperature:
            return candidate <= current
        return rng.random() < exp((current - candidate) / self.temperature)


@component("acceptance")
class Threshold(Annealing):
    """A child passes if it is worse by less than T, which cools as in annealing."""

    def _accepting(self, loss: float) -> float:
        return 2 * self._start_acceptance * loss  # as if losses were uniform about their median

    def __call__(self, candidate: float, current: float, rng: Random) -> bool:
        return candidate <= current or candidate - current < (self.temperature or 0.0)


def _cooled(cooling: str, start: float, end: float, position: float) -> float:
    if cooling == "linear":
        return start + (end - start) * position
    if cooling == "logarithmic":  # start / (1 + c log(1 + k)), with c set to reach `end`
        return start / (1 + (start / end - 1) * log(1 + (e - 1) * position))
    return start * (end / start) ** position
