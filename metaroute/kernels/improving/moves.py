"""Local search: moves that bring a customer next to one of its neighbours.

Each proposal sets up the workspace's splices and says how many it uses. It declines, with 0,
when the move does not apply or its arcs alone show that it cannot come in under the limit.
"""

from math import inf

import numpy as np

from metaroute.kernels.compiler.jit import entry, inline, kernel
from metaroute.kernels.compiler.struct import Array
from metaroute.kernels.costing.data import RELOAD, arc_cost
from metaroute.kernels.editing.routes import begin_step, step_change, undo_step
from metaroute.kernels.editing.splice import (
    add_nodes,
    add_stop,
    apply_move,
    begin_splice,
    price_move,
)
from metaroute.kernels.editing.workspace import (
    UNROUTED,
    Splice,
    Workspace,
    floor_price,
    is_depot,
    weighed,
)

MOVES = range(9)
RELOCATE, RELOCATE_BEFORE, SWAP, TWO_OPT, TAIL_SWAP, MOVE_TRIP, TOGGLE_RELOAD = MOVES[:7]
SWAP_TRIPS, SWAP_DAYS = MOVES[7:]
LEAST_GAIN = 1e-10  # in customers' worth of cost


@kernel
def _arc(work: Workspace, origin: int, target: int) -> float:
    return arc_cost(work.data, work.nodes[origin].place, work.nodes[target].place)


@kernel
def _comes_before(work: Workspace, node: int, other: int) -> bool:
    """For two nodes of one route."""
    if work.nodes[node].transport != work.nodes[other].transport:
        return work.nodes[node].transport < work.nodes[other].transport
    end = work.routes[work.nodes[node].route].end
    while node != end and node != other:
        node = work.nodes[node].next
    return node == other


@kernel
def _surcharge(work: Workspace, slot: int) -> float:
    """All of a route's weighed cost that is not transport: the most a move can save besides."""
    route = work.routes[slot]
    return weighed(work, route) - route.cost_factor * work.nodes[route.end].transport


@kernel
def _transport_limit(work: Workspace, u: int, v: int, limit: float, hasty: bool) -> float:
    """The most arc cost that a move between u's and v's routes may add and still be of use.

    An unbounded model has no such limit. A `hasty` caller still passes over the unlikely: moves
    that double the guide's arcs, and mend no violation.
    """
    slot, other = work.nodes[u].route, work.nodes[v].route
    factor = work.routes[slot].cost_factor
    if factor != work.routes[other].cost_factor or factor == 0.0:
        return inf
    limit += floor_price(work, work.dissatisfaction)
    if work.data.unbounded:
        one, two = work.routes[slot], work.routes[other]
        limit += weighed(work, one) - one.cost + weighed(work, two) - two.cost
        return limit / factor + work.nodes[u].leg_cost + work.nodes[v].leg_cost if hasty else inf
    limit += _surcharge(work, slot)
    return (limit + (_surcharge(work, other) if other != slot else 0.0)) / factor


@kernel
def _relocate(work: Workspace, first: int, last: int, after: int, limit: float) -> int:
    """Move the nodes from `first` to `last` behind the node `after`."""
    nodes, splice = work.nodes, work.first
    before, behind, target = nodes[first].previous, nodes[last].next, nodes[after].next
    if after in (np.int64(before), last):
        return 0
    added = _arc(work, before, behind) + _arc(work, after, first) + _arc(work, last, target)
    if added - nodes[before].leg_cost - nodes[last].leg_cost - nodes[after].leg_cost > limit:
        return 0
    if nodes[first].route != nodes[after].route:
        begin_splice(splice, after, target)
        add_nodes(work, splice, first, last, False)
        begin_splice(work.second, before, behind)
        return 2
    if _comes_before(work, last, after):
        begin_splice(splice, before, target)
        add_nodes(work, splice, behind, after, False)
        add_nodes(work, splice, first, last, False)
    else:
        begin_splice(splice, after, behind)
        add_nodes(work, splice, first, last, False)
        add_nodes(work, splice, target, before, False)
    return 1


