"""A cold-chain model of the kind that papers state, for Solomon's files."""

from math import expm1

from metaroute import component
from metaroute.protocols import Itinerary


@component("cost")
def cold_chain(
    route: Itinerary, *, cooling: float = 0.05, value: float = 3.0, decay: float = 0.002
) -> float:
    """Fuel for the share of the capacity on board, cooling while on the road, and spoilage."""
    total = cooling * (route.end - route.start)
    for leg in route.legs:
        total += leg.distance * leg.load / route.vehicle.capacity
        total -= value * leg.demand * expm1(-decay * (leg.start - leg.loaded_at))
    return total
