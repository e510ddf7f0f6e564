"""The cheapest timetables that together meet the floor on satisfaction: branch and bound.

A price on dissatisfaction parts the plan into its vehicles. At the right price there are two
equally good choices, a *cheap* one that misses the floor and a *kind* one that meets it. No choice
costs less than the point on the line between them that just meets it. If a timetable between the
two costs more than that, a rating jumps or a penalty bends on the way, and the search branches.
"""

from collections.abc import Iterator, Sequence
from heapq import heappop, heappush
from itertools import count
from math import inf
from typing import NamedTuple, TypeVar

from metaroute.model.driving.departure import earliest
from metaroute.model.driving.service import excess
from metaroute.model.problem import TOLERANCE
from metaroute.model.timing.best import best_timetable, unbounded
from metaroute.model.timing.day import NOISE, Day, Timetable
from metaroute.model.timing.labels import Bounds

_MOST_EXACT, _MOST_BRANCHES = 20, 3000  # customers; and a guard against a hopeless search
_BRANCHES_BEYOND = 600  # over the number of customers
_GAP, _CURVED_GAP = 1e-7, 2e-5  # relative
_MOST_PRICES, _HALVINGS = 30, 8
_BESIDE = 10 * TOLERANCE  # a time that is surely not the same

Item = TypeVar("Item")
Choice = list[Timetable]  # by vehicle


def _with(items: Sequence[Item], at: int, item: Item) -> list[Item]:
    return [*items[:at], item, *items[at + 1 :]]


def _cost(choice: Choice) -> float:
    return sum(each.merits.cost for each in choice)


def _dissatisfaction(choice: Choice) -> float:
    return sum(each.merits.dissatisfaction for each in choice)


class _Node(NamedTuple):
    """With its cheapest and its most satisfying timetables."""

    bounds: list[Bounds]
    cheapest: Choice
    kindest: Choice


class _Fork(NamedTuple):
    """The one vehicle that goes a `share` of the way from its cheap timetable to its kind one."""

    vehicle: int
    cheap: Timetable
    kind: Timetable
    share: float
    rate: float


def meeting_floor(days: Sequence[Day], cheapest: Choice, allowed: float) -> Choice:
    """With at most this much dissatisfaction; or if that cannot be, with the least."""
    if not excess(_dissatisfaction(cheapest), allowed):
        return cheapest
    bounds = list(map(unbounded, days))
    kindest = [
        best_timetable(day, inf, each) or own if own.merits.dissatisfaction else own
        for day, each, own in zip(days, bounds, cheapest, strict=True)
    ]
    if excess(_dissatisfaction(kindest), allowed):
        return kindest
    return _Search(days, allowed, kindest).run(_Node(bounds, cheapest, kindest))


