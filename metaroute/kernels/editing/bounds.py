"""The least that inserting a job at a position may add: a sieve, which spares most estimates.

It is the search's hottest loop, so it reads only arcs, loads and windows, and takes no branch that
depends on the position. A rule that it ignores merely lets more positions through.
"""

from math import inf

from metaroute.kernels.compiler.jit import inline, kernel, optional
from metaroute.kernels.compiler.struct import Record
from metaroute.kernels.costing.arcs import NO_ARC, computed_distance
from metaroute.kernels.costing.data import ROUGH, breach_of
from metaroute.kernels.costing.loads import merge_loads
from metaroute.kernels.costing.segments import Clock, arrival_after, leaving, length_of
from metaroute.kernels.costing.windows import visit_by
from metaroute.kernels.editing.chance import uniform
from metaroute.kernels.editing.delays import late_rate, later_charges
from metaroute.kernels.editing.depots import add_depot_prices, by_nearest_depot
from metaroute.kernels.editing.nodes import is_depot, vehicle_of, visit_of
from metaroute.kernels.editing.workspace import AFTER_RELOAD, PLAIN, THEN_RELOAD, Workspace

_COMPUTED, _SYMMETRIC, _ASYMMETRIC = range(3)  # kinds of arcs
_SPLIT_RATE = 0.4  # of the positions in full trips that try a reload, where a delay can pay


@kernel
def prepare_node(work: Workspace, index: int) -> None:
    """Once it has its visit and its route."""
    data, node = work.data, work.nodes[index]
    visit, vehicle = visit_of(work, index), vehicle_of(work, index)
    node.place, node.x, node.y = visit.place, visit.x, visit.y
    node.capacity = vehicle.capacity
    per_cost, guessed = vehicle.cost_factor * data.arcs.unit_cost, work.guessed_per_cost
    node.cost_in = per_cost * visit.charged + guessed * visit.measured
    node.cost_out = per_cost + guessed
    node.time_out = vehicle.pace * data.arcs.pace
    node.time_in = node.time_out * visit.clocked


@inline
def _entries(work: Workspace, a: Record, b: Record, kind: int) -> tuple[float, float]:
    """An arc's in the tables of costs and times."""
    arcs = work.data.arcs
    if kind == _COMPUTED:
        distance = computed_distance(arcs, a, b)
        return distance, distance
    return arcs.costs[a.place, b.place], arcs.times[a.place, b.place]


@inline
def _by_depot(work: Workspace, slot: int, a: Record, b: Record, kind: int) -> tuple[float, float]:
    """The price and time from one customer to another, with a reload on this route between."""
    if work.data.chooses_reloads:
        _, price, time = by_nearest_depot(work, work.slots[slot].vehicle_type, a.visit, b.visit)
        return price, time
    depot = work.nodes[work.slots[slot].start]
    cost_in, time_in = _entries(work, a, depot, kind)
    cost_out, time_out = _entries(work, depot, b, kind)
    time = time_in * depot.time_in + time_out * depot.time_out
    loading = work.data.visits[depot.visit].service
    return cost_in * depot.cost_in + cost_out * depot.cost_out, time + loading


@inline
def _least_by_load(work: Workspace, demand: float, pickup: float, head: int, form: int) -> float:
    a, prices = work.nodes[head], work.prices
    before, after = work.prefixes[head].segment.load, work.suffixes[a.next].load
    if form != PLAIN:  # which may mend the route
        load, now = before.peak if form == THEN_RELOAD else after.delivery, work.reckoned[a.slot]
        overload = max(0.0, load + demand - a.capacity) - now.overload
        return prices.overload * overload - prices.breach * (now.breach + work.depots.tally.breach)
    peak_before, peak_after = before.peak + after.delivery, before.pickup + after.peak
    peak = max(peak_before + demand, peak_after + pickup)
    return prices.overload * max(0.0, peak - max(a.capacity, max(peak_before, peak_after)))


@inline
def _least_by_clock(
    work: Workspace, visit: Record, head: int, there: float, on: float, has_several_windows: bool
) -> float:
    """For legs that take so long."""
    data, a, before = work.data, work.nodes[head], work.prefixes[head]
    arrival = arrival_after(before, NO_ARC) + there
    visit = visit_by(data, visit, arrival) if has_several_windows else visit
    own = Clock(visit.ready, visit.hard_latest, visit.due, visit.service, 0.0)
    reached, was_reached = leaving(own, arrival) + on, arrival_after(before, work.legs[head])
    later_warp = max(0.0, reached - max(was_reached, work.suffixes[a.next].clock.closes))
    least = work.prices.overtime * (max(0.0, arrival - own.closes) + later_warp)
    if data.soft:
        least += late_rate(data, visit) * max(0.0, min(arrival, own.closes) - own.due)
        least += later_charges(work, a.next, reached, was_reached)
    if data.guide.per_waiting > 0.0:  # which the job may fill with work
        whole = work.prefixes[work.slots[a.slot].end].segment
        busy = there + own.span + on - work.legs[head].time
        least -= data.guide.per_waiting * min(length_of(whole.clock) - whole.arcs.time, busy)
    return least


