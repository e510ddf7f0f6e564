"""Whether each pickup has its delivery later on the same trip."""

from metaroute.kernels.compiler.jit import inline, optional
from metaroute.kernels.costing.data import Data, Route
from metaroute.kernels.costing.route import is_customer, is_reload


@optional(lambda data: data.has_shipments)
def count_parted(data: Data, route: Route) -> int:
    """The stops of shipments that are not whole. Afterwards `is_parted` tells which."""
    parted, marks = 0, route.marks
    # A stop is marked with its trip's number, which goes on from the last call's; or else as whole.
    trip = route.check + 1
    whole = -trip
    for index in range(route.count):
        stop = route.stops[index]
        trip += is_reload(data, stop)
        if is_customer(data, stop) and data.jobs[stop].partner:
            job, marks[stop], parted = data.jobs[stop], trip, parted + 1
            if job.first != stop and marks[job.first] == trip:
                marks[stop], marks[job.first], parted = whole, whole, parted - 2
    route.check = trip
    return parted


@inline
def is_parted(data: Data, route: Route, stop: int) -> bool:
    return is_customer(data, stop) and data.jobs[stop].partner > 0 and route.marks[stop] > 0
