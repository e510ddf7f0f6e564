"""The scheduler: given a route, its times, and so what it costs."""

from metaroute.kernels.compiler.jit import shared
from metaroute.kernels.costing.data import Data, Route
from metaroute.kernels.costing.tally import NOTHING
from metaroute.kernels.costing.walk import Shift
from metaroute.kernels.scheduling.expectation import with_expected_cost
from metaroute.kernels.scheduling.rests import rest_best, timed_route


@shared
def walk_route(data: Data, route: Route, rate: float) -> Shift:
    """Where times are chosen, they weigh dissatisfaction at this `rate`.

    The route must hold no empty trip. Once a plugin has failed, its legs are left alone.
    """
    if route.count == 0 or data.fault.address:
        return Shift(NOTHING, 0.0, 0.0, 0.0, 0.0)
    shift = rest_best(data, route, rate) if data.has_breaks else timed_route(data, route, rate)
    is_replayed = data.is_uncertain and not data.fault.address
    return with_expected_cost(data, route, shift) if is_replayed else shift
