"""Pricing a changed route without making the change. Every move is one or two splices."""

from math import inf

from metaroute.kernels.compiler.jit import inline, kernel, optional, shared
from metaroute.kernels.costing import segments
from metaroute.kernels.costing.data import CUSTOMER, EXACT, Route, leg_between
from metaroute.kernels.costing.ledger import add_row, clear_row, enter_route, tally_of_row
from metaroute.kernels.costing.route import (
    add_stop,
    add_unless_empty,
    end_route,
    is_reload,
    trip_release,
    visit_at,
)
from metaroute.kernels.costing.shipments import count_parted
from metaroute.kernels.costing.tally import NOISE, NOTHING, Tally, plus, weighed
from metaroute.kernels.costing.windows import visit_by
from metaroute.kernels.editing.delays import later_charges
from metaroute.kernels.editing.further_loads import spliced_overload
from metaroute.kernels.editing.nodes import idle_slot, is_depot, slot_of, stop_of, visit_of
from metaroute.kernels.editing.routes import fill_gap, make_way
from metaroute.kernels.editing.sketches import is_hopeless, sketch_of
from metaroute.kernels.editing.steps import save_route
from metaroute.kernels.editing.totals import settle
from metaroute.kernels.editing.whole import post_routes, posted_tally, settle_whole
from metaroute.kernels.editing.workspace import (
    FIRST_SLOT,
    TOTAL,
    TRIAL,
    Splice,
    Workspace,
    floor_change,
    floor_price,
)
from metaroute.kernels.scheduling.board import FIRST_VIEW, keep_legs, post_completed
from metaroute.kernels.scheduling.known_routes import sketch, walk_completed

# How a splice is priced: from segments, with the later stops' charges RECKONED stop by stop, or
# GUESSED at a glance where that is near enough; or it is SKETCHED, or WALKED.
GUESSED, RECKONED, SKETCHED, WALKED = range(4)


@inline
def begin_splice(work: Workspace, splice: Splice, head: int, tail: int) -> None:
    """The tail may belong to another route."""
    splice.head, splice.tail = head, tail
    splice.middle.vehicle_type, splice.middle.count = slot_of(work, head).vehicle_type, 0


@kernel
def add_nodes(work: Workspace, splice: Splice, first: int, last: int, backwards: bool) -> None:
    """Append the nodes from `first` to `last`, both included."""
    add_stop(splice.middle, stop_of(work, first))
    while first != last:
        first = work.nodes[first].previous if backwards else work.nodes[first].next
        add_stop(splice.middle, stop_of(work, first))


@kernel
def splice_out(work: Workspace, splice: Splice, job: int) -> None:
    """Its route without it."""
    nodes, last = work.nodes, int(work.data.jobs[job].partner)
    last = last if last else job
    begin_splice(work, splice, nodes[job].previous, nodes[last].next)
    if last != job and nodes[job].next != last:
        add_nodes(work, splice, nodes[job].next, nodes[last].previous, False)


@shared
def write_out(work: Workspace, splice: Splice) -> None:
    """Put the route into `splice.whole`, without empty trips."""
    whole, node = splice.whole, slot_of(work, splice.head).start
    whole.vehicle_type, whole.count = splice.middle.vehicle_type, 0
    while node != splice.head:
        node = work.nodes[node].next
        add_unless_empty(work.data, whole, stop_of(work, node))
    for index in range(splice.middle.count):
        add_unless_empty(work.data, whole, splice.middle.stops[index])
    node, end = splice.tail, slot_of(work, splice.tail).end
    while node != end:
        add_unless_empty(work.data, whole, stop_of(work, node))
        node = work.nodes[node].next
    end_route(work.data, whole)


@inline
def _spoils_segments(work: Workspace, splice: Splice) -> bool:
    """Whether they are another vehicle's, a trip falls empty, or the head's trip leaves anew."""
    head, middle, tail = splice.head, splice.middle, splice.tail
    own_type, other_type = slot_of(work, head).vehicle_type, slot_of(work, tail).vehicle_type
    if not middle.vehicle_type == own_type == other_type:
        return True
    at_depot = is_depot(work, head)
    for index in range(middle.count):
        if at_depot and is_reload(work.data, middle.stops[index]):
            return True
        at_depot = is_reload(work.data, middle.stops[index])
    if at_depot and is_depot(work, tail):
        return True
    if not work.data.has_releases:
        return False
    release, node = trip_release(work.data, middle, 0, work.suffixes[tail].load.release), head
    while not is_depot(work, node):
        release, node = max(release, visit_of(work, node).release), work.nodes[node].previous
    return release != work.prefixes[head].segment.load.release


