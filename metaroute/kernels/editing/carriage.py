"""The guide's price for hauling and ageing a job's goods, and those that it holds up."""

from metaroute.kernels.compiler.jit import optional
from metaroute.kernels.costing.arcs import NO_ARC
from metaroute.kernels.costing.data import leg_between
from metaroute.kernels.costing.segments import arrival_after, leaving
from metaroute.kernels.editing.nodes import is_depot, slot_of, vehicle_of, visit_of
from metaroute.kernels.editing.workspace import AFTER_RELOAD, PLAIN, Workspace


@optional(lambda work: len(work.data.route_plugins))
def carriage(work: Workspace, job: int, head: int, form: int) -> float:
    data, vehicle, visit = work.data, vehicle_of(work, head), work.data.visits[job]
    per_haul, per_ageing = data.guide.per_haul, data.guide.per_ageing
    if form == AFTER_RELOAD:
        there = leg_between(data, vehicle, data.visits[vehicle.reload], visit)
        return visit.demand * (per_haul * there.distance + per_ageing * there.time)
    depot = head if slot_of(work, head).reloads else slot_of(work, head).start
    while not is_depot(work, depot):
        depot = work.nodes[depot].previous
    loaded, before, tail = work.prefixes[depot], work.prefixes[head], work.nodes[head].next
    there = leg_between(data, vehicle, visit_of(work, head), visit)
    start = max(arrival_after(before, there), visit.ready)
    hauled = before.segment.arcs.distance - loaded.segment.arcs.distance + there.distance
    aged = start - arrival_after(loaded, NO_ARC)
    price = visit.demand * (per_haul * hauled + per_ageing * aged)
    if form != PLAIN:
        return price
    onward, later = leg_between(data, vehicle, visit, visit_of(work, tail)), work.suffixes[tail]
    detour = there.distance + onward.distance - work.legs[head].distance
    reached = start + visit.service + onward.time
    was_reached = arrival_after(before, work.legs[head])
    # Later stops are held up by something between the next one's delay and the last one's.
    held_up = max(0.0, reached - max(was_reached, visit_of(work, tail).ready))
    held_up += leaving(later.clock, reached) - leaving(later.clock, was_reached)
    return price + later.load.delivery * (per_haul * detour + per_ageing * held_up / 2)
