"""The chooser: a job's cheapest positions, in any model.

Positions are listed, sieved by a bound, and ranked by an estimate. Where that is exact, it is all.
Else the candidates within a margin of the best are priced in full. Some searches are *audits*:
they price many more, and the margin follows how far down the list their winners were.
"""

from math import inf
from typing import NamedTuple

from metaroute.kernels.compiler.jit import inline, kernel, shared
from metaroute.kernels.compiler.struct import Floats
from metaroute.kernels.costing.arcs import arc
from metaroute.kernels.costing.data import BLIND, NEAR, ROUGH, travel_price
from metaroute.kernels.costing.tally import plus, price_of_limits
from metaroute.kernels.editing.bounds import bound_plainly, bound_with_reload
from metaroute.kernels.editing.carriage import carriage
from metaroute.kernels.editing.chance import uniform
from metaroute.kernels.editing.insertion import handle_of, may_reload, parts_of, splice_in
from metaroute.kernels.editing.listing import list_near, list_promising
from metaroute.kernels.editing.nodes import visit_of
from metaroute.kernels.editing.pair_positions import add_pair_candidates
from metaroute.kernels.editing.splice import GUESSED, RECKONED, SKETCHED, WALKED, price_move
from metaroute.kernels.editing.workspace import FORMS, PLAIN, Shortlist, Workspace, floor_change

EVERYWHERE = -1  # as a reach
_AUDIT_RATE, _AUDIT_WIDTH = 0.04, 3.0  # the second in margins, beside half a customer's worth
_MISSED_SHARE = 0.04  # of the winners, beyond the margin
_ADAPTATION = 0.1
_COSTLY, _RELOADS_ANYWAY = 2.0, 0.1  # in customers' worth of cost; and a share of the insertions
_SMALL = 50  # customers, among whom every kind of step is needed more than speed
_NARROWEST = 1e-3  # in customers' worth of cost


class Request(NamedTuple):
    """Which of a job's positions to find."""

    wanted: int  # of the cheapest
    reach: int  # in neighbours, or EVERYWHERE
    blink: float  # the chance of overlooking each
    one_per_route: bool
    is_thorough: bool  # every form is tried, and priced exactly


@inline
def _lowest(values: Floats, count: int) -> int:
    at, least = 0, inf
    for index in range(count):
        at, least = index if values[index] < least else at, min(least, values[index])
    return at


@kernel
def _add_candidates(work: Workspace, job: int, form: int, request: Request) -> None:
    """Those that pass the sieve. The most promising goes first, since it sets the bar."""
    shortlist, heads, bounds = work.shortlist, work.shortlist.heads, work.shortlist.bounds
    lowest = _lowest(bounds, shortlist.head_count)
    heads[0], heads[lowest] = heads[lowest], heads[0]
    bounds[0], bounds[lowest] = bounds[lowest], bounds[0]
    is_pair = work.data.has_shipments and form == PLAIN and work.data.jobs[job].partner > 0
    trusts_bounds = work.is_sieve_exact and form == PLAIN and not request.is_thorough
    guesses_carriage = work.data.guide.per_haul + work.data.guide.per_ageing > 0.0
    limit = shortlist.bar + shortlist.width
    for at in range(shortlist.head_count):
        if bounds[at] >= limit or (form != PLAIN and not may_reload(work, heads[at], form)):
            continue
        if is_pair:
            add_pair_candidates(work, job, at, request.blink)
            limit = shortlist.bar + shortlist.width
            continue
        estimate = bounds[at]
        if not trusts_bounds:
            unseen = carriage(work, job, heads[at], form) if guesses_carriage else 0.0
            if estimate + unseen >= limit:
                continue
            splice_in(work, job, handle_of(heads[at], form, 0))
            estimate = unseen + price_move(work, 1, limit - unseen, GUESSED)
        if estimate < limit and uniform(work) >= request.blink:
            shortlist.handles[shortlist.candidate_count] = handle_of(heads[at], form, 0)
            shortlist.estimates[shortlist.candidate_count] = estimate
            shortlist.candidate_count += 1
            if shortlist.trusts_estimates:
                shortlist.bar = min(shortlist.bar, estimate)
                limit = shortlist.bar + shortlist.width


@inline
def _rival(shortlist: Shortlist, request: Request, route: int) -> int:
    """The entry of `found` that a position on this route has to beat, or else the next free one."""
    if request.one_per_route:
        for at in range(shortlist.found_count):
            if shortlist.found[at].route == route:
                return at
    return min(shortlist.found_count, request.wanted - 1)


@inline
def _bar_of(shortlist: Shortlist, at: int) -> float:
    return shortlist.found[at].bar if at < shortlist.found_count else inf


@inline
def _unforeseen(work: Workspace, index: int) -> float:
    """What the splice just walked adds by breaking limits, which its estimate may not have seen."""
    if work.data.sees_plan:  # any part of it may come from the other routes
        return inf
    added = plus(work.first.tally, work.tallies[index], -1.0)
    return max(0.0, price_of_limits(added, work.prices) + floor_change(work, added.dissatisfaction))