@inline
def _tail_charges(
    work: Workspace, node: int, arrival: float, allowance: float, method: int
) -> Tally:
    """From a node on, for this arrival there. They follow the shift in time until a wait ends it.

    The cost is infinite once it is sure to exceed the allowance.
    """
    data, end, charges, dissatisfaction = work.data, slot_of(work, node).end, 0.0, 0.0
    whole, previous = work.prefixes[end], work.nodes[node].previous
    while node != end:
        before, visit = work.prefixes[previous], visit_of(work, node)
        was_reached = segments.arrival_after(before, work.legs[previous])
        remaining, delay = whole.charges - before.charges, arrival - was_reached
        is_harmless = delay > 0.0 and arrival <= work.suffixes[node].clock.due
        if abs(delay) < NOISE or (method == GUESSED and (is_harmless or not data.later_is_worse)):
            charges += remaining
            if method == GUESSED:
                charges += later_charges(work, node, arrival, was_reached)
            dissatisfaction += whole.dissatisfaction - before.dissatisfaction
            break
        if charges + (remaining if data.later_is_worse and delay > 0.0 else 0.0) > allowance:
            charges = inf
            break
        release = work.prefixes[node].segment.load.release
        if visit.kind == CUSTOMER:
            visit = visit_by(data, visit, arrival)
            charge, unhappiness = segments.charge_for(data, visit, arrival)
            charges, dissatisfaction = charges + charge, dissatisfaction + unhappiness
            release = -inf
        leaves = segments.leaving(segments.clock_of(visit, release), arrival)
        arrival = leaves + work.legs[node].time
        previous, node = node, work.nodes[node].next
    return Tally(charges, 0.0, 0.0, 0.0, 0.0, dissatisfaction)


@inline
def _reckon(
    work: Workspace, head: int, middle: Route, tail: int, limit: float, method: int
) -> Tally:
    """From the head's prefix and the tail's suffix. Above `limit`, the cost may be infinite."""
    data, vehicle = work.data, work.data.vehicles[middle.vehicle_type]
    prefix, here, suffix = work.prefixes[head], visit_of(work, head), work.suffixes[tail]
    if head == slot_of(work, head).start:
        prefix = segments.set_out(data, vehicle, trip_release(data, middle, 0, suffix.load.release))
    for index in range(middle.count):
        visit, release = visit_at(data, middle, index), -inf
        if visit.kind != CUSTOMER:
            release = trip_release(data, middle, index + 1, suffix.load.release)
        leg = leg_between(data, vehicle, here, visit)
        prefix, here = segments.advance(data, vehicle, prefix, leg, visit, release), visit
    leg = leg_between(data, vehicle, here, visit_of(work, tail))
    merged = segments.merge(prefix.segment, leg, suffix)
    whole = segments.Prefix(merged, prefix.charges, prefix.dissatisfaction)
    further = spliced_overload(work, head, middle, tail) if len(data.load_worths) else 0.0
    tally = segments.tally_of(data, vehicle, whole, further)
    if not data.soft:
        return tally
    allowance = limit - weighed(tally, work.prices)
    later = _tail_charges(work, tail, segments.arrival_after(prefix, leg), allowance, method)
    return plus(tally, later, 1.0)


@inline
def _spliced_tally(work: Workspace, splice: Splice, limit: float, method: int) -> Tally:
    head, middle, tail = splice.head, splice.middle, splice.tail
    if method == WALKED or _spoils_segments(work, splice):
        write_out(work, splice)
        if method == WALKED:
            return walk_completed(work.data, splice.whole, work.timing_rate)[0]
        idle = idle_slot(work, middle.vehicle_type)
        head, middle, tail = idle.start, splice.whole, idle.end
        if middle.count == 0:
            return NOTHING
    return _reckon(work, head, middle, tail, limit, method)


@inline
def exact_method(work: Workspace) -> int:
    return RECKONED if work.data.reckoning == EXACT else WALKED


@optional(lambda work: work.data.chooses_depots)
def depots_change(work: Workspace, splices: int) -> float:
    """In what the depots cost."""
    ledger = work.depots.ledger
    clear_row(ledger, TRIAL)
    add_row(ledger, TRIAL, TOTAL, 1.0)
    for at in range(splices):
        splice = work.second if at else work.first
        write_out(work, splice)
        add_row(ledger, TRIAL, FIRST_SLOT + work.nodes[splice.head].slot, -1.0)
        enter_route(work.data, splice.whole, ledger, TRIAL, 1.0)
    tally = tally_of_row(work.data, ledger, TRIAL, work.depots.opening_costs)
    return weighed(plus(tally, work.depots.tally, -1.0), work.prices)


