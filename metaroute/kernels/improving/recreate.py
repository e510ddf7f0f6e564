"""Greedy insertion with blinks (Christiaens and Vanden Berghe 2020), near neighbours only."""

from math import inf

from metaroute.kernels.compiler.jit import inline, kernel
from metaroute.kernels.costing.data import RELOAD, arc_cost
from metaroute.kernels.costing.walk import copy_tally, walk_route
from metaroute.kernels.editing.positions import (
    AFTER_RELOAD,
    NOWHERE,
    PLAIN,
    THEN_RELOAD,
    begin_listing,
    choose_listed,
    list_depot_legs,
    list_everywhere,
    list_near,
    price_insertion,
)
from metaroute.kernels.editing.routes import (
    attach,
    link,
    open_route,
    refresh,
    save_route,
    step_change,
)
from metaroute.kernels.editing.shortlist import (
    begin_shortlist,
    choose_shortlisted,
    end_shortlist,
    is_worth_walking,
)
from metaroute.kernels.editing.soft_positions import choose_by_delays
from metaroute.kernels.editing.workspace import (
    Workspace,
    below,
    floor_price,
    may_open,
    uniform,
    weighed,
)
from metaroute.kernels.improving.optional import count_unserved, leaving_price

_ROUTE_ENDS_TRIED = 12


@kernel
def order_unrouted(work: Workspace) -> None:
    """By a rule drawn at random, so that successive steps rebuild differently."""
    data, rule = work.data, below(work, 15 if work.data.timed else 11)
    for index in range(work.unrouted_count):
        customer = work.unrouted[index]
        place = data.places[customer]
        if rule < 4:
            key = uniform(work)
        elif rule < 8:
            key = -place.demand if rule < 6 or not data.has_optional else -data.prizes[customer]
        elif rule < 11:
            key = arc_cost(data, 0, customer) * (-1.0 if rule < 10 else 1.0)
        elif rule < 13:
            key = place.latest - place.earliest
        else:
            key = place.earliest if rule == 13 else -place.latest
        slot = index
        while slot > 0 and work.unrouted_keys[slot - 1] > key:
            work.unrouted[slot] = work.unrouted[slot - 1]
            work.unrouted_keys[slot] = work.unrouted_keys[slot - 1]
            slot -= 1
        work.unrouted[slot], work.unrouted_keys[slot] = customer, key


@kernel
def price_new_route(work: Workspace, customer: int, vehicle_type: int) -> float:
    """The change from serving the customer by a vehicle of its own; its tally is `first`'s."""
    if not work.data.unbounded:
        return price_insertion(work, customer, open_route(work, vehicle_type), PLAIN)
    stops, tally, unhappy = work.first.whole, work.first.tally[0], work.dissatisfaction
    stops[0] = customer
    walk_route(work.model, work.model.vehicles[vehicle_type], stops, 0, 1, tally)
    floor = floor_price(work, unhappy + tally.dissatisfaction) - floor_price(work, unhappy)
    return weighed(work, tally) + floor


@kernel
def _try_new_route(work: Workspace, customer: int, blink: float) -> None:
    data, best_type = work.data, NOWHERE
    for vehicle_type in range(len(data.vehicles)):
        vehicle = data.vehicles[vehicle_type]
        arcs = arc_cost(data, vehicle.depot, customer) + arc_cost(data, customer, vehicle.depot)
        least = vehicle.fixed_cost + vehicle.cost_factor * arcs
        if not may_open(work, vehicle_type) or (least >= work.best_change and not data.unbounded):
            continue
        change = price_new_route(work, customer, vehicle_type)
        if change < work.best_change and (work.best_change == inf or uniform(work) >= blink):
            work.best_change, best_type = change, vehicle_type
            copy_tally(work.first.tally[0], work.known[0])
    if best_type != NOWHERE:
        work.best_head, work.best_form = open_route(work, best_type), PLAIN


@kernel
def insert(work: Workspace, customer: int, head: int, form: int) -> None:
    save_route(work, work.nodes[head].route)
    tail, node = work.nodes[head].next, head
    if form == AFTER_RELOAD:
        node = attach(work, node, RELOAD)
    node = attach(work, node, customer)
    if form == THEN_RELOAD:
        node = attach(work, node, RELOAD)
    link(work, node, tail)
    refresh(work, head, node)


@kernel
def list_promising(work: Workspace, customer: int, reach: int) -> None:
    list_near(work, customer, 0, reach)
    if work.position_count == 0:
        list_everywhere(work)
    for index in range(min(work.saved_count, _ROUTE_ENDS_TRIED)):
        list_depot_legs(work, work.saved[index].route)


@kernel
def _choose(work: Workspace, customer: int, blink: float) -> None:
    if work.data.unbounded:
        choose_shortlisted(work, customer, blink)
    elif work.ranks_by_delays:
        choose_by_delays(work, customer, blink)
    else:
        choose_listed(work, customer, blink)


@kernel
def _may_lie_further(work: Workspace, customer: int, reach: int) -> bool:
    """Whether a position beyond the nearest neighbours could pay."""
    data = work.data
    detour = 2 * arc_cost(data, customer, work.neighbours[customer, reach])
    detour *= data.vehicles[0].cost_factor
    detour *= 2.0 if work.ranks_by_delays else 1.0  # a position costs charges too, wherever it is
    return is_worth_walking(work, detour) if data.unbounded else work.best_change > detour


@kernel
def find_position(work: Workspace, customer: int, reach: int, blink: float) -> None:
    begin_listing(work)
    if work.data.unbounded:
        begin_shortlist(work)
    list_promising(work, customer, reach)
    _choose(work, customer, blink)
    if reach < work.neighbours.shape[1] and _may_lie_further(work, customer, reach):
        list_near(work, customer, reach, 3 * reach)
        _choose(work, customer, blink)
    if work.data.unbounded:
        end_shortlist(work)
    _try_new_route(work, customer, blink)


@inline
def _mendable(work: Workspace) -> float:
    """The price of the barred arcs that the step has left, since an insertion may remove those."""
    breach = 0.0
    for index in range(work.saved_count if work.data.has_bars else 0):
        breach += work.routes[work.saved[index].route].breach
    return work.limit_weight * breach


@kernel
def recreate(work: Workspace, reach: int, blink: float, limit: float, bonus: float) -> bool:
    """Insert all unrouted customers, unless the step's change passes `limit` on the way.

    An optional one stays out if that is cheaper, by more than `bonus`.
    """
    order_unrouted(work)
    for index in range(work.unrouted_count):
        customer = int(work.unrouted[index])
        find_position(work, customer, reach, blink)
        if work.data.has_optional and work.best_change > leaving_price(work, customer) + bonus:
            count_unserved(work, customer, 1)
            continue
        if limit < inf and step_change(work) + work.best_change - _mendable(work) > limit:
            return False
        work.is_known = work.data.unbounded
        insert(work, customer, work.best_head, work.best_form)
    return True
