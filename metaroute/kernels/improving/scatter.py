"""Insertion at random, which reaches the plans that no price would choose."""

from metaroute.kernels.compiler.jit import kernel
from metaroute.kernels.editing.chance import below, uniform
from metaroute.kernels.editing.insertion import insert, may_reload
from metaroute.kernels.editing.nodes import idle_slot, may_open
from metaroute.kernels.editing.workspace import AFTER_RELOAD, FORMS, PLAIN, THEN_RELOAD, Workspace
from metaroute.kernels.improving.recreate import take_unrouted
from metaroute.kernels.improving.ruin import random_node

_OWN_ROUTE_RATE, _RELOAD_RATE = 0.25, 0.4


@kernel
def scatter(work: Workspace) -> None:
    """Put some of the unrouted jobs anywhere, whatever it costs."""
    for _ in range(below(work, work.unrouted_count + 1)):
        vehicle_type, form = below(work, len(work.data.vehicles)), PLAIN
        if may_open(work, vehicle_type) and uniform(work) < _OWN_ROUTE_RATE:
            head = idle_slot(work, vehicle_type).start
        elif work.route_count > 0:
            head = random_node(work, work.ranked[below(work, work.route_count)], 0)
            reloading = THEN_RELOAD if uniform(work) < 0.5 else AFTER_RELOAD
            if uniform(work) < _RELOAD_RATE and may_reload(work, head, reloading):
                form = reloading
        else:
            return
        insert(work, take_unrouted(work, below(work, work.unrouted_count)), head * FORMS + form)
