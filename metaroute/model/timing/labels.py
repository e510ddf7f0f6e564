"""The best timetable by the built-in costs: a dynamic program over a day's stages.

Where costs are piecewise linear in time, some best timetable has every run of stages that follow
each other at once pinned by a turning point, or by the limit on the shift (Ibaraki et al. 2005;
Vidal et al. 2015). So each stage need try only its own turning points, the departures that lead
to later ones, and leaving at once. Curved costs are then followed in ever smaller steps.
"""

from collections.abc import Iterable, Sequence
from heapq import heappop, heappush
from itertools import pairwise
from math import inf
from typing import NamedTuple

from metaroute.model.driving.service import excess
from metaroute.model.timing.day import NOISE, Day, Merits, is_better
from metaroute.model.timing.legs import departure_for

Bounds = Sequence[tuple[float, float]]  # on each stage's departure
Way = tuple[Merits, float, "Label | None"]  # to leave at that time, after that label
Times = list[list[float]]  # the departures to try, by stage

_MOST_TIMES, _MOST_PARTS = 1500, 8  # in all stages; and between two of them, on a curve
_PARTS_OF_BOX, _FINEST_BOX, _MOST_BOXES = 4, 1e-4, 60  # the second as a share of the first box


class Label(NamedTuple):
    """A day up to the end of some stage."""

    merits: Merits
    ready: float  # to go on
    departure: float  # of that stage
    previous: "Label | None"

    @property
    def departures(self) -> list[float]:
        label, departures = self, [self.departure]
        while label.previous:
            label = label.previous
            departures.append(label.departure)
        return departures[::-1]


