"""One vehicle's best timetable, with the costs and limits of one's own.

Those can depend on any of its times, so they are met by moving one departure after another.
"""

from bisect import bisect
from math import inf

from metaroute.model.driving.departure import earliest
from metaroute.model.problem import TOLERANCE
from metaroute.model.timing.day import Day, Timetable, is_better
from metaroute.model.timing.labels import Bounds, cheapest, departures_to_try

_MOST_SWEEPS = 3
_PAUSES_TRIED = 3  # either side of the present one
_PROBE = 1e-3  # of the way to the next time tried


def unbounded(day: Day) -> Bounds:
    return [(-inf, inf)] * len(day.stages)


def best_timetable(day: Day, rate: float, bounds: Bounds) -> Timetable | None:
    """With dissatisfaction at this price. Under plugins, the bounds hold only for its start."""
    departures = cheapest(day, rate, bounds)
    if departures is None or not _needs_sweeps(day):
        return None if departures is None else day.held(departures)
    best = day.judged(earliest(day.problem, day.route, day.rests))
    for holds in ([-inf] * len(departures), departures)[: len(departures)]:
        found = _Sweep(day, rate, holds).run()
        best = found if is_better(found.merits, best.merits, rate) else best
    built_in = day.held(departures)
    return built_in if is_better(built_in.merits, best.merits, rate) else best


def _needs_sweeps(day: Day) -> bool:
    """They also refine a curve's minimum, and break the ties that a floor chooses between."""
    rules = day.problem.rules
    if not rules.route_plugins:
        return False
    return rules.is_curved or rules.shares_floor or not day.plugins_ignore_times


class _Sweep:
    def __init__(self, day: Day, rate: float, holds: list[float]) -> None:
        self._day, self._rate, self._holds = day, rate, list(holds)
        self._best, self._times = day.held(holds), departures_to_try(day, unbounded(day))

    def run(self) -> Timetable:
        for _ in range(min(_MOST_SWEEPS, len(self._holds))):
            before = self._best
            for stage in reversed(range(len(self._holds))):
                self._move(stage)
            if self._best is before:
                break
        return self._best

    def _tried(self, stage: int, time: float) -> Timetable:
        holds = [*self._holds[:stage], time, *self._holds[stage + 1 :]]
        found = self._day.held(holds)
        if is_better(found.merits, self._best.merits, self._rate):
            self._best, self._holds = found, holds
        return found

    def _move(self, stage: int) -> None:
        """Try its turning points; then slide from the best, and from any beside a broken limit."""
        times = self._times[stage]
        if self._day.stages[stage].is_pause:
            at = bisect(times, self._best.departures[stage])
            times = times[max(0, at - _PAUSES_TRIED) : at + _PAUSES_TRIED]
        times = sorted({self._day.stages[stage].earliest, self._best.departures[stage], *times})
        found = [self._tried(stage, time) for time in times]
        best = self._best
        for at, own in enumerate(found):
            for other in (each for each in (at - 1, at + 1) if 0 <= each < len(times)):
                borders = own.merits.violation == 0 < found[other].merits.violation
                if borders or own.departures == best.departures:
                    self._slide(stage, times[at], own, times[other] - times[at])

    def _slide(self, stage: int, time: float, own: Timetable, way: float) -> None:
        """At most so far, in steps that halve."""

        def gains(found: Timetable) -> bool:
            return is_better(found.merits, own.merits, self._rate)

        if abs(way) * _PROBE <= TOLERANCE or not gains(self._tried(stage, time + _PROBE * way)):
            return
        step = way / 2
        while abs(step) > 2 * TOLERANCE:
            for moved in (time + step, time - step):
                if moved <= self._day.stages[stage].latest and gains(
                    found := self._tried(stage, moved)
                ):
                    time, own = moved, found
                    break
            step /= 2
