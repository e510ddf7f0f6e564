"""An objective in which a laden vehicle burns more fuel than an empty one."""

from metaroute import Costing, component


@component("objective")
def emissions(
    costing: Costing, *, empty: float = 1.0, per_load: float = 0.3, price: float = 5.0
) -> float:
    """Priced fuel, linear in the load on each leg, plus the other charges."""
    fuel = empty * costing.total_distance
    for trip in costing.trips:
        on_board = trip.load
        for stop in trip.stops:
            fuel += per_load * on_board * stop.distance
            on_board = stop.load
    return price * fuel + costing.charges