def cheapest(day: Day, rate: float, bounds: Bounds) -> list[float] | None:
    """Its departures, with dissatisfaction at this price; None if the bounds allow none."""
    if not day.problem.rules.is_curved:
        best = _within_shift(day, rate, bounds, 1)
        return best.departures if best else None
    times = departures_to_try(day, bounds)
    parts = max(1, min(_MOST_PARTS, _MOST_TIMES // (1 + sum(map(len, times)))))
    best = _within_shift(day, rate, bounds, parts)
    widest = max((b - a for each in times for a, b in pairwise(each)), default=0.0) / parts
    return _followed(day, rate, bounds, best, widest) if best else None


def _followed(day: Day, rate: float, bounds: Bounds, best: Label, widest: float) -> list[float]:
    """Search a box around the best departures, and shrink it once they stay inside."""
    reach = widest
    for _ in range(_MOST_BOXES):
        centre = best.departures
        if reach <= _FINEST_BOX * widest:
            break
        box = [
            (max(low, time - reach), min(high, time + reach))
            for time, (low, high) in zip(centre, bounds, strict=True)
        ]
        found = _within_shift(day, rate, box, _PARTS_OF_BOX)
        if found and is_better(found.merits, best.merits, rate):
            best = found
        if max(abs(a - b) for a, b in zip(centre, best.departures, strict=True)) < 0.99 * reach:
            reach /= _PARTS_OF_BOX
    return best.departures


def departures_to_try(day: Day, bounds: Bounds, end: float = inf) -> Times:
    """But for leaving at once. One of them ends the day at `end`."""
    times, later = Times(), [end]
    for stage, (low, high) in zip(day.stages[::-1], bounds[::-1], strict=True):
        low, high = max(low, stage.earliest), min(high, stage.latest)
        own = [low, high, *stage.turning_points, *(departure_for(stage.legs, x) for x in later)]
        later = _distinct(each for each in own if low - NOISE <= each <= high + NOISE)
        times.append(later)
    return times[::-1]


def _distinct(times: Iterable[float]) -> list[float]:
    """Sorted, and finite."""
    ordered = [-inf, *sorted(each for each in times if each < inf)]
    return [later for earlier, later in pairwise(ordered) if later - earlier > NOISE]


def _divided(times: list[float], parts: int) -> list[float]:
    steps = [(a, (b - a) / parts) for a, b in pairwise(times)]
    return [*(time + at * step for time, step in steps for at in range(parts)), *times[-1:]]


def _best_label(day: Day, rate: float, bounds: Bounds, parts: int, end: float) -> Label | None:
    """Working past `end` is a violation."""
    problem, time_cost = day.problem, day.vehicle.time_cost
    labels = list[Label]()
    for stage, (low, high), times in zip(
        day.stages, bounds, departures_to_try(day, bounds, end), strict=True
    ):
        times = _divided(times, parts)
        pause_cost = problem.rules.waiting_cost if stage.is_pause else 0.0
        if stage is day.stages[0]:
            starts: list[Way] = [(Merits(0, -time_cost * x, 0, -x), x, None) for x in times]
        else:
            at_once = [each.ready for each in labels if low <= each.ready <= high]
            starts = _best_ways(labels, _distinct([*times, *at_once]), pause_cost, rate)
        labels = []
        for (violation, cost, dissatisfaction, length), departure, previous in starts:
            ready, broken, charged, unhappiness = stage.outcome(departure)
            merits = Merits(
                violation + broken, cost + charged, dissatisfaction + unhappiness, length
            )
            labels.append(Label(merits, ready, departure, previous))
    best = None
    for (violation, cost, dissatisfaction, length), ready, departure, previous in labels:
        violation += excess(ready, end) / problem.scales.time
        merits = Merits(violation, cost + time_cost * ready, dissatisfaction, length + ready)
        if best is None or is_better(merits, best.merits, rate):
            best = Label(merits, ready, departure, previous)
    return best


def _best_ways(
    labels: list[Label], times: list[float], pause_cost: float, rate: float
) -> list[Way]:
    """To leave at each of these times, after one of the labels. Both are in order of time."""
    ways, waiting, best = list[Way](), labels[::-1], None
    least = Merits(inf, 0.0, 0.0, 0.0)  # of the best so far, had it paused from time 0
    for time in times:
        while waiting and waiting[-1].ready <= time + 2 * NOISE:
            label = waiting.pop()
            violation, cost, dissatisfaction, length = label.merits
            merits = Merits(violation, cost - pause_cost * label.ready, dissatisfaction, length)
            if best is None or is_better(merits, least, rate):
                best, least = label, merits
        if best:
            ways.append((Merits(least[0], least[1] + pause_cost * time, *least[2:]), time, best))
    return ways


def _within_shift(day: Day, rate: float, bounds: Bounds, parts: int) -> Label | None:
    """The limit ties the day's end to its start, so the starts are searched by halves.

    Any start in a range allows at most the end that the last of them does, which gives a bound.
    """
    free = _best_label(day, rate, bounds, parts, inf)
    longest = day.vehicle.max_shift - day.vehicle.loading_time  # from the first departure
    if free is None or not excess(free.merits[3], longest):
        return free
    starts, best = _starts(day, bounds, parts, longest), None
    ranges = [(_order(free, rate), 0, len(starts) - 1, free)]
    while ranges:
        _, first, last, bound = heappop(ranges)
        if best and not is_better(bound.merits, best.merits, rate):
            continue
        middle = (first + last) // 2
        for low, high in ((first, middle), (middle + 1, last))[: 1 + (first < last)]:
            narrowed = [(starts[low], starts[high]), *bounds[1:]]
            found = _best_label(day, rate, narrowed, parts, starts[high] + longest)
            if found and (low == high or not excess(found.merits[3], longest)):
                best = found if not best or is_better(found.merits, best.merits, rate) else best
            elif found:
                heappush(ranges, (_order(found, rate), low, high, found))
    return best


def _order(label: Label, rate: float) -> tuple[float, float]:
    violation, cost, dissatisfaction, _ = label.merits
    return violation, dissatisfaction if rate == inf else cost + rate * dissatisfaction


def _starts(day: Day, bounds: Bounds, parts: int, longest: float) -> list[float]:
    """Those tried anyway, and those from which the shift just fits."""
    times, ends = [_divided(each, parts) for each in departures_to_try(day, bounds)], list[float]()
    for stage, own in zip(day.stages, times, strict=True):
        ends = _distinct(stage.outcome(each)[0] for each in (*ends, *own))
    starts = [*times[0], *(end - longest for end in ends)]
    low, high = max(bounds[0][0], day.stages[0].earliest), min(bounds[0][1], day.stages[0].latest)
    starts = _distinct(each for each in starts if low <= each <= high)
    spares = [longest - (_end_from(day, bounds, each) - each) for each in starts]
    fitting = [
        early + (late - early) * first / (first - second)
        for (early, first), (late, second) in pairwise(zip(starts, spares, strict=True))
        if first * second < 0
    ]
    return _distinct([*times[0][:1], *starts, *fitting])


def _end_from(day: Day, bounds: Bounds, clock: float) -> float:
    for stage, (low, _) in zip(day.stages, bounds, strict=True):
        clock = stage.outcome(max(clock, low))[0]
    return clock
