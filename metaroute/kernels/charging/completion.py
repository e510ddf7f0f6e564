"""Routes are edited and cut without their stations, which are chosen when they are costed."""

from metaroute.kernels.charging.labels import add_stations
from metaroute.kernels.compiler.jit import entry, shared
from metaroute.kernels.compiler.struct import Array
from metaroute.kernels.costing.data import Data, Route
from metaroute.kernels.costing.route import read_tour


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
        add_stations(data, route)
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