@optional(lambda work: work.data.has_shipments)
def parts_shipments(work: Workspace, splices: int) -> bool:
    for at in range(splices):
        splice = work.second if at else work.first
        write_out(work, splice)
        if count_parted(work.data, splice.whole):
            return True
    return False


@optional(lambda work: work.data.sketches)
def sketched_change(work: Workspace, splices: int) -> float:
    added = NOTHING
    for at in range(splices):
        splice = work.second if at else work.first
        added = plus(added, sketch_of(work, work.nodes[splice.head].slot), -1.0)
        write_out(work, splice)
        splice.tally = sketch(work.data, splice.whole, work.timing_rate)
        added = plus(added, splice.tally, 1.0)
    change = weighed(added, work.prices) + floor_change(work, added.dissatisfaction)
    return change + (depots_change(work, splices) if work.data.chooses_depots else 0.0)


@optional(lambda work: work.data.sees_plan)
def change_in_plan(work: Workspace, splices: int) -> float:
    """The splices are walked, and shown to the plugins beside all other routes."""
    data, nodes = work.data, work.nodes
    if data.has_shipments and parts_shipments(work, splices):
        return inf
    settle_whole(work)
    last = work.second if splices > 1 else work.first
    count = post_routes(work, nodes[work.first.head].slot, nodes[last.head].slot)
    added, used = plus(NOTHING, work.whole.tally, -1.0), data.board.used
    for at in range(splices):
        splice = work.second if at else work.first
        write_out(work, splice)
        splice.tally = NOTHING
        if splice.whole.count > 0:
            splice.tally = post_completed(data, splice.whole, work.timing_rate, FIRST_VIEW + count)
            if at + 1 < splices:
                keep_legs(data, FIRST_VIEW + count)
            count += 1
        added = plus(added, plus(splice.tally, work.tallies[nodes[splice.head].slot], -1.0), 1.0)
    added = plus(added, posted_tally(work, count)[0], 1.0)
    data.board.used = used
    change = weighed(added, work.prices) + floor_change(work, added.dissatisfaction)
    return change + (depots_change(work, splices) if data.chooses_depots else 0.0)


@shared
def price_move(work: Workspace, splices: int, limit: float, method: int) -> float:
    """The change from the first splice, or from both; perhaps infinity, if above `limit`.

    Only a caller that keeps shipments whole may ask for a guess or a sketch.
    """
    if method == SKETCHED:
        return sketched_change(work, splices)
    if method == WALKED and work.data.sees_plan:
        return change_in_plan(work, splices)
    is_screened = method == WALKED and work.data.sketches and limit < inf
    if is_screened and is_hopeless(work, sketched_change(work, splices), limit):
        return inf
    now, walks = NOTHING, method == WALKED
    for at in range(splices):
        index = work.nodes[(work.second if at else work.first).head].slot
        if walks:
            settle(work, index)
        now = plus(now, work.tallies[index] if walks else work.reckoned[index], 1.0)
    change = -weighed(now, work.prices) - floor_price(work, work.dissatisfaction)
    change += depots_change(work, splices) if work.data.chooses_depots else 0.0
    dissatisfaction = work.dissatisfaction - now.dissatisfaction
    for at in range(splices):
        splice = work.second if at else work.first
        splice.tally = _spliced_tally(work, splice, limit - change, method)
        change += weighed(splice.tally, work.prices)
        dissatisfaction += splice.tally.dissatisfaction
        if change > limit and not walks:  # a plugin may cost less than nothing
            return inf
    if work.data.has_shipments and method != GUESSED and parts_shipments(work, splices):
        return inf
    return change + floor_price(work, dissatisfaction)


@shared
def apply_move(work: Workspace, splices: int) -> None:
    """Make the first splice real, or both."""
    indices = work.nodes[work.first.head].slot, work.nodes[work.second.head].slot
    for at in range(splices):
        write_out(work, work.second if at else work.first)
        save_route(work, indices[at])
    for at in range(splices):
        whole = (work.second if at else work.first).whole
        work.gaps[at] = make_way(work, indices[at], whole.vehicle_type, whole.stops, 0, whole.count)
    for at in range(splices):
        fill_gap(work, work.gaps[at], (work.second if at else work.first).whole.stops)
