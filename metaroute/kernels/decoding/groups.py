"""Groups in a chromosome. In an order, a group's first row decides its way."""

from math import inf

from metaroute.kernels.compiler.jit import inline, optional
from metaroute.kernels.costing.data import NO_WAY, Data
from metaroute.kernels.costing.groups import (
    forget_ways,
    group_of,
    is_admitted,
    is_grouped,
    leaving_way,
    row_of,
    size_of,
)
from metaroute.kernels.decoding.cuts import Decoding


@optional(lambda work: work.data.has_groups)
def drop_alternatives(work: Decoding) -> None:
    """From the order, before it is cut."""
    forget_ways(work.chosen_ways)
    size, work.size = work.size, 0
    for position in range(size):
        if is_admitted(work.data, work.chosen_ways, work.order[position]):
            work.order[work.size] = work.order[position]
            work.size += 1


@optional(lambda work: work.data.has_groups)
def are_ways_whole(work: Decoding) -> bool:
    """Whether the genes that were seen last serve each group as they must."""
    data = work.data
    for number in range(len(data.groups.groups)):
        group, served = data.groups.groups[number], 0
        for way in range(group.first_way, group.end_way):
            seen = 0
            for at in range(size_of(data, way)):
                seen += work.seen[row_of(data, way, at)] == work.check
            if 0 < seen < size_of(data, way):
                return False
            served += seen > 0
        if served > 1 or (served == 0 and leaving_way(data, number) == NO_WAY):
            return False
    return True


@optional(lambda work: work.data.has_groups)
def left_out_of_groups(work: Decoding, length: int) -> tuple[float, float]:
    """The prizes that the tour forgoes, and the weight of the rows that are absent from it."""
    data, chosen, prizes, absent = work.data, work.chosen_ways, 0.0, 0.0
    forget_ways(chosen)
    for index in range(length):
        is_admitted(data, chosen, work.tour[index])
    for group in range(len(chosen)):
        way = data.groups.ways[
            leaving_way(data, group) if chosen[group] == NO_WAY else chosen[group]
        ]
        prizes, absent = prizes + way.prize, absent + way.absent
    return prizes, absent


@inline
def own_prize(data: Data, job: int) -> float:
    """What leaving out this job alone costs; infinite if that cannot be."""
    if not is_grouped(data, job):
        return data.jobs[job].prize
    leaving = leaving_way(data, group_of(data, job))
    is_alone = size_of(data, data.jobs[job].way) == (2 if data.jobs[job].partner else 1)
    return data.groups.ways[leaving].prize if is_alone and leaving != NO_WAY else inf
