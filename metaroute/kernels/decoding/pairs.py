"""Before a cut: an order in which each shipment can be kept on one trip.

Of a shipment's two genes, the earlier stands for its pickup. A *block* is a stretch of the order
with some shipment under way throughout, and no trip may end within one.
"""

from metaroute.kernels.compiler.jit import inline, kernel, optional
from metaroute.kernels.costing.route import add_stop
from metaroute.kernels.costing.tally import violation_of
from metaroute.kernels.decoding.cuts import DIRECT, Decoding
from metaroute.kernels.scheduling.known_routes import walk_completed

_UNSEEN, _UNDER_WAY, _DONE = range(3)


@inline
def _is_due(work: Decoding, position: int) -> bool:
    """Whether this gene stands for a delivery that is under way."""
    return work.stages[work.data.jobs[work.genes[position]].first] == _UNDER_WAY


@kernel
def _fits(work: Decoding, begun: int, end: int, position: int) -> bool:
    """Whether some vehicle can serve order[begun:end], and then deliver all that is under way."""
    data, route = work.data, work.route
    route.count = 0
    for at in range(begun, end):
        add_stop(route, work.order[at])
    for at in range(position + 1, work.size):
        if _is_due(work, at):
            add_stop(route, data.jobs[data.jobs[work.genes[at]].first].partner)
    for vehicle_type in range(len(data.vehicles)):
        route.vehicle_type = vehicle_type
        if violation_of(walk_completed(data, route, 0.0)[0], data.worths) == 0.0:
            return True
    return False


@optional(lambda work: work.method != DIRECT and work.data.has_shipments)
def form_blocks(work: Decoding) -> None:
    """A block that a further job would take past a limit first makes all its deliveries."""
    data, begun, end, carried = work.data, 0, 0, 0
    for position in range(work.size):
        work.genes[position], work.stages[work.order[position]] = work.order[position], _UNSEEN
    for position in range(work.size):
        first = data.jobs[work.genes[position]].first
        partner, stage = data.jobs[first].partner, work.stages[first]
        if stage == _UNSEEN:
            work.order[end], work.stages[first] = first, _UNDER_WAY if partner else _DONE
            if carried and not _fits(work, begun, end + 1, position):
                work.stages[first] = _DONE
                for at in range(position + 1, work.size):
                    if _is_due(work, at):
                        other, carried = data.jobs[work.genes[at]].first, carried - 1
                        work.order[end], work.stages[other] = data.jobs[other].partner, _DONE
                        end += 1
                        work.is_within[end] = carried > 0
                begun, work.stages[first] = end, _UNDER_WAY if partner else _DONE
            work.order[end], carried = first, carried + (partner > 0)
        elif stage == _UNDER_WAY:
            work.order[end], work.stages[first], carried = partner, _DONE, carried - 1
        else:
            continue
        end += 1
        work.is_within[end], begun = carried > 0, begun if carried else end
