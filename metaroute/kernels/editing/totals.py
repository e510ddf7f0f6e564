"""Keeping each node's segments, and each route's tally, up to date."""

from math import inf

from metaroute.kernels.compiler.jit import inline, shared
from metaroute.kernels.costing import segments
from metaroute.kernels.costing.data import EXACT, NEAR
from metaroute.kernels.costing.tally import NOTHING, Tally, plus
from metaroute.kernels.costing.windows import last_visit_by
from metaroute.kernels.editing.delays import late_rate, refresh_delays
from metaroute.kernels.editing.depots import refresh_depots
from metaroute.kernels.editing.further_loads import refresh_loads
from metaroute.kernels.editing.nodes import is_depot, read_stops, slot_of, vehicle_of, visit_of
from metaroute.kernels.editing.workspace import Workspace
from metaroute.kernels.scheduling.known_routes import walk_completed


@inline
def _sum_backwards(work: Workspace, tail: int) -> None:
    vehicle, start, suffix = vehicle_of(work, tail), slot_of(work, tail).start, work.suffixes[tail]
    node = work.nodes[tail].previous
    while node != start:
        visit, leg = visit_of(work, node), work.legs[node]
        if is_depot(work, node):
            suffix = segments.merge(segments.segment_of(visit, suffix.load.release), leg, suffix)
            suffix = segments.with_trip_closed(suffix, vehicle)
        else:
            if visit.windows and work.data.reckoning == NEAR:  # so that `closes` is exact
                visit = last_visit_by(work.data, visit, suffix.clock.closes - leg.time)
            suffix = segments.merge(segments.segment_of(visit, -inf), leg, suffix)
        work.suffixes[node], node = suffix, work.nodes[node].previous


@inline
def _release_after(work: Workspace, node: int) -> float:
    return work.suffixes[work.nodes[node].next].load.release


@inline
def _sum_forwards(work: Workspace, head: int) -> None:
    data, nodes, slot, vehicle = work.data, work.nodes, slot_of(work, head), vehicle_of(work, head)
    node = slot.start if data.has_releases else head  # its trip may now leave at another time
    if node == slot.start:
        work.prefixes[node] = segments.set_out(data, vehicle, _release_after(work, node))
    prefix, position, end = work.prefixes[node], nodes[node].position, slot.end
    rate = work.late_rates[node]
    while node != end:
        leg, node, position = work.legs[node], nodes[node].next, position + 1
        release = _release_after(work, node) if is_depot(work, node) and node != end else -inf
        visit = visit_of(work, node)
        if data.soft:
            if segments.arrival_after(prefix, leg) >= visit.latest:
                rate += late_rate(data, visit)
            work.late_rates[node] = rate
        prefix = segments.advance(data, vehicle, prefix, leg, visit, release)
        work.prefixes[node], nodes[node].position = prefix, position


@shared
def refresh(work: Workspace, head: int, tail: int) -> None:
    """Bring a route up to date after its links between these two nodes have changed.

    Where segments are not exact, its tally moves as theirs does, until the route is walked.
    """
    data, index, slot = work.data, work.nodes[head].slot, slot_of(work, head)
    _sum_backwards(work, tail)
    _sum_forwards(work, head)
    if not data.later_is_worse:
        refresh_delays(work, index)
    further_overload = refresh_loads(work, index) if len(data.load_worths) else 0.0
    whole = work.prefixes[slot.end]
    reckoned = segments.tally_of(data, vehicle_of(work, head), whole, further_overload)
    reckoned = tally = reckoned if slot.size > 0 else NOTHING
    is_estimated = data.reckoning != EXACT and slot.size > 0
    if is_estimated:
        tally = plus(plus(work.tallies[index], work.reckoned[index], -1.0), reckoned, 1.0)
    set_tally(work, index, tally)
    work.reckoned[index], slot.is_estimated, work.is_sketched[index] = reckoned, is_estimated, False
    set_in_use(work, index, slot.size > 0)
    if data.chooses_depots:
        refresh_depots(work, index)
    note_change(work, index)


@inline
def note_change(work: Workspace, index: int) -> None:
    """Of a route, for any plugins that see the whole plan."""
    if work.data.sees_plan:
        work.whole.posted_in[index], work.whole.is_stale = 0, True


@inline
def set_tally(work: Workspace, index: int, tally: Tally) -> None:
    work.dissatisfaction += tally.dissatisfaction - work.tallies[index].dissatisfaction
    work.tallies[index], work.slots[index].is_estimated = tally, False


@inline
def set_in_use(work: Workspace, index: int, in_use: bool) -> None:
    slot = work.slots[index]
    change = in_use - slot.in_use
    if change != 0:
        border = work.route_count if in_use else work.route_count - 1
        other = work.ranked[border]
        work.ranked[slot.rank], work.slots[other].rank = other, slot.rank
        work.ranked[border], slot.rank = index, border
        work.route_count += change
        work.used[work.data.vehicles[slot.vehicle_type].group] += change
        slot.in_use += change


@shared
def settle(work: Workspace, index: int) -> None:
    """Give a route the walk's tally, if it has only an estimate."""
    slot, route = work.slots[index], work.route
    if slot.is_estimated:
        route.vehicle_type, route.count = slot.vehicle_type, read_stops(work, slot, route.stops, 0)
        set_tally(work, index, walk_completed(work.data, route, work.timing_rate)[0])
