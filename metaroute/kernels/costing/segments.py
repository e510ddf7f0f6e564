"""A stretch of a route summed up as if it were one visit, and the one `merge` of two of them.

With a segment up to each node and one from it, a changed route is *reckoned* in constant time
(Vidal et al. 2013). `Data.reckoning` says how far that agrees with the walk.

A vehicle that misses a hard limit is put back on time, and the jump is counted as *time warp*
(Nagata, Bräysy and Dullaert 2010). One late stop then does not make all that follow late.
"""

from math import inf
from typing import NamedTuple

from metaroute.kernels.compiler.jit import inline
from metaroute.kernels.compiler.struct import Record
from metaroute.kernels.costing.arcs import Arc, add_arcs
from metaroute.kernels.costing.data import Data, is_at_depot
from metaroute.kernels.costing.loads import Load, closed, load_of, merge_loads
from metaroute.kernels.costing.shapes import dissatisfaction_at, stop_charge
from metaroute.kernels.costing.tally import Tally, excess
from metaroute.kernels.costing.windows import visit_by


class Clock(NamedTuple):
    """The first three are times of arrival at the segment's first visit."""

    opens: float  # before it, the vehicle waits somewhere
    closes: float  # after it, there is more time warp
    due: float  # after it, some service becomes late, or later
    span: float  # from an arrival between `opens` and `closes` until the vehicle leaves
    warp: float  # that no arrival avoids


class Segment(NamedTuple):
    arcs: Arc  # their sum; its time includes the services
    load: Load
    clock: Clock


class Prefix(NamedTuple):
    """A segment from a route's start. Its times are known, and so is what they cost."""

    segment: Segment
    charges: float
    dissatisfaction: float


@inline
def clock_of(visit: Record, release: float) -> Clock:
    """`release` is of the goods that it loads. A depot that closes before then still loads them."""
    ready = max(visit.ready, release)
    opens, span = min(ready, visit.hard_latest), visit.service + max(0.0, ready - visit.hard_latest)
    return Clock(opens, visit.hard_latest, max(opens, visit.due), span, 0.0)


@inline
def segment_of(visit: Record, release: float) -> Segment:
    load = load_of(visit.demand, visit.pickup, max(release, visit.release))
    return Segment(Arc(0.0, visit.service, 0.0, 0.0), load, clock_of(visit, release))


@inline
def merge_clocks(a: Clock, drive: float, b: Clock) -> Clock:
    gap = a.span + drive
    wait, warp = max(0.0, b.opens - gap - a.closes), max(0.0, a.opens + gap - b.closes)
    return Clock(
        max(b.opens - gap, a.opens) - wait,
        min(b.closes - gap, a.closes) + warp,
        min(a.due, max(a.opens, b.due - gap)),
        gap + b.span + wait - warp,
        a.warp + b.warp + warp,
    )


@inline
def merge(a: Segment, leg: Arc, b: Segment) -> Segment:
    arcs = add_arcs(add_arcs(a.arcs, leg), b.arcs)
    return Segment(arcs, merge_loads(a.load, b.load), merge_clocks(a.clock, leg.time, b.clock))


@inline
def leaving(clock: Clock, arrival: float) -> float:
    return min(max(arrival, clock.opens), clock.closes) + clock.span


@inline
def arrival_after(prefix: Prefix, leg: Arc) -> float:
    """For a vehicle that set out at once."""
    return prefix.segment.clock.opens + prefix.segment.clock.span + leg.time


@inline
def with_trip_closed(segment: Segment, vehicle: Record) -> Segment:
    return Segment(segment.arcs, closed(segment.load, vehicle.capacity), segment.clock)


@inline
def charge_for(data: Data, visit: Record, arrival: float) -> tuple[float, float]:
    """What a customer's visit is charged, and its dissatisfaction."""
    arrival = max(arrival, visit.charged_from)
    start = max(arrival, visit.ready)
    dissatisfaction = dissatisfaction_at(data, visit, start)
    charge = stop_charge(data, visit, arrival, start) + data.dissatisfaction_price * dissatisfaction
    return charge + data.guide.per_lateness * max(0.0, arrival - visit.latest), dissatisfaction


@inline
def set_out(data: Data, vehicle: Record, release: float) -> Prefix:
    return Prefix(segment_of(data.visits[vehicle.start], release), 0.0, 0.0)


@inline
def serve(data: Data, prefix: Prefix, leg: Arc, visit: Record) -> Prefix:
    """Go on to a customer."""
    charges, dissatisfaction = prefix.charges, prefix.dissatisfaction
    if data.has_several_windows:
        visit = visit_by(data, visit, arrival_after(prefix, leg))
    if data.soft:
        charge, unhappiness = charge_for(data, visit, arrival_after(prefix, leg))
        charges, dissatisfaction = charges + charge, dissatisfaction + unhappiness
    return Prefix(merge(prefix.segment, leg, segment_of(visit, -inf)), charges, dissatisfaction)


@inline
def reach_depot(vehicle: Record, prefix: Prefix, leg: Arc, visit: Record, release: float) -> Prefix:
    segment = merge(with_trip_closed(prefix.segment, vehicle), leg, segment_of(visit, release))
    return Prefix(segment, prefix.charges, prefix.dissatisfaction)


@inline
def advance(
    data: Data, vehicle: Record, prefix: Prefix, leg: Arc, visit: Record, release: float
) -> Prefix:
    """Go on to any visit. `release` is of the trip that would start there."""
    if is_at_depot(visit):
        return reach_depot(vehicle, prefix, leg, visit, release)
    return serve(data, prefix, leg, visit)


@inline
def length_of(clock: Clock) -> float:
    """Of a whole route's shift. A vehicle that must leave at once is due at its start."""
    return clock.opens + clock.span + clock.warp - min(clock.opens, clock.due)


@inline
def tally_of(data: Data, vehicle: Record, whole: Prefix, further_overload: float) -> Tally:
    """Of a route from its start to its end."""
    (arcs, load, clock), length, guide = whole.segment, length_of(whole.segment.clock), data.guide
    cost = vehicle.fixed_cost + vehicle.cost_factor * arcs.cost + vehicle.time_cost * length
    cost += guide.per_distance * arcs.distance + guide.per_waiting * (length - arcs.time)
    return Tally(
        cost + whole.charges,
        closed(load, vehicle.capacity).overload + further_overload,
        excess(clock.warp, 0.0) + excess(length, vehicle.max_shift),
        excess(arcs.distance, vehicle.max_distance),
        arcs.breach,
        whole.dissatisfaction,
    )
