"""Routes are edited and cut without their stations, which are chosen when they are costed."""

from metaroute.kernels.charging.labels import add_stations
from metaroute.kernels.charging.spare_stations import add_spare_stations
from metaroute.kernels.compiler.jit import entry, optional, shared
from metaroute.kernels.compiler.struct import Array
from metaroute.kernels.costing.data import Data, Route
from metaroute.kernels.costing.route import read_tour


@optional(lambda data: data.has_batteries)
def choose_stations(data: Data, route: Route) -> None:
    """From a route that has none, into `Charging.route`."""
    add_stations(data, route)
    if (data.charging.has_shortcuts or data.charging.waits_cost) and not data.timing.is_sketch:
        add_spare_stations(data, data.charging.route)


@shared
def complete_tour(data: Data, route: Route, length: int) -> int:
    """From `Charging.bare` into `Charging.tour`. `route` is room to work in."""
    bare = data.charging.bare
    tour = data.charging.tour
    whole = data.charging.route
    mark = 0
    size = 0
    while mark < length:
        tour[size], size = bare[mark], size + 1
        mark = read_tour(route, bare, mark, length)
        choose_stations(data, route)
        fits = size + whole.count + length - mark <= len(tour)
        written = whole if fits else route
        for index in range(written.count):
            tour[size], size = written.stops[index], size + 1
    return size


@entry
def with_stations(data: Data, route: Route, tour: Array) -> int:
    """Likewise, from any tour."""
    for index in range(len(tour)):
        data.charging.bare[index] = tour[index]
    return complete_tour(data, route, len(tour))
