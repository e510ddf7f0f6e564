"""Jobs that may be left out: offering them a place, and taking it back."""

from math import inf

from metaroute.kernels.compiler.jit import inline, kernel, optional
from metaroute.kernels.costing.groups import is_grouped
from metaroute.kernels.costing.route import is_customer
from metaroute.kernels.editing.chance import below, uniform
from metaroute.kernels.editing.groups import count_groups, invite_group
from metaroute.kernels.editing.nodes import read_stops
from metaroute.kernels.editing.routes import add_unrouted
from metaroute.kernels.editing.splice import apply_move, exact_method, price_move, splice_out
from metaroute.kernels.editing.workspace import UNROUTED, Workspace, floor_change


@inline
def leaving_price(work: Workspace, job: int) -> float:
    prize = work.prize_factor * work.data.jobs[job].prize
    weight = work.data.jobs[job].weight
    return prize + work.prices.dissatisfaction * weight + floor_change(work, weight)


@inline
def count_unserved(work: Workspace, job: int, count: int) -> None:
    work.unserved += count * work.data.jobs[job].weight
    work.dissatisfaction += count * work.data.jobs[job].weight
    work.forgone += count * work.data.jobs[job].prize


@kernel
def invite(work: Workspace, job: int) -> bool:
    """An unserved job joins those that wait to be inserted, unless an alternative bars that."""
    if is_grouped(work.data, job):
        return invite_group(work, job)
    job = work.data.jobs[job].first
    for index in range(work.unrouted_count):
        if work.unrouted[index] == job:
            return True
    count_unserved(work, job, -1)
    add_unrouted(work, job)
    return True


@optional(lambda work: work.data.has_optional)
def invite_near(work: Workspace, seed: int, most: float) -> None:
    wanted, chance = 1 + below(work, int(most)), 0.3 + uniform(work)
    for rank in range(-1, work.neighbours.shape[1]):
        job = seed if rank < 0 else work.neighbours[seed, rank]
        is_free = work.nodes[job].slot == UNROUTED and not work.is_elsewhere[job]
        if is_free and (rank < 0 or uniform(work) < chance) and invite(work, job):
            wanted -= 1
            if wanted == 0:
                return


@kernel
def saving(work: Workspace, job: int) -> float:
    """From removing a job, whose splice is then `first`."""
    splice_out(work, work.first, work.data.jobs[job].first)
    return -price_move(work, 1, inf, exact_method(work))


@optional(lambda work: work.data.has_optional)
def drop_unprofitable(work: Workspace) -> None:
    """From the routes that the step has changed."""
    stops = work.second.whole.stops
    for index in range(work.saved_count):
        for at in range(read_stops(work, work.slots[work.saved[index].slot], stops, 0)):
            job = stops[at]
            if not is_customer(work.data, job) or work.data.jobs[job].prize == inf:
                continue
            if work.data.jobs[job].first == job and saving(work, job) > leaving_price(work, job):
                apply_move(work, 1)
                count_unserved(work, job, 1)


@kernel
def recount_unserved(work: Workspace) -> None:
    """When no job waits any more."""
    work.dissatisfaction -= work.unserved
    work.unserved, work.forgone = 0.0, 0.0
    for job in range(work.data.depots, work.data.places):
        if work.nodes[job].slot == UNROUTED and not is_grouped(work.data, job):
            count_unserved(work, job, 1)
    if work.data.has_groups:
        count_groups(work)
