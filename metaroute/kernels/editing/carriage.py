"""The guide's price for hauling and ageing a job's goods, and those that it holds up."""

from metaroute.kernels.compiler.jit import inline, optional
from metaroute.kernels.compiler.struct import Record
from metaroute.kernels.costing.arcs import NO_ARC
from metaroute.kernels.costing.data import leg_between
from metaroute.kernels.costing.segments import arrival_after, leaving
from metaroute.kernels.editing.nodes import is_depot, slot_of, vehicle_of, visit_of
from metaroute.kernels.editing.workspace import AFTER_RELOAD, THEN_RELOAD, Workspace


@inline
def _departure(work: Workspace, depot: int, first: Record, time: float) -> float:
    """From a depot's node, for a first stop so far away. If it may, it leaves just in time."""
    at_once = arrival_after(work.prefixes[depot], NO_ARC)
    return max(at_once, first.ready - time) if work.data.best_departure else at_once


@optional(lambda work: len(work.data.route_plugins))
def carriage(work: Workspace, job: int, head: int, form: int) -> float:
    data, vehicle, visit = work.data, vehicle_of(work, head), work.data.visits[job]
    per_haul, per_ageing = data.guide.per_haul, data.guide.per_ageing
    depot = head if slot_of(work, head).reloads else slot_of(work, head).start
    while not is_depot(work, depot):
        depot = work.nodes[depot].previous
    before, tail = work.prefixes[head], work.nodes[head].next
    later, was_reached = work.suffixes[tail], arrival_after(before, work.legs[head])
    was_served = max(was_reached, visit_of(work, tail).ready)
    left = _departure(work, depot, visit_of(work, work.nodes[depot].next), work.legs[depot].time)
    hauled = before.segment.arcs.distance - work.prefixes[depot].segment.arcs.distance
    # What the later stops' goods have gathered on their way to the first of them.
    gathered = per_haul * (hauled + work.legs[head].distance) + per_ageing * (was_served - left)
    reload, target = data.visits[vehicle.reload], visit_of(work, tail)
    origin = reload if form == AFTER_RELOAD else visit_of(work, head)
    there = leg_between(data, vehicle, origin, visit)
    start = max(arrival_after(before, there), visit.ready)
    if form == AFTER_RELOAD:
        hauled, left = 0.0, start - there.time
    elif head == depot:
        left = _departure(work, depot, visit, there.time)
    hauled += there.distance
    price = visit.demand * (per_haul * hauled + per_ageing * (start - left))
    if later.load.delivery == 0.0:
        return price
    if form == THEN_RELOAD:
        onward = leg_between(data, vehicle, reload, target)
        gathers = per_haul * onward.distance + per_ageing * onward.time
    else:
        # Later stops are held up by something between the next one's delay and the last one's.
        onward = leg_between(data, vehicle, visit, target)
        reached = start + visit.service + onward.time
        next_delay = max(reached, target.ready) - was_served
        last_delay = leaving(later.clock, reached) - leaving(later.clock, was_reached)
        aged = was_served + (next_delay + last_delay) / 2 - left
        gathers = per_haul * (hauled + onward.distance) + per_ageing * aged
    return price + later.load.delivery * (gathers - gathered)
