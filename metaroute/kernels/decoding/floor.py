"""Timing a whole tour so that it meets the floor: as in the reference, but without branching."""

from math import inf

from metaroute.kernels.compiler.jit import inline, kernel, optional
from metaroute.kernels.costing.route import read_tour
from metaroute.kernels.costing.tally import NOISE, NOTHING, Tally, excess, plus, violation_of
from metaroute.kernels.costing.walk import drive_in_detail
from metaroute.kernels.decoding.cuts import Decoding
from metaroute.kernels.scheduling.plugin_calls import with_plugins
from metaroute.kernels.scheduling.schedule import walk_route

_HIGHEST_RATE = 1e6  # in customers' worth of cost
_MOST_PRICES, _GAP, _MARKUP = 10, 1e-7, 1.001
_HALVINGS = 9


@kernel
def _tour_tally(work: Decoding, length: int, rate: float) -> Tally:
    total, mark = NOTHING, 0
    while mark < length:
        mark = read_tour(work.route, work.tour, mark, length)
        total = plus(total, walk_route(work.data, work.route, rate).tally, 1.0)
    return total


@inline
def _draw_back(work: Decoding, share: float) -> None:
    """The route's holds go this share of the way to the cheap ones."""
    route = work.route
    for index in range(route.count):
        if work.holds[index] > -inf:
            route.holds[index] += share * (work.holds[index] - route.holds[index])


@kernel
def _made_kinder(work: Decoding, cheap_rate: float, kind_rate: float, missing: float) -> Tally:
    """What `work.route` adds by going from one timetable to the other, or just far enough."""
    data, route = work.data, work.route
    cheap = walk_route(data, route, cheap_rate).tally
    for index in range(route.count):
        work.holds[index] = route.holds[index]
    added = plus(walk_route(data, route, kind_rate).tally, cheap, -1.0)
    if -added.dissatisfaction <= missing or data.fault.address:
        return added
    share = low = missing / -added.dissatisfaction  # which is enough unless a rating jumps
    high = placed = 1.0
    for _ in range(_HALVINGS):
        _draw_back(work, 1.0 - share / placed)
        between = plus(with_plugins(data, route, drive_in_detail(data, route)).tally, cheap, -1.0)
        if between.dissatisfaction + missing < NOISE and violation_of(between, data.worths) < NOISE:
            added, high = between if between.cost < added.cost else added, share
        else:
            low = share
        if low == high:
            break
        placed, share = share, (low + high) / 2
    return added


@optional(lambda work: work.data.best_departure)
def meet_floor(work: Decoding, length: int, cheapest: Tally, allowed: float) -> Tally:
    """The routes' tally. `work.rate` becomes a price of dissatisfaction at which they meet it."""
    cheap, cheap_rate, kind_rate = cheapest, 0.0, _HIGHEST_RATE * work.data.stake
    kind = _tour_tally(work, length, kind_rate)
    if excess(kind.dissatisfaction, allowed) > 0.0:
        return kind
    for _ in range(_MOST_PRICES):
        rate = max(0.0, kind.cost - cheap.cost) / (cheap.dissatisfaction - kind.dissatisfaction)
        work.rate, found = rate, _tour_tally(work, length, rate)
        gain = cheap.cost - found.cost + rate * (cheap.dissatisfaction - found.dissatisfaction)
        if gain <= _GAP * abs(cheap.cost):
            break
        if excess(found.dissatisfaction, allowed) > 0.0:
            cheap, cheap_rate = found, rate
        else:
            kind, kind_rate = found, rate
    mark, work.rate = 0, min(kind_rate, work.rate * _MARKUP)
    while mark < length and excess(cheap.dissatisfaction, allowed) > 0.0:
        mark = read_tour(work.route, work.tour, mark, length)
        added = _made_kinder(work, cheap_rate, kind_rate, cheap.dissatisfaction - allowed)
        cheap = plus(cheap, added, 1.0)
    return cheap
