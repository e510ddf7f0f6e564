"""Breaking up the plan around a customer, for `recreate` to mend."""

from metaroute.kernels.compiler.jit import inline, kernel
from metaroute.kernels.compiler.struct import Array
from metaroute.kernels.editing.routes import detach, refresh, save_route
from metaroute.kernels.editing.workspace import UNROUTED, Workspace, below, is_depot, uniform
from metaroute.kernels.improving.optional import invite

_SPLIT_STRING_RATE = 0.5
_RELOAD_REMOVAL_RATE = 0.3
_SHORTEST_SHARE, _TWO_PLACES_RATE = 0.35, 0.3


@kernel
def drop_empty_trips(work: Workspace, slot: int) -> None:
    route, nodes = work.routes[slot], work.nodes
    node = nodes[route.start].next
    while route.reloads > 0 and node != route.end:
        following = nodes[node].next
        if is_depot(work, node) and (
            is_depot(work, nodes[node].previous) or following == route.end
        ):
            detach(work, node)
        node = following
    last = nodes[route.end].previous
    if last != route.start and is_depot(work, last):
        detach(work, last)


@kernel
def remove_string(work: Workspace, customer: int, length: int, kept: int) -> None:
    """Remove `length` consecutive stops around the customer, but for `kept` more among them."""
    nodes, slot = work.nodes, work.nodes[customer].route
    route = work.routes[slot]
    save_route(work, slot)
    first, last, span, ahead = customer, customer, 1, 1 + below(work, length + kept)
    while span < ahead and nodes[last].next != route.end:
        last, span = nodes[last].next, span + 1
    while span < length + kept and nodes[first].previous != route.start:
        first, span = nodes[first].previous, span + 1
    while span < length + kept and nodes[last].next != route.end:
        last, span = nodes[last].next, span + 1

    before, behind = nodes[first].previous, nodes[last].next
    node, kept_from = first, 1 + below(work, length - 1)
    for position in range(span):
        following = nodes[node].next
        spared = kept_from <= position < kept_from + kept
        if not spared and (not is_depot(work, node) or uniform(work) < _RELOAD_REMOVAL_RATE):
            detach(work, node)
        node = following
    if route.reloads > 0:
        drop_empty_trips(work, slot)
        before, behind = route.start, route.end
    refresh(work, before, behind)


@kernel
def remove_route(work: Workspace, slot: int) -> None:
    route = work.routes[slot]
    save_route(work, slot)
    while work.nodes[route.start].next != route.end:
        detach(work, work.nodes[route.start].next)
    refresh(work, route.start, route.end)


@kernel
def remove_customers(work: Workspace, customers: Array, count: int) -> None:
    """Some reloads beside them go too, or two trips could never become one."""
    nodes = work.nodes
    for index in range(count):
        customer = customers[index]
        if nodes[customer].route == UNROUTED:
            invite(work, customer)
            continue
        route = work.routes[nodes[customer].route]
        save_route(work, nodes[customer].route)
        for beside in (nodes[customer].previous, nodes[customer].next):
            is_reload = is_depot(work, beside) and beside not in (route.start, route.end)
            if is_reload and uniform(work) < _RELOAD_REMOVAL_RATE:
                detach(work, beside)
        detach(work, customer)
    for index in range(work.saved_count):
        slot = work.saved[index].route
        drop_empty_trips(work, slot)
        refresh(work, work.routes[slot].start, work.routes[slot].end)


@inline
def string_sizes(
    work: Workspace, routes: int, removals: float, longest: float
) -> tuple[float, int]:
    """Begin at a new seed: the longest string, and how many to remove."""
    work.ruin = work.ruin % 2_000_000_000 + 1  # stays within the routes' 32-bit `ruined_in`
    longest = min(longest, (work.active_count - work.unserved) / max(1, routes))
    return longest, int(1 + uniform(work) * max(1.0, 4 * removals / (1 + longest) - 1))


@inline
def drawn_string(work: Workspace, size: int, longest: float) -> tuple[int, int]:
    """How many to remove from a route of this size, and how many among them to keep."""
    length = int(1 + uniform(work) * min(size, longest))
    is_split = 1 < length < size and uniform(work) < _SPLIT_STRING_RATE
    return length, (1 + below(work, size - length) if is_split else 0)


@kernel
def remove_strings(work: Workspace, seed: int, removals: float, longest: float) -> None:
    """Adjacent string removal (Christiaens and Vanden Berghe 2020): `removals` on average."""
    longest, strings = string_sizes(work, work.route_count, removals, longest)
    for rank in range(-1, work.neighbours.shape[1]):
        customer = seed if rank < 0 else work.neighbours[seed, rank]
        slot = work.nodes[customer].route
        if slot == UNROUTED:
            continue
        route = work.routes[slot]
        if route.ruined_in == work.ruin and route.reloads == 0:
            continue
        route.ruined_in = work.ruin
        length, kept = drawn_string(work, route.size, longest)
        remove_string(work, customer, length, kept)
        strings -= 1
        if strings == 0:
            return


@inline
def drawn_shape(work: Workspace, longest: float) -> tuple[float, bool]:
    """The longest string of this step, and whether it ruins in two places.

    Shorter strings come from more routes. Routes that are packed tight can gain at one place only
    if they give something back at another.
    """
    shrunk = _SHORTEST_SHARE + (1.0 - _SHORTEST_SHARE) * uniform(work)
    return longest * shrunk, uniform(work) < _TWO_PLACES_RATE


@kernel
def ruin_around(work: Workspace, seed: int, removals: float, longest: float) -> None:
    """Strings around the seed, and perhaps around another customer of its route."""
    (longest, is_twofold), other = drawn_shape(work, longest), seed
    if is_twofold and work.nodes[seed].route != UNROUTED:
        route = work.routes[work.nodes[seed].route]
        other = int(route.start)
        for _ in range(1 + below(work, route.size + route.reloads)):
            other = int(work.nodes[other].next)
    places = 1 if other == seed or is_depot(work, other) else 2
    for index in range(places):
        remove_strings(work, other if index else seed, removals / places, longest)
