"""The candidates for a job of two visits: from each place of its pickup, on along the trip."""

from math import inf

from metaroute.kernels.compiler.jit import inline, optional
from metaroute.kernels.compiler.struct import Record
from metaroute.kernels.costing.data import leg_between
from metaroute.kernels.costing.segments import Prefix, arrival_after, serve
from metaroute.kernels.editing.chance import uniform
from metaroute.kernels.editing.insertion import handle_of, splice_in
from metaroute.kernels.editing.nodes import is_depot, slot_of, vehicle_of, visit_of
from metaroute.kernels.editing.splice import GUESSED, price_move
from metaroute.kernels.editing.workspace import PLAIN, Workspace


@inline
def _carried(work: Workspace, vehicle: Record, prefix: Prefix, node: int) -> float:
    """The least that the pickup adds up to this node, which no later delivery takes back."""
    own, old, prices = prefix.segment, work.prefixes[node].segment, work.prices
    onward = work.suffixes[work.nodes[node].next].load
    peak = max(old.load.peak + onward.delivery, old.load.pickup + onward.peak)
    least = prices.overload * max(
        0.0, own.load.peak + onward.delivery - max(vehicle.capacity, peak)
    )
    least += prices.overtime * (own.clock.warp - old.clock.warp)
    if work.data.later_is_worse:
        least += prefix.charges - work.prefixes[node].charges
    return least


@optional(lambda work: work.data.has_shipments)
def add_pair_candidates(work: Workspace, job: int, at: int, blink: float) -> None:
    """With the pickup at this listed position."""
    data, shortlist, head = work.data, work.shortlist, int(work.shortlist.heads[at])
    vehicle = vehicle_of(work, head)
    here = data.visits[job]
    delivery = data.visits[data.jobs[job].partner]
    first_leg = leg_between(data, vehicle, visit_of(work, head), here)
    prefix, node, own_best = serve(data, work.prefixes[head], first_leg, here), head, inf
    fixed = vehicle.fixed_cost if slot_of(work, head).size == 0 else 0.0
    while shortlist.candidate_count < len(shortlist.handles):
        limit = min(shortlist.bar, own_best) + shortlist.width
        tail, there = int(work.nodes[node].next), leg_between(data, vehicle, here, delivery)
        target, arrival = visit_of(work, tail), arrival_after(prefix, there)
        direct = leg_between(data, vehicle, here, target)
        onward = leg_between(data, vehicle, delivery, target)
        detour = prefix.segment.arcs.cost + direct.cost - work.prefixes[tail].segment.arcs.cost
        least = fixed + vehicle.cost_factor * detour + _carried(work, vehicle, prefix, node)
        least += work.prices.overtime * max(0.0, arrival - delivery.hard_latest)
        if least >= limit:
            return
        reached = (
            min(max(arrival, delivery.ready), delivery.hard_latest) + delivery.service + onward.time
        )
        allowed = max(
            arrival_after(work.prefixes[node], work.legs[node]), work.suffixes[tail].clock.closes
        )
        least += vehicle.cost_factor * (there.cost + onward.cost - direct.cost)
        if least + work.prices.overtime * max(0.0, reached - allowed) < limit:
            handle = handle_of(head, PLAIN, 0 if node == head else node)
            splice_in(work, job, handle)
            estimate = price_move(work, 1, limit, GUESSED)
            if estimate < limit and uniform(work) >= blink:
                shortlist.handles[shortlist.candidate_count] = handle
                shortlist.estimates[shortlist.candidate_count] = estimate
                shortlist.candidate_count = shortlist.candidate_count + 1
                own_best = min(own_best, estimate)
                shortlist.bar = (
                    min(shortlist.bar, own_best) if shortlist.trusts_estimates else shortlist.bar
                )
        if is_depot(work, tail):
            return
        prefix, here, node = serve(data, prefix, direct, target), target, tail
