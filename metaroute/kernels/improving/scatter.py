"""Insertion at random, which reaches the plans that no price would choose."""

from metaroute.kernels.compiler.jit import inline, kernel
from metaroute.kernels.editing.positions import AFTER_RELOAD, PLAIN, THEN_RELOAD, may_reload
from metaroute.kernels.editing.routes import open_route
from metaroute.kernels.editing.workspace import Workspace, below, may_open, uniform
from metaroute.kernels.improving.recreate import insert

_OWN_ROUTE_RATE, _RELOAD_RATE = 0.25, 0.4


@inline
def take_unrouted(work: Workspace) -> int:
    index = below(work, work.unrouted_count)
    customer = int(work.unrouted[index])
    work.unrouted_count -= 1
    work.unrouted[index] = work.unrouted[work.unrouted_count]
    return customer


@inline
def _random_head(work: Workspace) -> int:
    route = work.routes[work.ranked[below(work, work.route_count)]]
    head = int(route.start)
    for _ in range(below(work, route.size + route.reloads + 1)):
        head = int(work.nodes[head].next)
    return head


@kernel
def scatter(work: Workspace) -> None:
    """Put some of the unrouted customers anywhere, whatever it costs."""
    for _ in range(below(work, work.unrouted_count + 1)):
        vehicle_type, form = below(work, len(work.data.vehicles)), PLAIN
        if may_open(work, vehicle_type) and uniform(work) < _OWN_ROUTE_RATE:
            head = open_route(work, vehicle_type)
        elif work.route_count > 0:
            head = _random_head(work)
            reloading = THEN_RELOAD if uniform(work) < 0.5 else AFTER_RELOAD
            if uniform(work) < _RELOAD_RATE and may_reload(work, head, reloading):
                form = reloading
        else:
            return
        insert(work, take_unrouted(work), head, form)
