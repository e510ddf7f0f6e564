"""A step: changes to some routes, which are judged together and may be undone."""

from metaroute.kernels.compiler.jit import entry, inline, kernel, shared
from metaroute.kernels.costing.data import EXACT
from metaroute.kernels.costing.tally import NOTHING, Tally, plus, weighed
from metaroute.kernels.editing.nodes import read_stops
from metaroute.kernels.editing.routes import fill_gap, make_way
from metaroute.kernels.editing.totals import set_tally, settle
from metaroute.kernels.editing.whole import settle_whole
from metaroute.kernels.editing.workspace import Workspace, floor_price


@inline
def begin_step(work: Workspace) -> None:
    work.step = work.step % 2_000_000_000 + 1  # stays within the slots' 32-bit `saved_in`
    work.saved_count = work.saved_length = work.unrouted_count = 0
    work.saved_dissatisfaction, work.saved_route_count = work.dissatisfaction, work.route_count
    work.saved_unserved, work.saved_forgone = work.unserved, work.forgone
    if work.data.chooses_depots:
        work.depots.saved = work.depots.tally
    if work.data.sees_plan:
        work.whole.saved, work.whole.saved_surcharge = work.whole.tally, work.whole.surcharge


@shared
def save_route(work: Workspace, index: int) -> None:
    """Call before changing a route, so that the step can be undone."""
    slot = work.slots[index]
    if slot.saved_in != work.step:
        saved, slot.saved_in = work.saved[work.saved_count], work.step
        work.saved_tallies[work.saved_count] = work.tallies[index]
        work.saved_count += 1
        saved.slot, saved.vehicle_type, saved.first = index, slot.vehicle_type, work.saved_length
        saved.end = work.saved_length = read_stops(work, slot, work.saved_stops, saved.first)


@kernel
def step_tally(work: Workspace) -> Tally:
    """What the step has added to the tallies of the routes, the depots and the whole plan."""
    depots = work.depots
    added = plus(depots.tally, depots.saved, -1.0) if work.data.chooses_depots else NOTHING
    if work.data.sees_plan:
        added = plus(added, plus(work.whole.tally, work.whole.saved, -1.0), 1.0)
    for at in range(work.saved_count):
        change = plus(work.tallies[work.saved[at].slot], work.saved_tallies[at], -1.0)
        added = plus(added, change, 1.0)
    return added


@kernel
def step_estimate(work: Workspace) -> float:
    """What the step has added to the weighed cost, as far as is known without a walk."""
    change = floor_price(work, work.dissatisfaction) - floor_price(work, work.saved_dissatisfaction)
    change += work.prize_factor * (work.forgone - work.saved_forgone)
    change += work.prices.dissatisfaction * (work.unserved - work.saved_unserved)
    change += work.route_price * (work.route_count - work.saved_route_count)
    return change + weighed(step_tally(work), work.prices)


@shared
def step_change(work: Workspace) -> float:
    """The same, exactly. Call it before keeping a step, since it settles the changed routes."""
    if work.data.sees_plan:
        settle_whole(work)
    elif work.data.reckoning != EXACT:
        for at in range(work.saved_count):
            settle(work, work.saved[at].slot)
    return step_estimate(work)


@shared
def undo_step(work: Workspace) -> None:
    stops, gaps = work.saved_stops, work.gaps
    for at in range(work.saved_count):
        saved = work.saved[at]
        gaps[at] = make_way(work, saved.slot, saved.vehicle_type, stops, saved.first, saved.end)
    for at in range(work.saved_count):
        fill_gap(work, gaps[at], stops)
        set_tally(work, work.saved[at].slot, work.saved_tallies[at])
    work.dissatisfaction = work.saved_dissatisfaction
    work.unserved, work.forgone = work.saved_unserved, work.saved_forgone
    if work.data.sees_plan:
        whole = work.whole
        whole.tally, whole.surcharge, whole.is_stale = whole.saved, whole.saved_surcharge, False


@entry
def undo(work: Workspace) -> None:
    undo_step(work)
