"""The basic moves between two customers: trying one, and making it if it pays."""

from math import inf

from metaroute.kernels.compiler.jit import inline, shared
from metaroute.kernels.costing.data import EXACT, travel_price
from metaroute.kernels.costing.tally import weighed
from metaroute.kernels.editing.depots import depots_relief
from metaroute.kernels.editing.nodes import slot_of, vehicle_of
from metaroute.kernels.editing.splice import RECKONED, apply_move, exact_method, price_move
from metaroute.kernels.editing.steps import begin_step, step_change, undo_step
from metaroute.kernels.editing.workspace import UNROUTED, Workspace, floor_price
from metaroute.kernels.improving.proposals import relocate, swap, swap_tails, two_opt
from metaroute.kernels.improving.trip_moves import move_trip, swap_trips, toggle_reload

MOVES = range(9)
RELOCATE, RELOCATE_BEFORE, SWAP, TWO_OPT, TAIL_SWAP, MOVE_TRIP, TOGGLE_RELOAD = MOVES[:7]
SWAP_TRIPS, SWAP_LATER_TRIPS = MOVES[7:]


@inline
def doubt_of(work: Workspace, u: int, v: int, hasty: bool) -> float:
    """How far above its true change a move's reckoning is allowed to lie.

    Only a `hasty` caller trusts the guide to a plugin at all.
    """
    data = work.data
    if data.reckoning == EXACT:
        return 0.0
    if data.has_plugins and not hasty:
        return inf
    vehicle = vehicle_of(work, u)
    legs = travel_price(data, vehicle, work.legs[u]) + travel_price(data, vehicle, work.legs[v])
    return legs + work.doubt


@inline
def _surcharge(work: Workspace, node: int) -> float:
    """All of a route's weighed cost that is not its arcs': the most a move can save besides."""
    arcs = work.prefixes[slot_of(work, node).end].segment.arcs
    reckoned = weighed(work.reckoned[work.nodes[node].slot], work.prices)
    reckoned += depots_relief(work, work.nodes[node].slot) if work.data.chooses_depots else 0.0
    return reckoned - vehicle_of(work, node).cost_factor * arcs.cost


@inline
def arcs_limit(work: Workspace, u: int, v: int, limit: float) -> float:
    """The most arc cost that a move between u's and v's routes may add and still be of use."""
    factor = vehicle_of(work, u).cost_factor
    if factor != vehicle_of(work, v).cost_factor or factor == 0.0:
        return inf
    limit += floor_price(work, work.dissatisfaction) + _surcharge(work, u)
    is_within_route = work.nodes[u].slot == work.nodes[v].slot
    return (limit + (0.0 if is_within_route else _surcharge(work, v))) / factor


@shared
def propose(work: Workspace, move: int, u: int, v: int, limit: float) -> int:
    if move in (RELOCATE, RELOCATE_BEFORE):
        return relocate(work, u, v if move == RELOCATE else work.nodes[v].previous, limit)
    if move == SWAP:
        return swap(work, u, v, limit)
    if move == TWO_OPT:
        return two_opt(work, u, v, limit)
    if move == TAIL_SWAP:
        return swap_tails(work, u, v, limit)
    if not work.data.has_reloads:
        return 0
    if move == MOVE_TRIP:
        return move_trip(work, u, v)
    if move == TOGGLE_RELOAD:
        return toggle_reload(work, u)
    return swap_trips(work, u, v, move == SWAP_LATER_TRIPS)


@shared
def try_move(work: Workspace, move: int, u: int, v: int, limit: float) -> float:
    """Apply the move if its predicted change is at most `limit`. Returns that, or infinity."""
    if work.nodes[u].slot == UNROUTED or work.nodes[v].slot == UNROUTED:
        return inf
    work.priced += 1
    roughly = limit + doubt_of(work, u, v, True)
    splices = propose(work, move, u, v, arcs_limit(work, u, v, roughly))
    return make_if_cheap(work, splices, limit, roughly) if splices else inf


@inline
def make_if_cheap(work: Workspace, splices: int, limit: float, roughly: float) -> float:
    """The splices that are set up, unless they add more than `limit`, or reckon above `roughly`."""
    change = price_move(work, splices, roughly, RECKONED) if roughly < inf else -inf
    if change <= roughly and (work.data.reckoning != EXACT or roughly == inf):
        change = price_move(work, splices, limit, exact_method(work))
    if change > limit:
        return inf
    begin_step(work)
    apply_move(work, splices)
    if step_change(work) > limit:  # rounding, beside huge penalties
        undo_step(work)
        return inf
    return change
