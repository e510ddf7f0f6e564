"""The plans that one move leads to: a list of moves, each tried between near customers."""

from math import inf
from typing import Annotated

from metaroute.kernels.compiler.jit import entry, inline, on_request, shared
from metaroute.kernels.compiler.struct import Array, Struct, record
from metaroute.kernels.costing.data import EXACT
from metaroute.kernels.editing.chance import below
from metaroute.kernels.editing.nodes import slot_of
from metaroute.kernels.editing.splice import RECKONED, apply_move, exact_method, price_move
from metaroute.kernels.editing.steps import begin_step, step_change, undo_step
from metaroute.kernels.editing.workspace import UNROUTED, Splice, Workspace, floor_change
from metaroute.kernels.improving.further_moves import (
    change_vehicle,
    cross,
    move_shipment,
    open_route,
    relocate_string,
    serve_or_drop,
)
from metaroute.kernels.improving.moves import MOVES, TOGGLE_RELOAD, arcs_limit, doubt_of, propose
from metaroute.kernels.improving.optional import count_unserved
from metaroute.kernels.improving.own_moves import Desk, propose_own

FURTHER = range(len(MOVES), len(MOVES) + 9)
OR_TWO, OR_THREE, CROSS_TWO_ONE, CROSS_TWO_TWO, CHANGE_VEHICLE = FURTHER[:5]
OWN_ROUTE, SPLIT_ROUTE, SERVE_OR_DROP, MOVE_SHIPMENT = FURTHER[5:]
WITHIN, BETWEEN = FURTHER.stop, FURTHER.stop + 1  # plugins, on one route and on two

# A plugin's has the `address` of its function. It was `tried`, and of those some were `made`.
MOVE = record(ints="code", addresses="address tried made improving")


class Neighbourhood(Struct):
    work: Workspace
    moves: Annotated[Array, MOVE, 1]
    reach: int  # in neighbours
    desk: Desk
    # Of the move that was priced last.
    splices: int
    toggled: int  # the customer whom it serves or leaves out, or UNROUTED


@on_request
def propose_further(work: Workspace, code: int, u: int, v: int, limit: float) -> int:
    if code in (OR_TWO, OR_THREE):
        return relocate_string(work, u, v, 2 if code == OR_TWO else 3, limit)
    if code in (CROSS_TWO_ONE, CROSS_TWO_TWO):
        return cross(work, u, v, 2, 1 if code == CROSS_TWO_ONE else 2, limit)
    if code == CHANGE_VEHICLE:
        return change_vehicle(work, u, v)
    if code == SERVE_OR_DROP:
        return serve_or_drop(work, u, v)
    if code == MOVE_SHIPMENT:
        return move_shipment(work, u, v)
    return open_route(work, u, code == SPLIT_ROUTE)


@inline
def needs_one_customer(code: int) -> bool:
    """Such a move is tried with the nearest neighbour only."""
    return code in (TOGGLE_RELOAD, OWN_ROUTE, SPLIT_ROUTE)


@inline
def _routes_added(work: Workspace, splice: Splice) -> int:
    slot = slot_of(work, splice.head)
    is_bare = splice.middle.count == 0 and splice.tail == slot_of(work, splice.tail).end
    return int(not (is_bare and splice.head == slot.start)) - slot.in_use


@shared
def price_neighbour(hood: Neighbourhood, index: int, u: int, v: int, limit: float) -> float:
    """What a move would add to the weighed cost; perhaps infinity, if that is above `limit`."""
    work, move = hood.work, hood.moves[index]
    is_routed = work.nodes[u].slot != UNROUTED and work.nodes[v].slot != UNROUTED
    if not (is_routed or move.code == SERVE_OR_DROP):
        return inf
    work.priced, move.tried, hood.toggled = work.priced + 1, move.tried + 1, UNROUTED
    doubt, besides, lost = doubt_of(work, u, v, False) if is_routed else inf, 0.0, 0.0
    if move.code >= WITHIN:
        splices = propose_own(work, hood.desk, move.address, 1 + move.code - WITHIN, u, v)
    elif move.code == SERVE_OR_DROP:
        splices, hood.toggled = propose_further(work, move.code, u, v, inf), u
        sign = -1.0 if work.nodes[u].slot == UNROUTED else 1.0
        lost = sign * work.data.jobs[u].weight
        besides = sign * work.prize_factor * work.data.jobs[u].prize
        besides += work.prices.dissatisfaction * lost + floor_change(work, lost)
    else:
        most = arcs_limit(work, u, v, limit + doubt + work.route_price)
        is_basic = move.code < OR_TWO
        splices = (
            propose(work, move.code, u, v, most)
            if is_basic
            else propose_further(work, move.code, u, v, most)
        )
    hood.splices = splices
    if splices == 0:
        return inf
    if work.route_price:
        for at in range(splices):
            besides += work.route_price * _routes_added(work, work.second if at else work.first)
    roughly = limit - besides + doubt
    work.dissatisfaction += lost  # so that the routes' own change is priced on top of it
    change = price_move(work, splices, roughly, RECKONED) if roughly < inf else -inf
    if change <= roughly and (work.data.reckoning != EXACT or roughly == inf):
        change = price_move(work, splices, limit - besides, exact_method(work))
    work.dissatisfaction -= lost
    return change + besides


@shared
def make_neighbour(hood: Neighbourhood, index: int, change: float) -> None:
    """The one that was priced last. It joins the current step."""
    work = hood.work
    apply_move(work, hood.splices)
    if hood.toggled != UNROUTED:
        count_unserved(work, hood.toggled, 1 if work.nodes[hood.toggled].slot == UNROUTED else -1)
    step_change(work)
    hood.moves[index].made += 1
    hood.moves[index].improving += change < -work.data.least_gain


@inline
def near(hood: Neighbourhood, u: int, rank: int) -> int:
    """A lone customer has only itself."""
    return hood.work.neighbours[u, rank] if hood.work.neighbours.shape[1] else u


@inline
def reach_of(hood: Neighbourhood) -> int:
    return max(1, min(hood.reach, hood.work.neighbours.shape[1]))


@inline
def random_neighbour(hood: Neighbourhood, u: int, limit: float) -> tuple[int, float]:
    """Price a random move around u. Returns its index, and what it adds."""
    work, index = hood.work, below(hood.work, len(hood.moves))
    v = near(hood, u, below(work, reach_of(hood)))
    if u == v and hood.moves[index].code != SERVE_OR_DROP:
        return index, inf
    return index, price_neighbour(hood, index, u, v, limit)


@entry
def descend(hood: Neighbourhood, customers: Array) -> int:
    """Make every improving move found around these customers. Returns how many there were."""
    work, made, limit = hood.work, 0, -hood.work.data.least_gain
    for u in customers:
        if work.data.hurry.is_on:
            break
        for rank in range(min(hood.reach, work.neighbours.shape[1])):
            for index in range(len(hood.moves)):
                if rank > 0 and needs_one_customer(hood.moves[index].code):
                    continue
                change = price_neighbour(hood, index, u, work.neighbours[u, rank], limit)
                if change <= limit:
                    begin_step(work)
                    make_neighbour(hood, index, change)
                    if step_change(work) > limit:  # rounding, beside huge penalties
                        undo_step(work)
                    else:
                        made += 1
    return made
