"""Judging a change by sketches, so that only a promising one is walked in full.

A *sketch* costs a route under times and breaks that are quick to choose. It is always compared
with another sketch, since their errors then mostly cancel.
"""

from metaroute.kernels.compiler.jit import inline, kernel, optional
from metaroute.kernels.costing.tally import NOTHING, Tally, plus, weighed
from metaroute.kernels.editing.nodes import read_stops
from metaroute.kernels.editing.steps import step_change, step_estimate
from metaroute.kernels.editing.totals import set_tally
from metaroute.kernels.editing.workspace import Workspace, floor_change
from metaroute.kernels.scheduling.known_routes import sketch

_DOUBTS = 1.0  # usual errors by which a sketch may miss a limit, and still be walked
_MEMORY = 0.02  # the weight of the last error in the usual one


@inline
def note_sketch(work: Workspace, index: int, tally: Tally) -> None:
    """It also stands for the route's tally, while that awaits the walk."""
    slot = work.slots[index]
    work.sketches[index], work.is_sketched[index] = tally, True
    if slot.is_estimated:
        set_tally(work, index, tally)
        slot.is_estimated = True


@kernel
def sketch_of(work: Workspace, index: int) -> Tally:
    slot, route = work.slots[index], work.route
    if not work.is_sketched[index]:
        route.vehicle_type, route.count = slot.vehicle_type, read_stops(work, slot, route.stops, 0)
        note_sketch(work, index, sketch(work.data, route, work.timing_rate))
    return work.sketches[index]


@inline
def is_hopeless(work: Workspace, sketched_change: float, limit: float) -> bool:
    return sketched_change > limit + _DOUBTS * work.sketch_error


@inline
def _saved_sketch(work: Workspace, at: int) -> Tally:
    saved, route = work.saved[at], work.route
    route.vehicle_type, route.count = saved.vehicle_type, saved.end - saved.first
    for index in range(route.count):
        route.stops[index] = work.saved_stops[saved.first + index]
    return sketch(work.data, route, work.timing_rate)


@optional(lambda work: work.data.sketches)
def is_step_within(work: Workspace, limit: float) -> bool:
    """If so, its routes are settled."""
    surplus = NOTHING  # of the sketches over the tallies, before the step
    for at in range(work.saved_count):
        sketch_of(work, work.saved[at].slot)
        surplus = plus(surplus, plus(_saved_sketch(work, at), work.saved_tallies[at], -1.0), 1.0)
    sketched = step_estimate(work) - weighed(surplus, work.prices)
    sketched += floor_change(work, -surplus.dissatisfaction)
    if is_hopeless(work, sketched, limit):
        return False
    change = step_change(work)
    if abs(sketched) > work.data.least_gain:
        error = min(abs(change - sketched), work.data.worths.cost)
        work.sketch_error += _MEMORY * (error - work.sketch_error)
    return change <= limit
