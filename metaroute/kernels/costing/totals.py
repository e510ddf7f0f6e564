"""Running totals, which price a cut or a move in constant time where they equal the walk.

Where they do not, `Data.costed_whole` sends every price through the walk instead.

A vehicle that misses a hard limit is put back on time, and the jump is counted as *time warp*
(Nagata, Bräysy and Dullaert 2010). One late stop then does not make all that follow late, and
the rest of a route can be summed up as a single stop (Vidal et al. 2013).
"""

from math import inf

from metaroute.kernels.compiler.jit import inline
from metaroute.kernels.compiler.struct import Record, record
from metaroute.kernels.costing.data import Data, excess
from metaroute.kernels.costing.shapes import satisfaction, stop_charge

# The first line is all that the insertion loop reads, and fills one cache line.
STATE = record(
    ints="place route next previous",
    floats=(
        "leg_cost load clock warp load_after closes "
        "warp_after leg_time transport overload waited slack release charges dissatisfaction "
        "transport_after overload_after release_after opens span "
        "short_delay long_delay"
    ),
)
# On leaving the stop:
#   transport, charges, dissatisfaction, warp, waited: totals so far
#   load, release: of the current trip; overload: of the finished trips
#   slack: how much later the vehicle could have set out
# From the stop to the route's end (local search only):
#   transport_after, warp_after: totals; load_after, release_after: to the end of this trip
#   overload_after: of later trips; opens, closes, span: window and duration as a single stop
#   short_delay, long_delay: what arriving so much later would add (see editing/delays.py)


@inline
def set_out(vehicle: Record, state: Record) -> None:
    """At the depot, before loading."""
    state.clock, state.slack, state.release = vehicle.start, inf, -inf
    state.transport = state.load = state.overload = state.warp = state.waited = 0.0
    state.charges = state.dissatisfaction = 0.0


@inline
def keep_time(
    before: Record, arrival: float, opens: float, closes: float, span: float, after: Record
) -> None:
    start = max(arrival, opens)
    on_time = min(start, closes)
    after.waited = before.waited + start - arrival
    after.warp = before.warp + start - on_time
    after.slack = min(before.slack, after.waited + closes - on_time)
    after.clock = on_time + span


@inline
def visit_customer(
    data: Data, before: Record, customer: int, leg_cost: float, leg_time: float, after: Record
) -> None:
    """`after` may be `before` itself."""
    place = data.places[customer]
    after.transport = before.transport + leg_cost
    after.load, after.overload = before.load + place.demand, before.overload
    after.release = before.release
    if not data.timed:
        return
    arrival = before.clock + leg_time
    keep_time(before, arrival, place.wait_until, place.hard_latest, place.service, after)
    if data.soft:
        start = max(arrival, place.wait_until)
        after.charges = before.charges + stop_charge(data, place, arrival, start)
        after.dissatisfaction = before.dissatisfaction + 1.0 - satisfaction(data, place, start)


@inline
def reach_depot(
    data: Data, vehicle: Record, before: Record, leg_cost: float, leg_time: float, after: Record
) -> None:
    after.transport = before.transport + leg_cost
    after.overload = before.overload + excess(before.load, vehicle.capacity)
    after.load = 0.0
    after.charges, after.dissatisfaction = before.charges, before.dissatisfaction
    keep_time(before, before.clock + leg_time, -inf, vehicle.closes, 0.0, after)


@inline
def load_trip(vehicle: Record, release: float, state: Record) -> None:
    state.release = release
    keep_time(state, state.clock, release, inf, vehicle.loading_time, state)


@inline
def overtime(vehicle: Record, end: Record) -> float:
    """Time warp, plus time beyond the shift when leaving as late as does no harm."""
    shift = end.clock + end.warp - vehicle.start - min(end.waited, end.slack)
    return excess(end.warp, 0.0) + excess(shift, vehicle.max_shift)


@inline
def copy_state(source: Record, target: Record) -> None:
    target.transport, target.load, target.overload = source.transport, source.load, source.overload
    target.clock, target.warp, target.release = source.clock, source.warp, source.release
    target.waited, target.slack = source.waited, source.slack
    target.charges, target.dissatisfaction = source.charges, source.dissatisfaction
