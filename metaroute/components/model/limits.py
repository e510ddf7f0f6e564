"""Limits that papers often add. Each is written, and compiled, just as a plugin is."""

from metaroute.extension.component import component
from metaroute.extension.fields import Count, Duration
from metaroute.model.plugin_views.itinerary import Itinerary


@component("limit")
def most_stops(route: Itinerary, *, stops: Count = 8) -> float:
    """No vehicle serves more customers than this, over all its trips."""
    return route.customer_count - stops


@component("limit")
def longest_on_board(route: Itinerary, *, time: Duration = 4.0) -> float:
    """No order spends longer than this from leaving the depot to the start of its service."""
    over = 0.0
    for leg in route.legs:
        if not leg.to_depot:
            over += max(0.0, leg.start - leg.loaded_at - time)
    return over
