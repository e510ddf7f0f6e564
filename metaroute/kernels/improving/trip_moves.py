"""Moves of whole trips and of reloads. Each proposes splices, as those in `proposals` do."""

from math import inf

from metaroute.kernels.compiler.jit import kernel, optional
from metaroute.kernels.costing.arcs import NO_ARC
from metaroute.kernels.costing.route import add_stop
from metaroute.kernels.costing.segments import arrival_after
from metaroute.kernels.editing.chance import below
from metaroute.kernels.editing.depots import reload_between
from metaroute.kernels.editing.nodes import is_depot, slot_of, vehicle_of
from metaroute.kernels.editing.splice import add_nodes, begin_splice
from metaroute.kernels.editing.workspace import Workspace


@kernel
def _depot_before(work: Workspace, node: int) -> int:
    while not is_depot(work, node):
        node = work.nodes[node].previous
    return node


@kernel
def _last_of_trip(work: Workspace, node: int) -> int:
    while not is_depot(work, work.nodes[node].next):
        node = work.nodes[node].next
    return node


@optional(lambda work: work.data.has_reloads)
def trips_near_in_time(work: Workspace, u: int, v: int) -> tuple[int, int]:
    """The first customer of u's trip, and of the trip on v's route that leaves nearest in time."""
    own, other, least = _depot_before(work, u), _depot_before(work, v), inf
    leaves, slot = arrival_after(work.prefixes[own], NO_ARC), slot_of(work, v)
    node = slot.start
    while node != slot.end and work.data.timed:
        apart = abs(arrival_after(work.prefixes[node], NO_ARC) - leaves)
        if is_depot(work, node) and apart < least:
            other, least = node, apart
        node = work.nodes[node].next
    return int(work.nodes[own].next), int(work.nodes[other].next)


@optional(lambda work: work.data.has_reloads)
def move_trip(work: Workspace, u: int, v: int) -> int:
    """Run the trip that starts with u just before v's trip."""
    nodes, splice = work.nodes, work.first
    before, last, after = nodes[u].previous, _last_of_trip(work, u), _depot_before(work, v)
    behind, target = nodes[last].next, nodes[after].next
    if not is_depot(work, before) or not vehicle_of(work, v).multi_trip:
        return 0
    if int(after) in (int(before), int(behind)):
        return 0
    same_route = nodes[u].slot == nodes[v].slot
    if same_route and nodes[u].position < nodes[v].position:
        begin_splice(work, splice, before, target)
        add_nodes(work, splice, nodes[behind].next, after, False)
    else:
        begin_splice(work, splice, after, behind if same_route else target)
    add_nodes(work, splice, u, last, False)
    add_stop(splice.middle, reload_between(work, v, last, target))
    if not same_route:
        begin_splice(work, work.second, before, behind)
        return 2
    if splice.head == after:
        add_nodes(work, splice, target, nodes[before].previous, False)
    return 1


@optional(lambda work: work.data.has_reloads)
def swap_trips(work: Workspace, u: int, v: int, with_later: bool) -> int:
    """Two vehicles exchange the trips that start with u and v; `with_later`, all later ones too."""
    nodes = work.nodes
    both_reload = vehicle_of(work, u).multi_trip and vehicle_of(work, v).multi_trip
    if nodes[u].slot == nodes[v].slot or not both_reload:
        return 0
    if not (is_depot(work, nodes[u].previous) and is_depot(work, nodes[v].previous)):
        return 0
    for splice, own, other in ((work.first, u, v), (work.second, v, u)):
        if with_later:
            begin_splice(work, splice, nodes[own].previous, other)
        else:
            begin_splice(work, splice, nodes[own].previous, nodes[_last_of_trip(work, own)].next)
            add_nodes(work, splice, other, _last_of_trip(work, other), False)
    return 2


@optional(lambda work: work.data.has_reloads)
def toggle_reload(work: Workspace, u: int) -> int:
    """End the trip after u, or join it to the next; or if there is a choice, reload elsewhere."""
    following = work.nodes[u].next
    if following == slot_of(work, u).end or not vehicle_of(work, u).multi_trip:
        return 0
    begin_splice(work, work.first, u, following)
    if not is_depot(work, following):
        add_stop(work.first.middle, reload_between(work, u, u, following))
        return 1
    work.first.tail = work.nodes[following].next
    if work.data.chooses_reloads and below(work, 2):
        add_stop(work.first.middle, below(work, work.data.depots))
    return 1
