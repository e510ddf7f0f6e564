"""Customers who may be left out: offering them a place, and taking it back."""

from math import inf

from metaroute.kernels.compiler.jit import inline, kernel
from metaroute.kernels.costing.data import RELOAD
from metaroute.kernels.editing.routes import read_route
from metaroute.kernels.editing.splice import apply_move, begin_splice, price_move
from metaroute.kernels.editing.workspace import UNROUTED, Workspace, below, floor_price, uniform


@inline
def leaving_price(work: Workspace, customer: int) -> float:
    floor = floor_price(work, work.dissatisfaction + 1.0) - floor_price(work, work.dissatisfaction)
    return work.prize_factor * work.data.prizes[customer] + work.dissatisfaction_rate + floor


@inline
def count_unserved(work: Workspace, customer: int, count: int) -> None:
    work.unserved += count
    work.dissatisfaction += count
    work.forgone += count * work.data.prizes[customer]


@kernel
def invite(work: Workspace, customer: int) -> None:
    """An unserved customer joins those who wait to be inserted."""
    for index in range(work.unrouted_count):
        if work.unrouted[index] == customer:
            return
    count_unserved(work, customer, -1)
    work.unrouted[work.unrouted_count] = customer
    work.unrouted_count += 1


@kernel
def invite_near(work: Workspace, seed: int, most: float) -> None:
    wanted, chance = 1 + below(work, int(most)), 0.3 + uniform(work)
    for rank in range(-1, work.neighbours.shape[1]):
        customer = seed if rank < 0 else work.neighbours[seed, rank]
        if work.nodes[customer].route == UNROUTED and (rank < 0 or uniform(work) < chance):
            invite(work, customer)
            wanted -= 1
            if wanted == 0:
                return


@kernel
def saving(work: Workspace, customer: int) -> float:
    """From removing a customer, whose splice is then `first`."""
    node = work.nodes[customer]
    begin_splice(work.first, node.previous, node.next)
    return -price_move(work, False, inf)


@kernel
def drop_unprofitable(work: Workspace) -> None:
    """From the routes that the step has changed."""
    stops = work.second.whole
    for index in range(work.saved_count):
        for at in range(read_route(work, work.saved[index].route, stops, 0)):
            customer = stops[at]
            if customer == RELOAD or work.data.prizes[customer] == inf:
                continue
            if saving(work, customer) > leaving_price(work, customer):
                apply_move(work, False)
                work.nodes[customer].route = UNROUTED
                count_unserved(work, customer, 1)


@kernel
def recount_unserved(work: Workspace) -> None:
    """When nobody waits any more."""
    work.dissatisfaction -= work.unserved
    work.unserved, work.forgone = 0, 0.0
    for customer in range(work.data.depots, len(work.data.places)):
        if work.nodes[customer].route == UNROUTED:
            count_unserved(work, customer, 1)