@kernel
def _price_candidates(work: Workspace, job: int, request: Request) -> None:
    """Best estimate first, and into `found` if they earn it."""
    shortlist, found, usable = work.shortlist, work.shortlist.found, len(work.ranked)
    walks = work.data.reckoning >= (NEAR if request.is_thorough else ROUGH)
    method = WALKED if walks else RECKONED
    if walks and work.data.sketches and not request.is_thorough:
        method = SKETCHED
    for last in range(shortlist.candidate_count - 1, -1, -1):
        best = _lowest(shortlist.estimates, last + 1)
        handle, estimate = shortlist.handles[best], shortlist.estimates[best]
        shortlist.handles[best] = shortlist.handles[last]
        shortlist.estimates[best] = shortlist.estimates[last]
        if estimate > _bar_of(shortlist, request.wanted - 1) + shortlist.width:
            break
        if shortlist.found_count > 0 and work.data.hurry.is_on:
            break
        head = parts_of(handle)[0]
        index = work.nodes[head].slot
        route = index if index < usable else usable - 1 - index
        at, change = _rival(shortlist, request, route), estimate
        bar = _bar_of(shortlist, at)
        to_beat = found[at].change if at < shortlist.found_count else inf
        if shortlist.width > 0.0 and estimate <= bar + shortlist.width:
            splice_in(work, job, handle)
            change = price_move(work, 1, to_beat, method)
        elif shortlist.width > 0.0:
            continue
        if change < to_beat or at == shortlist.found_count:
            shortlist.needed_margin = max(shortlist.needed_margin, estimate - bar)
            shortlist.found_count = max(shortlist.found_count, at + 1)
            while at > 0 and found[at - 1].change > change:
                found[at], at = found[at - 1], at - 1
            found[at].change, found[at].route, found[at].handle = change, route, handle
            unforeseen = min(_unforeseen(work, index), max(0.0, change - estimate))
            found[at].bar = estimate + unforeseen if walks else change
            found[at].after, shortlist.best_tally = visit_of(work, head).place, work.first.tally
    shortlist.candidate_count, shortlist.bar = 0, _bar_of(shortlist, request.wanted - 1)


@inline
def _tries_reloads(work: Workspace, request: Request) -> bool:
    """They take twice as long to try, and seldom beat a plain position that is cheap."""
    if not work.data.has_reloads or request.is_thorough or work.data.customers <= _SMALL:
        return work.data.has_reloads
    return work.shortlist.bar > _COSTLY * work.data.worths.cost * (uniform(work) - _RELOADS_ANYWAY)


@kernel
def _choose_listed(work: Workspace, job: int, request: Request) -> bool:
    """Returns whether the best estimates proved far too low."""
    bound_plainly(work, job)
    _add_candidates(work, job, PLAIN, request)
    if _tries_reloads(work, request):
        for form in range(PLAIN + 1, FORMS):
            bound_with_reload(work, job, form, request.is_thorough)
            _add_candidates(work, job, form, request)
    hoped, work.shortlist.head_count = work.shortlist.bar + work.shortlist.width, 0
    _price_candidates(work, job, request)
    return work.shortlist.bar > hoped


@inline
def _may_lie_further(work: Workspace, job: int, reach: int) -> bool:
    """Whether a position beyond the nearest neighbours could pay."""
    data = work.data
    if not 0 <= reach < work.neighbours.shape[1]:
        return False
    way = arc(data.arcs, data.visits[job], data.visits[work.neighbours[job, reach]])
    detour = 2 * travel_price(data, data.vehicles[0], way)
    # Where a delay can pay, a position costs charges too, wherever it is.
    return work.shortlist.bar > (detour if data.later_is_worse else 2 * detour)


@shared
def choose(work: Workspace, job: int, request: Request) -> int:
    """Put the positions asked for into `shortlist.found`. Returns how many: 1 at least."""
    shortlist, reckoning = work.shortlist, work.data.reckoning
    is_audit = shortlist.margin > 0.0 and request.wanted == 1 and uniform(work) < _AUDIT_RATE
    audit_width = _AUDIT_WIDTH * shortlist.margin + work.data.worths.cost / 2
    shortlist.width = audit_width if is_audit else shortlist.margin
    if request.is_thorough and reckoning < ROUGH and (shortlist.margin > 0.0 or reckoning == NEAR):
        shortlist.width, is_audit = inf, False
    shortlist.found_count, shortlist.bar, shortlist.needed_margin = 0, inf, 0.0
    shortlist.trusts_estimates = request.wanted == 1
    list_promising(work, job, request.reach, request.is_thorough)
    if _choose_listed(work, job, request) and reckoning == BLIND:  # they break an unseen limit
        shortlist.trusts_estimates = False
        list_promising(work, job, request.reach, request.is_thorough)
        _choose_listed(work, job, request)
    if shortlist.found_count == 0:  # all were overlooked, or cost infinitely much
        shortlist.handles[0], shortlist.candidate_count = handle_of(shortlist.heads[0], PLAIN, 0), 1
        shortlist.estimates[0], shortlist.width = 0.0, inf
        _price_candidates(work, job, request)
    elif request.wanted == 1 and _may_lie_further(work, job, request.reach):
        list_near(work, job, request.reach, 3 * request.reach)
        _choose_listed(work, job, request)
    if is_audit:
        missed = shortlist.needed_margin > shortlist.margin
        margin = shortlist.margin * (1.0 + _ADAPTATION * (missed - _MISSED_SHARE))
        shortlist.margin = max(margin, _NARROWEST * work.data.worths.cost)
    return shortlist.found_count
