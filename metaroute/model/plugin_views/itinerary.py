"""One vehicle's day, and a plan's days, as costs, limits and timetables see them."""

from collections.abc import Iterable, Iterator, Sequence
from math import inf
from typing import Any, NamedTuple

from metaroute.model.driving.timetable import Shift, Trip, way_between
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
    time: float = 0.0  # of the drive, without any break
    mode: float = 0.0  # what takes it, if a timetable says so; 0 is the vehicle itself


class Itinerary(NamedTuple):
    legs: Sequence[Leg]
    start: float  # of the first loading
    end: float
    distance: float
    customer_count: int
    vehicle: VehicleType
    depot: int = 0  # where it starts
    problem: Any = None  # the Problem


class PlanView(NamedTuple):
    """The routes in use, in no fixed order. During a search, some customers may be on none."""

    routes: Sequence[Itinerary]
    problem: Problem


def itinerary(problem: Problem, shift: Shift) -> Itinerary:
    vehicle, customers = shift.vehicle, sum(len(trip.stops) for trip in shift.trips)
    if shift.retiming:
        legs = shift.retiming.legs
    else:
        legs = tuple(leg for trip in shift.trips for leg in _legs(problem, vehicle, trip))
    totals = shift.start, shift.end, shift.distance, customers
    return Itinerary(legs, *totals, vehicle, vehicle.depot, problem)


def plan_view(problem: Problem, shifts: Iterable[Shift]) -> PlanView:
    return PlanView([itinerary(problem, each) for each in shifts], problem)


def _legs(problem: Problem, vehicle: VehicleType, trip: Trip) -> Iterator[Leg]:
    def drive(target: int, leaves: float, arrival: float, has_breaks: object) -> float:
        if has_breaks:
            arrival = way_between(problem, vehicle, origin, target, ()).passage(leaves).arrival
        return arrival - leaves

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
            time=drive(stop.place, departure + stop.pause, stop.arrival, stop.breaks),
        )
        origin, departure, load = stop.place, stop.departure, stop.load
    depot = vehicle.depot if trip.destination == ANYWHERE else trip.destination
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
        time=drive(trip.destination, departure, trip.end, trip.breaks),
    )
