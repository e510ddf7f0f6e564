"""How a problem that is only the rest of a day fits into the whole day."""

from collections.abc import Sequence
from typing import NamedTuple

from metaroute.model.plugin_views.itinerary import Itinerary, Leg
from metaroute.model.plugin_views.route_rules import RouteFunction
from metaroute.model.problem import Problem


class Beginning(NamedTuple):
    """What a vehicle has done so far, in the numbers of the whole day."""

    vehicle_type: int
    legs: tuple[Leg, ...] = ()
    start: float = 0.0  # of its shift, if it has any legs

    @property
    def is_on_a_trip(self) -> bool:
        return bool(self.legs) and not self.legs[-1].to_depot


class Sequel(NamedTuple):
    whole: Problem
    sources: Sequence[int]  # for each place of the rest, the one of `whole` where it lies
    anchors: range  # the made-up places, which are no stops of the whole day
    beginnings: Sequence[Beginning]  # for each vehicle type of the rest

    def value(self, rule: RouteFunction, vehicle_type: int, route: Itinerary) -> float:
        """What a rule makes of the whole day that this route completes, before its weight."""
        begun = self.beginnings[vehicle_type]
        legs, is_on_a_trip = list(begun.legs), begun.is_on_a_trip
        for leg in (each for each in route.legs if each.place not in self.anchors):
            loaded_at = begun.legs[-1].loaded_at if is_on_a_trip else leg.loaded_at
            origin, place = self.sources[leg.origin], self.sources[leg.place]
            legs.append(leg._replace(origin=origin, place=place, loaded_at=loaded_at))
            is_on_a_trip &= not leg.to_depot

        def of(some: Sequence[Leg]) -> float:
            start = begun.start if begun.legs else route.start
            distance = sum(each.distance for each in some)
            customers = sum(not (each.to_depot or each.to_station) for each in some)
            vehicle = self.whole.fleet[begun.vehicle_type]
            totals = start, some[-1].arrival, distance, customers
            day = Itinerary(tuple(some), *totals, vehicle, vehicle.depot, self.whole)
            return rule.function(day)

        if all(each.to_depot for each in legs):  # another vehicle's anchor, and no more
            return 0.0
        # A vehicle that is back at a depot costs its past even if the search leaves it there.
        is_sunk = begun.legs and not begun.is_on_a_trip and not rule.is_limit
        return of(legs) - (of(begun.legs) if is_sunk else 0.0)
