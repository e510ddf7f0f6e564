"""Finding out whether a route's costs and limits look at its times at all."""

from typing import Any

from metaroute.model.driving.timetable import Shift
from metaroute.model.plugin_views.itinerary import Itinerary, Leg, itinerary
from metaroute.model.problem import Problem

# The fields of a route and of its legs that are the same under every timetable.
_TIMELESS = {
    *("legs", "customer_count", "vehicle", "origin", "place", "to_depot", "to_station", "extra"),
    *("distance", "load", "demand", "pickup", "service", "weight", "charge", "charged"),
    *("depot", "problem", "mode"),
}


def _watched(kind: type[Any], read: set[str]) -> type[Any]:
    class Watched(kind):
        def __getattribute__(self, name: str) -> Any:
            read.add(name)
            return super().__getattribute__(name)

        def __iter__(self) -> Any:
            read.add("all")
            return super().__iter__()

        def __getitem__(self, index: Any) -> Any:
            read.add("all")
            return super().__getitem__(index)

    return Watched


def plugins_ignore_times(problem: Problem, shift: Shift) -> bool:
    """If they read no time of this timetable, they give the same for all of its route's."""
    if not problem.rules.route_plugins:
        return True
    read, seen = set[str](), itinerary(problem, shift)
    legs = tuple(map(_watched(Leg, read)._make, seen.legs))
    watched = _watched(Itinerary, read)._make(seen._replace(legs=legs))
    for plugin in problem.rules.route_plugins:
        plugin(problem, watched)
    return read <= _TIMELESS
