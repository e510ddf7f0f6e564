"""One vehicle's day as `cost` and `limit` plugins see it."""

from collections.abc import Iterator, Sequence
from math import inf
from typing import Any, NamedTuple

from metaroute.model.driving.timetable import Shift, Trip
from metaroute.model.problem import ANYWHERE, Problem, VehicleType


class Leg(NamedTuple):
    """A drive, and the stop that ends it. A drive back to the depot serves nobody."""

    origin: int
    place: int
    to_depot: bool
    distance: float
    load: float  # on board while driving
    loaded_at: float  # when its trip left the depot
    departure: float  # from its origin
    arrival: float
    wait: float
    start: float
    service: float
    demand: float
    pickup: float
    early: float
    late: float
    satisfaction: float
    extra: Any  # the place's other columns of numbers
    pause: float = 0.0  # at its origin, between the service there and `departure`
    earliest: float = -inf
    latest: float = inf
    preferred_start: float = -inf
    preferred_end: float = inf
    weight: float = 0.0  # of its satisfaction
    charge: float = inf  # in the battery, on arrival
    charged: float = 0.0  # taken on there
    to_station: bool = False
    break_time: float = 0.0  # between `departure` and `start`


class Itinerary(NamedTuple):
    legs: Sequence[Leg]
    start: float  # of the first loading
    end: float
    distance: float
    customer_count: int
    vehicle: VehicleType


def itinerary(problem: Problem, shift: Shift) -> Itinerary:
    legs = tuple(leg for trip in shift.trips for leg in _legs(problem, shift.vehicle.depot, trip))
    customers = sum(len(trip.stops) for trip in shift.trips)
    return Itinerary(legs, shift.start, shift.end, shift.distance, customers, shift.vehicle)


def _legs(problem: Problem, depot: int, trip: Trip) -> Iterator[Leg]:
    origin, departure, load = trip.origin, trip.departure, trip.load
    for stop in trip.visits:
        place, window = problem.places[stop.place], stop.terms.window
        is_station = stop.place in problem.stations
        yield Leg(
            origin=origin,
            place=stop.place,
            to_depot=False,
            distance=stop.distance,
            load=max(0.0, load),
            loaded_at=trip.departure,
            departure=departure + stop.pause,
            arrival=stop.arrival,
            wait=stop.wait,
            start=stop.start,
            service=stop.departure - stop.start if is_station else place.service,
            demand=place.demand,
            pickup=place.pickup,
            early=stop.early,
            late=stop.late,
            satisfaction=stop.satisfaction,
            extra=problem.numeric_extras[stop.place],
            pause=stop.pause,
            earliest=window.earliest,
            latest=window.latest,
            preferred_start=window.preferred_start,
            preferred_end=window.preferred_end,
            weight=stop.weight,
            charge=stop.charge,
            charged=stop.charged,
            to_station=is_station,
            break_time=sum(each.rule.length for each in stop.breaks),
        )
        origin, departure, load = stop.place, stop.departure, stop.load
    depot = depot if trip.destination == ANYWHERE else trip.destination
    yield Leg(
        origin=origin,
        place=depot,
        to_depot=True,
        distance=trip.return_distance,
        load=max(0.0, load),
        loaded_at=trip.departure,
        departure=departure,
        arrival=trip.end,
        wait=0.0,
        start=trip.end,
        service=0.0,
        demand=0.0,
        pickup=0.0,
        early=0.0,
        late=0.0,
        satisfaction=1.0,
        extra=problem.numeric_extras[depot],
        charge=trip.charge,
        break_time=sum(each.rule.length for each in trip.breaks),
    )
