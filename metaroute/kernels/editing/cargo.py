"""Pickups, further kinds of load, skills and barred arcs, priced for an insertion at a glance."""

from metaroute.kernels.compiler.jit import inline, kernel
from metaroute.kernels.compiler.struct import Record
from metaroute.kernels.costing.cargo import is_barred, overload_of
from metaroute.kernels.editing.workspace import Workspace, is_depot


@inline
def _next_place(work: Workspace, route: Record, node: Record) -> int:
    if node.next == route.end:
        return work.model.vehicles[route.vehicle_type].ends_at
    return work.nodes[node.next].place


@kernel
def refresh_cargo(work: Workspace, slot: int) -> None:
    """Bring the route's peaks, overload and breach up to date."""
    data, nodes, peaks, route = work.data, work.nodes, work.peaks, work.routes[slot]
    if data.has_loads:
        route.overload = 0.0
    for kind in range(len(data.load_worths) if data.has_loads else 0):
        # Backwards, each leg's load and the most from there on, both less earlier pickups.
        node, ahead, most = nodes[route.end].previous, 0.0, 0.0
        while True:
            peaks[node, 2 * kind], peaks[node, 2 * kind + 1] = ahead, most
            if is_depot(work, node):
                route.overload += overload_of(data, route.vehicle_type, kind, most)
                if node == route.start:
                    break
                ahead = most = 0.0
            else:
                ahead += data.deliveries[node, kind]
                most = max(ahead, most + data.pickups[node, kind])
            node = nodes[node].previous
        picked_up = 0.0
        while node != route.end:
            if is_depot(work, node):
                picked_up = most = 0.0
            else:
                picked_up += data.pickups[node, kind]
            most = max(most, peaks[node, 2 * kind] + picked_up)
            peaks[node, 2 * kind] = most
            peaks[node, 2 * kind + 1] += picked_up
            node = nodes[node].next
    node, breach = route.start, 0
    while data.has_bars and node != route.end:
        state = nodes[node]
        breach += int(is_barred(data, state.place, _next_place(work, route, state)))
        breach += int(data.unfit[route.vehicle_type, state.place])
        node = state.next
    route.breach = breach


@kernel
def add_cargo_prices(work: Workspace, customer: int) -> None:
    """Add to the bound of each listed position what it changes in those."""
    data, peaks = work.data, work.peaks
    for index in range(work.position_count):
        head = work.heads[index]
        a = work.nodes[head]
        route = work.routes[a.route]
        for kind in range(len(data.load_worths) if data.has_loads else 0):
            before, after = peaks[head, 2 * kind], peaks[head, 2 * kind + 1]
            peak = max(
                before + data.deliveries[customer, kind], after + data.pickups[customer, kind]
            )
            over = overload_of(data, route.vehicle_type, kind, peak)
            over -= overload_of(data, route.vehicle_type, kind, max(before, after))
            work.bounds[index] += work.load_weight * over
        if data.has_bars:
            target = _next_place(work, route, a)
            breach = int(data.unfit[route.vehicle_type, customer]) - int(
                is_barred(data, a.place, target)
            )
            breach += int(is_barred(data, a.place, customer)) + int(
                is_barred(data, customer, target)
            )
            work.bounds[index] += work.limit_weight * breach


@inline
def most_spared_by_reload(work: Workspace, route: Record) -> float:
    if not work.data.has_cargo:
        return 0.0
    return (
        work.load_weight * route.overload * work.data.has_loads + work.limit_weight * route.breach
    )
