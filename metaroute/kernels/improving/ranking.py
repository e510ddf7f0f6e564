"""A customer's several cheapest positions, and insertion by regret over them."""

from math import inf

from metaroute.kernels.compiler.jit import inline, kernel
from metaroute.kernels.compiler.struct import Array, record
from metaroute.kernels.editing.positions import (
    FORMS,
    PLAIN,
    begin_listing,
    bound_every_form,
    least_bound,
    list_everywhere,
    may_reload,
    price_insertion,
)
from metaroute.kernels.editing.routes import open_route
from metaroute.kernels.editing.shortlist import estimate_every_form, price_of_broken_limits
from metaroute.kernels.editing.workspace import UNROUTED, Workspace, may_open
from metaroute.kernels.improving.recreate import insert, list_promising, price_new_route

# `route` is a slot, or -1 - the type for a new vehicle; `after` is a place. `handle` is the head
# node times FORMS plus the form, or for a new vehicle the same as `route`.
POSITION = record(floats="change", addresses="route after handle")
EVERYWHERE = -1  # as a reach
_SPARE_WALKS = 8  # in an unbounded model, beyond those asked for
_MISSING_CHOICE = 1e6  # the regret for a route that does not exist, in customers' worth of cost


@inline
def _copy(found: Array, source: int, target: int) -> None:
    a, b = found[source], found[target]
    b.change, b.route, b.after, b.handle = a.change, a.route, a.after, a.handle


@kernel
def _index_of_route(found: Array, length: int, route: int) -> int:
    for index in range(length):
        if found[index].route == route:
            return index
    return length


@kernel
def _keep(found: Array, at: int, change: float, route: int, after: int, handle: int) -> None:
    """In place of entry `at`, and then as far forward as its change puts it."""
    while at > 0 and found[at - 1].change > change:
        _copy(found, at - 1, at)
        at -= 1
    entry = found[at]
    entry.change, entry.route, entry.after, entry.handle = change, route, after, handle


@kernel
def rank_positions(
    work: Workspace, found: Array, customer: int, count: int, reach: int, one_per_route: bool
) -> int:
    """Put up to `count` of the cheapest into `found`, in order. Returns how many there are."""
    data, length = work.data, 0
    begin_listing(work)
    for vehicle_type in range(len(data.vehicles)):
        if may_open(work, vehicle_type):
            change = price_new_route(work, customer, vehicle_type)
            if length < count or change < found[count - 1].change:
                length = min(length + 1, count)
                code, depot = -1 - vehicle_type, data.vehicles[vehicle_type].depot
                _keep(found, length - 1, change, code, depot, code)

    if reach == EVERYWHERE:
        list_everywhere(work)
    else:
        list_promising(work, customer, reach)
    listed, forms = work.position_count, FORMS if data.has_reloads else 1
    if data.unbounded:
        estimate_every_form(work, customer, forms)
    else:
        bound_every_form(work, customer, forms)
    last_estimate = -inf  # of a position that was kept
    for walked in range(forms * listed):
        index, bound = least_bound(work, forms * listed)
        worst = found[count - 1].change if length == count else inf
        if data.unbounded and worst < inf and walked >= count + _SPARE_WALKS:
            worst = last_estimate + work.margin
        elif data.unbounded:
            worst = inf
        if bound >= worst:
            break
        head, form, work.bounds[index] = work.heads[index % listed], index // listed, inf
        node = work.nodes[head]
        at = _index_of_route(found, length, node.route) if one_per_route else length
        at = min(at, count - 1)  # the entry that it has to beat
        work.best_change = found[at].change if at < length else inf
        if bound >= work.best_change and not data.unbounded:
            continue
        change = price_insertion(work, customer, head, form)
        if change < work.best_change:
            length = max(length, at + 1)
            _keep(found, at, change, node.route, node.place, head * FORMS + form)
            last_estimate = bound + price_of_broken_limits(work, work.routes[node.route])
    return length


@kernel
def insert_at(work: Workspace, customer: int, handle: int) -> bool:
    """False, with nothing changed, if the plan has no such position now."""
    if handle < 0:
        vehicle_type = -1 - handle
        if vehicle_type >= len(work.data.vehicles) or not may_open(work, vehicle_type):
            return False
        head, form = open_route(work, vehicle_type), PLAIN
    else:
        head, form = handle // FORMS, handle % FORMS
        if head >= len(work.nodes) or work.nodes[head].route == UNROUTED:
            return False
        route = work.routes[work.nodes[head].route]
        if (
            route.size == 0
            or head == route.end
            or (form != PLAIN and not may_reload(work, head, form))
        ):
            return False
    insert(work, customer, head, form)
    return True


@kernel
def recreate_by_regret(work: Workspace, found: Array, routes: int, reach: int) -> None:
    """Insert first whoever loses most by not getting the best of so many routes."""
    while work.unrouted_count > 0:
        most, chosen, handle = (-inf, -inf), 0, 0
        for index in range(work.unrouted_count):
            length = rank_positions(work, found, work.unrouted[index], routes, reach, True)
            regret = (routes - length) * _MISSING_CHOICE * work.data.cost_scale
            for rank in range(1, length):
                regret += found[rank].change - found[0].change
            if (regret, -found[0].change) > most:
                most, chosen, handle = (regret, -found[0].change), index, found[0].handle
        customer = work.unrouted[chosen]
        work.unrouted_count -= 1
        work.unrouted[chosen] = work.unrouted[work.unrouted_count]
        insert_at(work, customer, handle)
