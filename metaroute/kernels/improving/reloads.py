"""Moving reloads between depots."""

from metaroute.kernels.compiler.jit import inline, optional
from metaroute.kernels.costing.data import ROUGH
from metaroute.kernels.costing.route import add_stop, visit_number
from metaroute.kernels.costing.tally import price_of_limits
from metaroute.kernels.editing.chance import below, uniform
from metaroute.kernels.editing.depots import reload_between
from metaroute.kernels.editing.nodes import is_depot, stop_of, vehicle_of
from metaroute.kernels.editing.splice import RECKONED, WALKED, apply_move, begin_splice, price_move
from metaroute.kernels.editing.workspace import Workspace

_THOROUGH_RATE = 0.1  # of the routes within their limits, that try more than the nearest depot


@inline
def _reloading_at(work: Workspace, node: int, depot: int) -> None:
    begin_splice(work, work.first, work.nodes[node].previous, work.nodes[node].next)
    add_stop(work.first.middle, depot)


@inline
def _best_depot(work: Workspace, node: int, is_thorough: bool) -> int:
    data, own, vehicle = work.data, work.nodes[node], vehicle_of(work, node)
    method = WALKED if data.reckoning >= ROUGH else RECKONED
    present, nearest = stop_of(work, node), reload_between(work, node, own.previous, own.next)
    best, least = present, -data.least_gain
    for depot in range(data.depots):
        is_allowed = data.visits[visit_number(data, vehicle, depot)].stop == depot
        if depot != present and is_allowed and (is_thorough or depot == nearest):
            _reloading_at(work, node, depot)
            change = price_move(work, 1, least, method)
            best, least = depot if change < least else best, min(least, change)
    return best


@optional(lambda work: work.data.chooses_reloads)
def refit_reloads(work: Workspace, at_random: bool) -> None:
    """Give each reload on the routes that the step has changed the best depot."""
    for at in range(work.saved_count):
        index = work.saved[at].slot
        slot, is_thorough = work.slots[index], uniform(work) < _THOROUGH_RATE
        is_thorough |= price_of_limits(work.tallies[index], work.prices) > 0.0
        is_thorough |= work.depots.tally.breach > 0.0
        node = work.nodes[slot.start].next
        while slot.reloads > 0 and node != slot.end:
            following = work.nodes[node].next
            if is_depot(work, node):
                depot = (
                    below(work, work.data.depots)
                    if at_random
                    else _best_depot(work, node, is_thorough)
                )
                if depot != stop_of(work, node):
                    _reloading_at(work, node, depot)
                    apply_move(work, 1)
            node = following
