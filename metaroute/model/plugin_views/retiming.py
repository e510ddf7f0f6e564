"""A timetable of one's own, and all that follows from the times that it sets.

Part of the reference that defines the model.
"""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import islice
from typing import Any

from metaroute.model.driving.service import excess, service_from
from metaroute.model.driving.timetable import Retiming, Shift, Stop, Trip
from metaroute.model.plugin_views.itinerary import Itinerary, Leg, PlanView, itinerary
from metaroute.model.problem import ANYWHERE, Problem, VehicleType

SETTABLE = ("departure", "arrival", "start", "service", "origin", "distance", "mode")


class OpenLeg:
    """A leg as a timetable gets it."""

    def __init__(self, leg: Leg) -> None:
        vars(self).update(leg._asdict())

    def __getattr__(self, name: str) -> Any:
        raise AttributeError(f"a leg has no '{name}'")

    def __setattr__(self, name: str, value: Any) -> None:
        if name not in SETTABLE:
            raise AttributeError(f"leg.{name} cannot be set; these can: {', '.join(SETTABLE)}")
        vars(self)[name] = value


def opened(route: Itinerary) -> Itinerary:
    return route._replace(legs=tuple(map(OpenLeg, route.legs)))  # type: ignore[arg-type]


def retimed(problem: Problem, shifts: list[Shift]) -> list[Shift]:
    """They are given as the built-in rules time them."""
    timetable = problem.rules.timetable
    if not (timetable and shifts):
        return shifts
    given = [_with_loading(problem, each) for each in shifts]
    routes = list(map(opened, given))
    if timetable.sees_plan:
        overs = [timetable(problem, PlanView(routes, problem))] + [0.0] * len(shifts[1:])
    else:
        overs = [timetable(problem, each) for each in routes]
    days = zip(shifts, given, routes, overs, strict=True)
    return [_Day(problem, shift, own, new.legs).followed(over) for shift, own, new, over in days]


def _loadable(problem: Problem, vehicle: VehicleType, trip: Trip) -> float:
    releases = (problem.places[each.place].release for each in trip.stops)
    return max(vehicle.start, problem.opening(vehicle, trip.origin), *releases)


def _with_loading(problem: Problem, shift: Shift) -> Itinerary:
    """A reload then looks like a customer, whose service is the loading."""
    route, vehicle, at = itinerary(problem, shift), shift.vehicle, -1
    legs = list(route.legs)
    for trip, following in zip(shift.trips, shift.trips[1:], strict=False):
        at, opens = at + len(trip.visits) + 1, _loadable(problem, vehicle, following)
        start = max(opens, trip.end)
        legs[at] = legs[at]._replace(earliest=opens, start=start, service=vehicle.loading_time)
    return route._replace(legs=tuple(legs))


class _Day:
    """It follows one vehicle's legs as they were set."""

    def __init__(
        self, problem: Problem, shift: Shift, given: Itinerary, changed: Sequence[Any]
    ) -> None:
        self._problem, self._shift, self._given = problem, shift, given
        self._pairs: Iterator[tuple[Leg, Any]] = zip(given.legs, changed, strict=True)
        self._legs: list[Leg] = []
        self._backwards = 0.0
        self._is_free_at = 0.0  # when the vehicle itself can go on

    def followed(self, impossible: float) -> Shift:
        trips, ready = [], self._shift.vehicle.start
        for trip in self._shift.trips:
            trips.append(self._trip(trip, ready))
            ready = trips[-1].end
        retiming = Retiming(self._given, tuple(self._legs), impossible, self._backwards)
        return replace(self._shift, trips=tuple(trips), retiming=retiming)

    def _trip(self, trip: Trip, ready: float) -> Trip:
        vehicle, first, stops = self._shift.vehicle, len(self._legs), list[Stop]()
        self._is_free_at = (
            max(ready, _loadable(self._problem, vehicle, trip)) + vehicle.loading_time
        )
        for stop, pair in zip(trip.stops, islice(self._pairs, len(trip.stops)), strict=True):
            has_left = any(not each.mode for each in stops)
            stops.append(self._stop(stop, self._driven(*pair), has_left))
        self._return(self._driven(*next(self._pairs)), trip is self._shift.trips[-1])
        departure = self._legs[first].departure
        self._legs[first:] = [each._replace(loaded_at=departure) for each in self._legs[first:]]
        *outward, back = self._legs[first:]
        returns = trip.destination != ANYWHERE
        return replace(
            trip,
            stops=tuple(stops),
            visits=tuple(stops),
            depot_wait=departure - vehicle.loading_time - ready,
            departure=departure,
            end=back.arrival,
            loaded_distance=sum(each.distance for each in outward),
            return_distance=back.distance,
            loaded_cost=vehicle.cost_factor * sum(map(self._transport, outward)),
            return_cost=vehicle.cost_factor * self._transport(back) if returns else 0.0,
        )

    def _transport(self, leg: Leg) -> float:
        travel = self._problem.travel
        if "cost" in travel.matrices:
            return travel.cost(leg.origin, leg.place)
        return travel.unit_cost * leg.distance

    def _driven(self, given: Leg, changed: Any) -> Leg:
        values = {name: float(getattr(changed, name)) for name in SETTABLE}
        leg = given._replace(**values | {"origin": int(changed.origin)})  # type: ignore[arg-type]
        if leg.departure == given.departure and not self._suits_departure(leg):
            free = self._is_free_at
            leg = leg._replace(departure=min(free, leg.arrival) if leg.mode else free)
        self._backwards += excess(leg.departure, leg.arrival) + excess(0.0, leg.distance)
        if not leg.mode:
            self._backwards += excess(self._is_free_at, leg.departure)
        return leg if leg.origin == given.origin else leg._replace(time=leg.arrival - leg.departure)

    def _suits_departure(self, leg: Leg) -> bool:
        """Whether one that the timetable has left as it was can stay."""
        if not self._legs:
            return not excess(leg.departure, leg.arrival)
        is_too_soon = excess(self._is_free_at, leg.departure)
        return not (is_too_soon or excess(leg.departure + leg.time, leg.arrival))

    def _stop(self, stop: Stop, leg: Leg, has_left: bool) -> Stop:
        self._backwards += excess(leg.arrival, leg.start) + excess(0.0, leg.service)
        pause = excess(leg.departure, self._is_free_at) if has_left and not leg.mode else 0.0
        if not leg.mode:
            self._is_free_at = leg.start + leg.service
        _, early, late, penalty, satisfaction, _, terms = service_from(
            self._problem, leg.place, leg.arrival, leg.start
        )
        outcome: dict[str, Any] = {"wait": leg.start - leg.arrival, "pause": pause}
        outcome |= {"early": early, "late": late, "satisfaction": satisfaction}
        window = {name: getattr(terms.window, name) for name in terms.window._fields[:4]}
        self._legs.append(leg._replace(**outcome, **window))
        return replace(
            stop,
            **outcome,
            distance=leg.distance,
            arrival=leg.arrival,
            start=leg.start,
            departure=leg.start + leg.service,
            penalty=penalty,
            terms=terms,
            origin=leg.origin,
            left_origin=leg.departure,
            mode=leg.mode,
        )

    def _return(self, leg: Leg, is_last: bool) -> None:
        """The day is over only at the `start` of its last leg, as when a drone is awaited."""
        end = max(leg.arrival, leg.start) if is_last else leg.arrival
        opens = Leg._field_defaults["earliest"]
        self._legs.append(leg._replace(arrival=end, start=end, service=0.0, earliest=opens))