class _Search:
    def __init__(self, days: Sequence[Day], allowed: float, kindest: Choice) -> None:
        self._days, self._best = days, kindest
        self._allowed = max(allowed, _dissatisfaction(kindest))  # by the tolerance at most
        self._violations = [each.merits.violation + NOISE for each in kindest]
        self._gap = _CURVED_GAP if days[0].problem.rules.is_curved else _GAP
        self._offer([day.judged(earliest(day.problem, day.route, day.rests)) for day in days])

    def run(self, root: _Node) -> Choice:
        customers = sum(len(day.route.customers) for day in self._days)
        branches = _MOST_BRANCHES if customers <= _MOST_EXACT else _BRANCHES_BEYOND // customers
        # Plugins' timetables give no bound, and a plan that is infeasible anyway is not worth it.
        if self._days[0].problem.rules.route_plugins or any(x.merits.violation for x in self._best):
            branches = 0
        open_nodes, nodes, serial = list[tuple[float, int, _Node, _Fork]](), [root], count()
        while True:
            for node in nodes:
                if relaxed := self._relaxed(node):
                    heappush(open_nodes, (relaxed[0], next(serial), node, relaxed[1]))
            if not open_nodes or branches <= 0 or not self._may_gain(open_nodes[0][0]):
                return self._best
            nodes, branches = list(self._branches(*heappop(open_nodes)[2:])), branches - 1

    def _may_gain(self, bound: float) -> bool:
        return bound < (least := _cost(self._best)) - self._gap * abs(least) - NOISE

    def _is_allowed(self, choice: Choice) -> bool:
        return _dissatisfaction(choice) <= self._allowed + NOISE and all(
            each.merits.violation <= most
            for each, most in zip(choice, self._violations, strict=True)
        )

    def _offer(self, choice: Choice) -> bool:
        is_allowed = self._is_allowed(choice)
        if is_allowed and _cost(choice) < _cost(self._best) - NOISE:
            self._best = choice
        return is_allowed

    def _relaxed(self, node: _Node) -> tuple[float, _Fork] | None:
        """Its bound, and where that is not met; None if nothing is left to find in it."""
        cheap, kind = node.cheapest, node.kindest
        if self._offer(cheap) or not self._offer(kind):
            return None
        for _ in range(_MOST_PRICES):
            spared = _dissatisfaction(cheap) - _dissatisfaction(kind)
            rate = max(0.0, _cost(kind) - _cost(cheap)) / max(spared, NOISE)
            found = [
                one if one.merits == other.merits else best_timetable(day, rate, bounds) or one
                for day, bounds, one, other in zip(
                    self._days, node.bounds, cheap, kind, strict=True
                )
            ]
            bound = _cost(found) + rate * (_dissatisfaction(found) - self._allowed)
            on_line = _cost(cheap) + rate * (_dissatisfaction(cheap) - self._allowed)
            if not self._may_gain(bound):
                return None
            if bound >= on_line - self._gap / 2 * abs(on_line) - NOISE:
                break
            cheap, kind = (cheap, found) if self._offer(found) else (found, kind)
        return bound, self._fork(cheap, kind, rate)

    def _fork(self, cheap: Choice, kind: Choice, rate: float) -> _Fork:
        """Make one vehicle after another kind, and the last only as far as the floor needs."""
        choice = list(cheap)
        for vehicle, (one, other) in enumerate(zip(cheap, kind, strict=True)):
            missing, choice[vehicle] = _dissatisfaction(choice) - self._allowed, other
            spared = one.merits.dissatisfaction - other.merits.dissatisfaction
            if self._offer(list(choice)):
                break
        fork = _Fork(vehicle, one, other, min(1.0, missing / max(spared, NOISE)), rate)

        def is_enough(share: float) -> bool:
            between = self._days[vehicle].held(_between(fork, share))
            return self._offer(_with(choice, vehicle, between))

        low, high = fork.share, 1.0
        if not is_enough(low):
            for _ in range(_HALVINGS):
                middle = (low + high) / 2
                low, high = (low, middle) if is_enough(middle) else (middle, high)
        return fork

    def _branches(self, node: _Node, fork: _Fork) -> Iterator[_Node]:
        day, bounds = self._days[fork.vehicle], node.bounds[fork.vehicle]
        for at, (low, high) in _parting(day, fork):
            low, high = max(low, bounds[at][0]), min(high, bounds[at][1])
            narrowed = _with(bounds, at, (low, high))
            cheapest, kindest = (
                own if low <= own.departures[at] <= high else best_timetable(day, rate, narrowed)
                for own, rate in (
                    (node.cheapest[fork.vehicle], 0),
                    (node.kindest[fork.vehicle], inf),
                )
            )
            if cheapest and kindest:
                yield _Node(
                    _with(node.bounds, fork.vehicle, narrowed),
                    _with(node.cheapest, fork.vehicle, cheapest),
                    _with(node.kindest, fork.vehicle, kindest),
                )


def _between(fork: _Fork, share: float) -> list[float]:
    pairs = zip(fork.cheap.departures, fork.kind.departures, strict=True)
    return [one + share * (other - one) for one, other in pairs]


def _parting(day: Day, fork: _Fork) -> list[tuple[int, tuple[float, float]]]:
    """A stage, with each range of its departure: no range holds both of the fork's timetables."""
    ends = list(zip(fork.cheap.departures, fork.kind.departures, strict=True))
    times = _between(fork, fork.share)

    def bulge(at: int) -> tuple[float, float]:
        outcomes = map(day.stages[at].outcome, (*ends[at], times[at]))
        one, other, own = (cost + fork.rate * unhappy for _, _, cost, unhappy in outcomes)
        above = own - one - fork.share * (other - one)
        return round(max(0.0, above), 7), abs(ends[at][0] - ends[at][1])

    at = max(range(len(ends)), key=bulge)
    low, high = sorted(ends[at])
    if high - low < _BESIDE / 2:
        return []
    points = [each for each in day.stages[at].turning_points if low - NOISE <= each <= high + NOISE]
    if not points:
        return [(at, (-inf, (low + high) / 2)), (at, ((low + high) / 2, inf))]
    point = min(points, key=lambda each: abs(each - times[at]))
    return [(at, (-inf, point - _BESIDE)), (at, (point, point)), (at, (point + _BESIDE, inf))]
