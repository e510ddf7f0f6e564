"""The scheduler: given a route, its times, and so what it costs."""

from metaroute.kernels.compiler.jit import shared
from metaroute.kernels.costing.data import Data
from metaroute.kernels.costing.departure import leave_best
from metaroute.kernels.costing.earliest import leave_earliest, with_plugins
from metaroute.kernels.costing.route import Route
from metaroute.kernels.costing.tally import NOTHING
from metaroute.kernels.costing.walk import Shift


@shared
def walk_route(data: Data, route: Route, rate: float) -> Shift:
    """Where times are chosen, they weigh dissatisfaction at this `rate`.

    The route must hold no empty trip. Once a plugin has failed, its legs are left alone.
    """
    if route.count == 0 or data.fault.address:
        return Shift(NOTHING, 0.0, 0.0, 0.0, 0.0)
    if data.best_departure:
        return leave_best(data, route, rate)
    shift = leave_earliest(data, route)
    return with_plugins(data, route, shift) if len(data.route_plugins) else shift
