"""The built-in model said again as plugins, to measure what each way of plugging in costs."""

from metaroute import Costing, component
from metaroute.protocols import Itinerary, PlanView


@component("cost")
def distance(route: Itinerary) -> float:
    """With `travel.cost: 0`, the same as the default model."""
    return sum(leg.distance for leg in route.legs)


@component("plan_cost")
def all_distance(plan: PlanView) -> float:
    """Likewise."""
    return sum(route.distance for route in plan.routes)


@component("objective")
def total_cost(costing: Costing) -> float:
    """The same as `total_distance`."""
    return costing.total_cost