@kernel
def _swap(work: Workspace, u: int, v: int, limit: float) -> int:
    a, b = work.nodes[u], work.nodes[v]
    if a.next == v or b.next == u:  # that is a relocation
        return 0
    added = _arc(work, a.previous, v) + _arc(work, v, a.next) - a.leg_cost - b.leg_cost
    added += _arc(work, b.previous, u) + _arc(work, u, b.next)
    if added - work.nodes[a.previous].leg_cost - work.nodes[b.previous].leg_cost > limit:
        return 0
    if a.route != b.route:
        begin_splice(work.first, a.previous, a.next)
        add_stop(work.first, v)
        begin_splice(work.second, b.previous, b.next)
        add_stop(work.second, u)
        return 2
    early, late = (u, v) if _comes_before(work, u, v) else (v, u)
    begin_splice(work.first, work.nodes[early].previous, work.nodes[late].next)
    add_stop(work.first, late)
    add_nodes(work, work.first, work.nodes[early].next, work.nodes[late].previous, False)
    add_stop(work.first, early)
    return 1


@kernel
def _two_opt(work: Workspace, u: int, v: int, limit: float) -> int:
    """Reverse the stretch between two customers of one route, so that they become adjacent."""
    a, b = work.nodes[u], work.nodes[v]
    if a.route != b.route or a.next == v or b.next == u:
        return 0
    added = _arc(work, u, v) + _arc(work, a.next, b.next) - a.leg_cost - b.leg_cost
    if work.data.symmetric and added > limit:
        return 0
    early, late = (u, v) if _comes_before(work, u, v) else (v, u)
    begin_splice(work.first, early, work.nodes[late].next)
    add_nodes(work, work.first, late, work.nodes[early].next, True)
    return 1


@kernel
def _graft(work: Workspace, splice: Splice, head: int, tail: int) -> None:
    own, other = work.routes[work.nodes[head].route], work.routes[work.nodes[tail].route]
    if own.vehicle_type == other.vehicle_type:
        begin_splice(splice, head, tail)
        return
    begin_splice(splice, head, own.end)  # the tail's totals hold for its own vehicle only
    if tail != other.end:
        add_nodes(work, splice, tail, work.nodes[other.end].previous, False)


@inline
def _homing(work: Workspace, head: int, tail: int) -> float:
    """What the last arc adds, once the tail follows the head and so ends at the head's depot."""
    own, other = work.routes[work.nodes[head].route], work.routes[work.nodes[tail].route]
    last = head if tail == other.end else int(work.nodes[other.end].previous)
    return _arc(work, last, own.end) - _arc(work, last, other.end)


@kernel
def _swap_tails(work: Workspace, u: int, v: int, limit: float) -> int:
    """2-opt*: u goes on with v and the rest of v's route, which takes the rest of u's."""
    a, b = work.nodes[u], work.nodes[v]
    one, other = work.routes[a.route], work.routes[b.route]
    if a.route == b.route:
        return 0
    is_alike = one.vehicle_type == other.vehicle_type
    if is_alike or one.reloads + other.reloads == 0:
        added = _arc(work, u, v) + _arc(work, b.previous, a.next)
        if not is_alike:
            added += _homing(work, u, v) + _homing(work, b.previous, a.next)
        if added - a.leg_cost - work.nodes[b.previous].leg_cost > limit:
            return 0
    elif not _both_reload(work, a.route, b.route):
        return 0
    _graft(work, work.first, u, v)
    _graft(work, work.second, b.previous, a.next)
    return 2


@inline
def _both_reload(work: Workspace, slot: int, other: int) -> bool:
    vehicles, routes = work.data.vehicles, work.routes
    one, two = vehicles[routes[slot].vehicle_type], vehicles[routes[other].vehicle_type]
    return one.multi_trip > 0 and two.multi_trip > 0


