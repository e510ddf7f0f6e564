"""Jobs of two visits. No route in a workspace ever parts them."""

from metaroute.kernels.compiler.jit import inline, optional
from metaroute.kernels.costing.data import Data, Route
from metaroute.kernels.costing.route import add_unless_empty, end_route
from metaroute.kernels.costing.shipments import count_parted, is_parted
from metaroute.kernels.editing.nodes import is_depot
from metaroute.kernels.editing.routes import detach
from metaroute.kernels.editing.workspace import UNROUTED, Workspace


@inline
def partner_of(work: Workspace, node: int) -> int:
    """0 if it has none."""
    return 0 if is_depot(work, node) else work.data.jobs[node].partner


@optional(lambda data: data.has_shipments)
def keep_whole_jobs(data: Data, route: Route) -> None:
    """Drop the stops of shipments that it parts."""
    count_parted(data, route)
    count, route.count = route.count, 0
    for index in range(count):
        stop = route.stops[index]
        if not is_parted(data, route, stop):
            add_unless_empty(data, route, stop)
    end_route(data, route)


@optional(lambda work: work.data.has_shipments)
def drop_partners(work: Workspace, index: int) -> None:
    """Of the stops that have been taken off this route."""
    slot = work.slots[index]
    node = work.nodes[slot.start].next
    while node != slot.end:
        partner, following = partner_of(work, node), work.nodes[node].next
        if partner and work.nodes[partner].slot == UNROUTED:
            detach(work, node)
        node = following


@optional(lambda work: work.data.has_shipments)
def is_under_way(work: Workspace, node: int) -> bool:
    """Whether a shipment is on board after this node."""
    balance = 0
    while not is_depot(work, node):
        job = work.data.jobs[node]
        if job.partner > 0:
            balance += 1 if job.first == node else -1
        node = work.nodes[node].previous
    return balance > 0
