"""From a tour to linked routes, and back."""

from metaroute.kernels.compiler.jit import entry, shared
from metaroute.kernels.compiler.struct import Array
from metaroute.kernels.costing.groups import forget_ways, is_grouped
from metaroute.kernels.costing.route import read_tour, vehicle_mark
from metaroute.kernels.costing.tally import NOTHING
from metaroute.kernels.editing.depots import restart_depots
from metaroute.kernels.editing.groups import complete_ways, keep_chosen_ways
from metaroute.kernels.editing.nodes import may_open, read_stops
from metaroute.kernels.editing.pairs import keep_whole_jobs
from metaroute.kernels.editing.routes import add_unrouted, clear_route, fill_gap, make_way
from metaroute.kernels.editing.steps import begin_step
from metaroute.kernels.editing.totals import settle
from metaroute.kernels.editing.whole import settle_whole
from metaroute.kernels.editing.workspace import UNROUTED, Workspace, wanted_timing_rate


@shared
def load_tour(work: Workspace, length: int) -> None:
    """Take up `work.tour`. Jobs that it lacks, or has no vehicle for, are left unrouted."""
    usable, route = len(work.ranked), work.route
    for index in range(len(work.slots)):
        if work.slots[index].in_use or index >= usable:
            clear_route(work, index, max(0, index - usable))
    for index in range(usable):
        work.ranked[index] = work.slots[index].rank = index
    work.dissatisfaction, work.unserved, work.forgone = 0.0, 0.0, 0.0
    work.whole.tally, work.timing_rate = NOTHING, wanted_timing_rate(work)
    forget_ways(work.chosen_ways)
    if work.data.chooses_depots:
        restart_depots(work)
    mark = 0
    while mark < length:
        mark, index = read_tour(route, work.tour, mark, length), work.route_count
        if work.data.has_shipments:
            keep_whole_jobs(work.data, route)
        if work.data.has_groups:
            keep_chosen_ways(work)
        if may_open(work, route.vehicle_type):
            gap = make_way(work, index, route.vehicle_type, route.stops, 0, route.count)
            fill_gap(work, gap, route.stops)
            settle(work, index)
    if work.data.sees_plan:
        settle_whole(work)
    begin_step(work)
    for job in work.active[: work.active_count]:
        if work.nodes[job].slot == UNROUTED and not is_grouped(work.data, job):
            add_unrouted(work, job)
    if work.data.has_groups:
        complete_ways(work)


@entry
def store_tour(work: Workspace, tour: Array) -> int:
    """Returns its length."""
    length = 0
    for rank in range(work.route_count):
        slot = work.slots[work.ranked[rank]]
        tour[length] = vehicle_mark(slot.vehicle_type)
        length = read_stops(work, slot, tour, length + 1)
    return length
