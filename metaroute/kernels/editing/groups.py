"""Groups in a workspace. The rows of just one way are on routes, or wait to be inserted."""

from metaroute.kernels.compiler.jit import inline, kernel, optional
from metaroute.kernels.costing.data import NO_WAY
from metaroute.kernels.costing.groups import (
    group_of,
    is_admitted,
    is_grouped,
    leaving_way,
    lost_weight,
    row_of,
    size_of,
)
from metaroute.kernels.costing.route import add_unless_empty, end_route
from metaroute.kernels.editing.chance import below
from metaroute.kernels.editing.routes import add_unrouted
from metaroute.kernels.editing.workspace import UNROUTED, Workspace


@inline
def count_way(work: Workspace, way: int, count: int) -> None:
    own = work.data.groups.ways[way]
    work.unserved += count * lost_weight(work.data, own)
    work.dissatisfaction += count * lost_weight(work.data, own)
    work.forgone += count * own.prize


@kernel
def routed_way(work: Workspace, group: int) -> int:
    """NO_WAY, if none of its rows is on a route."""
    own = work.data.groups.groups[group]
    for way in range(own.first_way, own.end_way):
        for rank in range(size_of(work.data, way)):
            row = row_of(work.data, way, rank)
            if work.nodes[row].slot != UNROUTED:
                return way
    return NO_WAY


@optional(lambda work: work.data.has_groups)
def routed_alternative(work: Workspace, job: int) -> int:
    """A row that is served in the job's place; or else the job."""
    if work.nodes[job].slot != UNROUTED or not is_grouped(work.data, job):
        return job
    way = routed_way(work, group_of(work.data, job))
    return job if way == NO_WAY else row_of(work.data, way, below(work, size_of(work.data, way)))


@optional(lambda work: work.data.has_groups)
def keep_chosen_ways(work: Workspace) -> None:
    """While a tour is loaded: drop from `work.route` the rows of a group's second way."""
    route = work.route
    count, route.count = route.count, 0
    for index in range(count):
        if is_admitted(work.data, work.chosen_ways, route.stops[index]):
            add_unless_empty(work.data, route, route.stops[index])
    end_route(work.data, route)


@inline
def _take_up(work: Workspace, way: int) -> None:
    count_way(work, way, 1)
    for rank in range(size_of(work.data, way)):
        row = row_of(work.data, way, rank)
        if work.nodes[row].slot == UNROUTED:
            add_unrouted(work, row)


@optional(lambda work: work.data.has_groups)
def complete_ways(work: Workspace) -> None:
    """Once a tour is loaded: the rows that its ways lack wait to be inserted."""
    for group in range(len(work.chosen_ways)):
        way = work.chosen_ways[group]
        _take_up(work, work.data.groups.groups[group].first_way if way == NO_WAY else way)


@optional(lambda work: work.data.has_groups)
def invite_group(work: Workspace, job: int) -> bool:
    """If the job's group is left out, its way now waits to be inserted."""
    data, group = work.data, group_of(work.data, job)
    if leaving_way(data, group) == NO_WAY or routed_way(work, group) != NO_WAY:
        return False
    for other in work.unrouted[: work.unrouted_count]:
        if is_grouped(data, other) and group_of(data, other) == group:
            return False
    count_way(work, leaving_way(data, group), -1)
    _take_up(work, data.jobs[job].way)
    return True


@optional(lambda work: work.data.has_groups)
def count_groups(work: Workspace) -> None:
    """When no job waits any more."""
    for group in range(len(work.chosen_ways)):
        way = routed_way(work, group)
        count_way(work, leaving_way(work.data, group) if way == NO_WAY else way, 1)
