"""Choosing the way in which a group is served, whenever none of its rows is on a route."""

from math import inf

from metaroute.kernels.compiler.jit import inline, kernel, optional
from metaroute.kernels.costing.data import NO_WAY
from metaroute.kernels.costing.groups import group_of, is_grouped, lost_weight, row_of, size_of
from metaroute.kernels.editing.chance import below, uniform
from metaroute.kernels.editing.chooser import Request, choose
from metaroute.kernels.editing.groups import count_way, routed_way
from metaroute.kernels.editing.routes import detach
from metaroute.kernels.editing.steps import save_route
from metaroute.kernels.editing.workspace import UNROUTED, Workspace, floor_change
from metaroute.kernels.improving.ruin import tidy_ruined_routes

_FREEING_RATE = 0.5  # of the removed rows, that take the rest of their way with them
_WAY_BLINK = 0.1  # the chance of overlooking a way
_MOST_WAYS = 12  # that are priced at one time


@optional(lambda work: work.data.has_groups)
def free_groups(work: Workspace, is_certain: bool) -> None:
    """After a ruin: take out the rest of some ways, so that others can be chosen."""
    data, removed = work.data, work.unrouted_count
    for job in work.unrouted[:removed]:
        if is_grouped(data, job) and (is_certain or uniform(work) < _FREEING_RATE):
            for rank in range(size_of(data, data.jobs[job].way)):
                row = row_of(data, data.jobs[job].way, rank)
                if work.nodes[row].slot != UNROUTED:
                    save_route(work, work.nodes[row].slot)
                    detach(work, row)
    if work.unrouted_count > removed:
        tidy_ruined_routes(work)


@kernel
def _price(work: Workspace, way: int, request: Request, limit: float) -> float:
    """Each row is priced as if it came alone. Above `limit`, the sum is cut short."""
    own = work.data.groups.ways[way]
    weight = lost_weight(work.data, own)
    price = work.prize_factor * own.prize + work.prices.dissatisfaction * weight
    price += floor_change(work, weight)
    for rank in range(size_of(work.data, way)):
        row = row_of(work.data, way, rank)
        if price < limit and work.data.jobs[row].first == row:
            choose(work, row, request)
            price += work.shortlist.found[0].change
    return price


@inline
def _cheapest_way(work: Workspace, present: int, request: Request, bonus: float) -> int:
    group = work.data.groups.groups[work.data.groups.ways[present].group]
    count, best, least = group.end_way - group.first_way, present, inf
    offset = below(work, count)
    for at in range(min(count, _MOST_WAYS)):
        way = group.first_way + (offset + at) % count
        if uniform(work) >= max(_WAY_BLINK, request.blink):
            price = _price(work, way, request, least)
            price += 0.0 if size_of(work.data, way) else bonus
            if price < least:
                best, least = way, price
    return best


@inline
def _wait_instead(work: Workspace, index: int, present: int, way: int) -> int:
    """Among the unrouted, the new way's jobs come at this index. Returns how many they are."""
    unrouted, end, added = work.unrouted, index, 0
    for at in range(index, work.unrouted_count):
        if work.data.jobs[unrouted[at]].way != present:
            unrouted[end], end = unrouted[at], end + 1
    for rank in range(size_of(work.data, way)):
        row = row_of(work.data, way, rank)
        if work.data.jobs[row].first == row:
            for at in range(end, index, -1):
                unrouted[at] = unrouted[at - 1]
            unrouted[index], end, added = row, end + 1, added + 1
    work.unrouted_count = end
    return added


@optional(lambda work: work.data.has_groups)
def choose_way(work: Workspace, index: int, request: Request, bonus: float) -> int:
    """For the unrouted job at this index. Returns how many jobs stand there for it afterwards.

    A group is left out only if that is cheaper by more than `bonus`.
    """
    data, job = work.data, work.unrouted[index]
    if not is_grouped(data, job) or routed_way(work, group_of(data, job)) != NO_WAY:
        return 1
    present = data.jobs[job].way
    count_way(work, present, -1)
    way = _cheapest_way(work, present, request, bonus)
    count_way(work, way, 1)
    return _wait_instead(work, index, present, way)
