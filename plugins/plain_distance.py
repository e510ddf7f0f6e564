"""The built-in model said again as plugins, to measure what each way of plugging in costs."""

from metaroute import Costing, component
from metaroute.protocols import Itinerary


@component("cost")
def distance(route: Itinerary) -> float:
    """With `travel.cost: 0`, the same as the default model."""
    return sum(leg.distance for leg in route.legs)


@component("objective")
def total_cost(costing: Costing) -> float:
    """The same as `total_distance`."""
    return costing.total_cost