@inline
def _bound_listed(
    work: Workspace, job: int, form: int, kind: int, has_several_windows: bool
) -> None:
    shortlist, visit, own = work.shortlist, work.data.visits[job], work.nodes[job]
    is_shipment = work.data.has_shipments and work.data.jobs[job].partner > 0
    demand, pickup = visit.demand, 0.0 if is_shipment else visit.pickup  # that stays on board
    for at in range(shortlist.head_count):
        head = shortlist.heads[at]
        a = work.nodes[head]
        b = work.nodes[a.next]
        if kind == _SYMMETRIC:  # the job's own row stays in the cache
            cost_there, time_there = _entries(work, own, a, kind)
        else:
            cost_there, time_there = _entries(work, a, own, kind)
        cost_there, time_there = cost_there * a.cost_out, time_there * a.time_out
        cost_on, time_on = _entries(work, own, b, kind)
        cost_on, time_on = cost_on * b.cost_in, time_on * b.time_in
        if form == AFTER_RELOAD:
            cost_there, time_there = _by_depot(work, a.slot, a, own, kind)
        elif form == THEN_RELOAD:
            cost_on, time_on = _by_depot(work, a.slot, own, b, kind)
        least = cost_there + cost_on - a.leg_price
        least += _least_by_load(work, demand, pickup, head, form)
        if work.data.timed:
            least += _least_by_clock(work, visit, head, time_there, time_on, has_several_windows)
        shortlist.bounds[at] = least


@optional(lambda work: work.data.has_bars)
def add_bars(work: Workspace, job: int) -> None:
    data, shortlist, visit = work.data, work.shortlist, work.data.visits[job]
    for at in range(shortlist.head_count):
        head = shortlist.heads[at]
        vehicle, target = vehicle_of(work, head), visit_of(work, work.nodes[head].next)
        breach = breach_of(data, vehicle, visit_of(work, head), visit) - work.legs[head].breach
        breach += breach_of(data, vehicle, visit, target)
        shortlist.bounds[at] += work.prices.breach * breach


@optional(lambda work: work.data.has_several_windows)
def bound_by_windows(work: Workspace, job: int) -> None:
    _bound_listed(work, job, PLAIN, _ASYMMETRIC if work.data.arcs.tabulated else _COMPUTED, True)


@kernel
def bound_plainly(work: Workspace, job: int) -> None:
    """Each kind of arcs gets a copy of the loop."""
    if work.data.visits[job].windows:
        bound_by_windows(work, job)
    elif not work.data.arcs.tabulated:
        _bound_listed(work, job, PLAIN, _COMPUTED, False)
    elif work.data.arcs.symmetric:
        _bound_listed(work, job, PLAIN, _SYMMETRIC, False)
    else:
        _bound_listed(work, job, PLAIN, _ASYMMETRIC, False)
    if work.data.has_bars:
        add_bars(work, job)
    if work.data.chooses_depots:
        add_depot_prices(work, job)


@optional(lambda work: work.data.has_reloads)
def bound_with_reload(work: Workspace, job: int, form: int, is_thorough: bool) -> None:
    """It drops from the list the positions in mid-trip at which the job is sure to fit."""
    data, shortlist, visit, kept = work.data, work.shortlist, work.data.visits[job], 0
    is_unsure = is_thorough or data.has_bars or len(data.load_worths) or data.reckoning >= ROUGH
    # Where reloads are chosen, another depot may lie on the way.
    is_unsure = is_unsure or data.has_shipments or data.chooses_reloads
    rate = 1.0 if is_unsure or data.later_is_worse or form != THEN_RELOAD else _SPLIT_RATE
    amount = inf if is_unsure else max(visit.demand, visit.pickup)
    for at in range(shortlist.head_count):
        head = shortlist.heads[kept] = shortlist.heads[at]
        node = work.nodes[head]
        peak = merge_loads(work.prefixes[head].segment.load, work.suffixes[node.next].load).peak
        splits = (peak + amount >= node.capacity) & (rate == 1.0 or uniform(work) < rate)
        kept += is_depot(work, head) | is_depot(work, node.next) | splits
    shortlist.head_count = kept
    _bound_listed(work, job, form, _ASYMMETRIC if data.arcs.tabulated else _COMPUTED, False)
