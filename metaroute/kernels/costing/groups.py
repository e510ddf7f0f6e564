"""Groups of alternatives, and which of their ways a tour takes."""

from metaroute.kernels.compiler.jit import inline
from metaroute.kernels.compiler.struct import Ints, Record
from metaroute.kernels.costing.data import NO_WAY, Data
from metaroute.kernels.costing.route import is_customer


@inline
def is_grouped(data: Data, job: int) -> bool:
    return data.has_groups and data.jobs[job].way != NO_WAY


@inline
def group_of(data: Data, job: int) -> int:
    return data.groups.ways[data.jobs[job].way].group


@inline
def size_of(data: Data, way: int) -> int:
    return data.groups.ways[way].end_row - data.groups.ways[way].first_row


@inline
def row_of(data: Data, way: int, at: int) -> int:
    return int(data.groups.rows[data.groups.ways[way].first_row + at])


@inline
def leaving_way(data: Data, group: int) -> int:
    """The one that serves nobody; NO_WAY if the group must be served."""
    last = data.groups.groups[group].end_way - 1
    return NO_WAY if size_of(data, last) else last


@inline
def lost_weight(data: Data, way: Record) -> float:
    """What it adds to the dissatisfaction. An absent row counts as just at the floor."""
    return way.unserved + way.absent * data.allowed_dissatisfaction / data.customers


@inline
def forget_ways(chosen: Ints) -> None:
    for group in range(len(chosen)):
        chosen[group] = NO_WAY


@inline
def is_admitted(data: Data, chosen: Ints, stop: int) -> bool:
    """The first row that comes of a group decides its way."""
    if not (is_customer(data, stop) and is_grouped(data, stop)):
        return True
    group, way = group_of(data, stop), data.jobs[stop].way
    if chosen[group] == NO_WAY:
        chosen[group] = way
    return chosen[group] == way
