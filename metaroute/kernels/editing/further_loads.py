"""Kinds of load beyond the first, which each node keeps beside its segments."""

from metaroute.kernels.compiler.jit import optional
from metaroute.kernels.costing.data import Route
from metaroute.kernels.costing.loads import (
    NO_LOAD,
    closed,
    further_load,
    merge_loads,
    overload_with,
)
from metaroute.kernels.editing.nodes import is_depot
from metaroute.kernels.editing.workspace import Workspace


@optional(lambda work: len(work.data.load_worths))
def refresh_loads(work: Workspace, index: int) -> float:
    """Returns the route's overload of those kinds."""
    data, nodes, slot, overload = work.data, work.nodes, work.slots[index], 0.0
    for kind in range(len(data.load_worths)):
        capacity, ahead, behind = data.capacities[slot.vehicle_type, kind], slot.start, slot.end
        prefix = suffix = work.prefix_loads[ahead, kind] = work.suffix_loads[behind, kind] = NO_LOAD
        while ahead != slot.end:
            ahead, behind = nodes[ahead].next, nodes[behind].previous
            if is_depot(work, ahead):
                prefix = closed(prefix, capacity)
            else:
                prefix = merge_loads(prefix, further_load(data, ahead, kind))
            if is_depot(work, behind):
                suffix = closed(suffix, capacity)
            else:
                suffix = merge_loads(further_load(data, behind, kind), suffix)
            work.prefix_loads[ahead, kind], work.suffix_loads[behind, kind] = prefix, suffix
        overload += prefix.overload * data.load_worths[kind]
    return overload


@optional(lambda work: len(work.data.load_worths))
def spliced_overload(work: Workspace, head: int, middle: Route, tail: int) -> float:
    data, overload = work.data, 0.0
    for kind in range(len(data.load_worths)):
        before, after = work.prefix_loads[head, kind], work.suffix_loads[tail, kind]
        overload += overload_with(data, kind, before, middle, after)
    return overload
