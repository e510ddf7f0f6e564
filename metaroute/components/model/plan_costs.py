"""Costs of the plan as a whole. Each is written just as a plugin is."""

from metaroute.extension.component import component
from metaroute.extension.fields import Amount
from metaroute.model.plugin_views.itinerary import PlanView


@component("plan_cost")
def longest_route(plan: PlanView, *, price: Amount = 1.0) -> float:
    """price x the distance of the vehicle that drives furthest."""
    return price * max(route.distance for route in plan.routes)


@component("plan_cost")
def makespan(plan: PlanView, *, price: Amount = 1.0) -> float:
    """price x the time at which the last vehicle is back."""
    return price * max(route.end for route in plan.routes)


@component("plan_cost")
def imbalance(plan: PlanView, *, price: Amount = 1.0) -> float:
    """price x (the longest distance - the shortest), among the vehicles in use."""
    distances = [route.distance for route in plan.routes]
    return price * (max(distances) - min(distances))


@component("plan_cost")
def greatest_lateness(plan: PlanView, *, price: Amount = 1.0) -> float:
    """price x the lateness of the customer who is served latest after its window."""
    greatest = 0.0
    for route in plan.routes:
        for leg in route.legs:
            greatest = max(greatest, leg.late)
    return price * greatest