@kernel
def _move_trip(work: Workspace, u: int, v: int) -> int:
    """Run the trip that starts with u just before v's trip."""
    nodes, splice = work.nodes, work.first
    before, last, after = nodes[u].previous, _last_of_trip(work, u), v
    if not is_depot(work, before) or not _both_reload(work, nodes[u].route, nodes[v].route):
        return 0
    while not is_depot(work, after):
        after = nodes[after].previous
    behind, target = nodes[last].next, nodes[after].next
    if after in (before, behind):
        return 0
    same_route = nodes[u].route == nodes[v].route
    if same_route and _comes_before(work, u, v):
        begin_splice(splice, before, target)
        add_nodes(work, splice, nodes[behind].next, after, False)
    else:
        begin_splice(splice, after, behind if same_route else target)
    add_nodes(work, splice, u, last, False)
    add_stop(splice, RELOAD)
    if not same_route:
        begin_splice(work.second, before, behind)
        return 2
    if splice.head == after:
        add_nodes(work, splice, target, nodes[before].previous, False)
    return 1


@kernel
def _swap_trips(work: Workspace, u: int, v: int, with_later: bool) -> int:
    """Two vehicles exchange the trips that start with u and v; `with_later`, all later ones too."""
    nodes = work.nodes
    if nodes[u].route == nodes[v].route or not _both_reload(work, nodes[u].route, nodes[v].route):
        return 0
    if not (is_depot(work, nodes[u].previous) and is_depot(work, nodes[v].previous)):
        return 0
    for splice, own, other in ((work.first, u, v), (work.second, v, u)):
        if with_later:
            _graft(work, splice, nodes[own].previous, other)
        else:
            begin_splice(splice, nodes[own].previous, nodes[_last_of_trip(work, own)].next)
            add_nodes(work, splice, other, _last_of_trip(work, other), False)
    return 2


@kernel
def _last_of_trip(work: Workspace, node: int) -> int:
    while not is_depot(work, work.nodes[node].next):
        node = int(work.nodes[node].next)
    return node


@kernel
def _toggle_reload(work: Workspace, u: int) -> int:
    """End the trip after u, or join it to the next."""
    slot, following = work.nodes[u].route, work.nodes[u].next
    if following == work.routes[slot].end or not _both_reload(work, slot, slot):
        return 0
    if is_depot(work, following):
        begin_splice(work.first, u, work.nodes[following].next)
    else:
        begin_splice(work.first, u, following)
        add_stop(work.first, RELOAD)
    return 1


@kernel
def try_move(work: Workspace, move: int, u: int, v: int, limit: float, hasty: bool) -> float:
    """Apply the move if its predicted change is at most `limit`. Returns that, or infinity."""
    if min(work.nodes[u].route, work.nodes[v].route) == UNROUTED:
        return inf
    work.priced += 1
    arcs_limit = _transport_limit(work, u, v, limit, hasty)
    if move in (RELOCATE, RELOCATE_BEFORE):
        splices = _relocate(
            work, u, u, v if move == RELOCATE else work.nodes[v].previous, arcs_limit
        )
    elif move == SWAP:
        splices = _swap(work, u, v, arcs_limit)
    elif move == TWO_OPT:
        splices = _two_opt(work, u, v, arcs_limit)
    elif move == TAIL_SWAP:
        splices = _swap_tails(work, u, v, arcs_limit)
    elif move == MOVE_TRIP:
        splices = _move_trip(work, u, v)
    elif move == TOGGLE_RELOAD:
        splices = _toggle_reload(work, u)
    else:
        splices = _swap_trips(work, u, v, move == SWAP_DAYS)
    change = price_move(work, splices == 2, limit) if splices > 0 else inf
    if change > limit:
        return inf
    begin_step(work)
    apply_move(work, splices == 2)
    if step_change(work) > limit:  # rounding, beside huge penalties
        undo_step(work)
        return inf
    return change


@entry
def descend(work: Workspace, customers: Array, moves: Array, reach: int) -> int:
    """Make every improving move found around these customers. Returns how many there were."""
    made, limit = 0, -LEAST_GAIN * work.data.cost_scale
    for u in customers:
        for rank in range(min(reach, work.neighbours.shape[1])):
            for move in moves:
                if move != TOGGLE_RELOAD or rank == 0:
                    v = int(work.neighbours[u, rank])
                    made += try_move(work, move, int(u), v, limit, False) < inf
    return made
