"""When a vehicle is where. Part of the reference that defines the model."""

from dataclasses import dataclass, field
from math import inf

from metaroute.model.instance import Window
from metaroute.model.plan import Route
from metaroute.model.problem import TOLERANCE, Problem, VehicleType


@dataclass(frozen=True, slots=True)
class Stop:
    place: int
    customer: str  # the id
    distance: float  # of the leg that ends here
    arrival: float
    wait: float
    start: float
    departure: float
    load: float  # on board when leaving
    early: float
    late: float
    penalty: float
    satisfaction: float


@dataclass(frozen=True, slots=True)
class Trip:
    stops: tuple[Stop, ...]
    load: float
    depot_wait: float  # for the release of its goods
    departure: float
    end: float
    loaded_distance: float
    return_distance: float
    loaded_cost: float
    return_cost: float


@dataclass(frozen=True, slots=True)
class Shift:
    """One vehicle's day."""

    vehicle: VehicleType
    trips: tuple[Trip, ...]
    # By name: what each of `model.costs` charges, and how far each of `model.limits` is broken.
    terms: dict[str, float] = field(default_factory=dict, compare=False)
    limits: dict[str, float] = field(default_factory=dict, compare=False)

    @property
    def start(self) -> float:
        return self.trips[0].departure - self.vehicle.loading_time

    @property
    def end(self) -> float:
        return self.trips[-1].end

    @property
    def distance(self) -> float:
        return sum(trip.loaded_distance + trip.return_distance for trip in self.trips)


def schedule(problem: Problem, route: Route) -> Shift:
    """A vehicle leaves as soon as it can; with a limited shift, late enough to avoid waiting."""
    vehicle = problem.fleet[route.vehicle_type]
    shift = _drive(problem, vehicle, route, vehicle.start)
    if vehicle.max_shift < inf:
        return _drive(problem, vehicle, route, vehicle.start + _harmless_delay(problem, shift))
    return shift


def _harmless_delay(problem: Problem, shift: Shift) -> float:
    """The longest delay that waiting absorbs and that makes no service late, or later."""
    waited, slack = 0.0, inf
    for trip in shift.trips:
        waited += trip.depot_wait
        for stop in trip.stops:
            terms = problem.terms[stop.place]
            waited += stop.wait
            deadline = min(terms.window.latest, terms.hard_latest)
            slack = min(slack, waited + max(0.0, deadline - stop.start))
    return min(waited, slack)


def _drive(problem: Problem, vehicle: VehicleType, route: Route, clock: float) -> Shift:
    trips = []
    for customers in route.trips:
        trips.append(_trip(problem, vehicle, customers, clock))
        clock = trips[-1].end
    return Shift(vehicle, tuple(trips))


def _trip(problem: Problem, vehicle: VehicleType, customers: tuple[int, ...], ready: float) -> Trip:
    travel = problem.travel
    load = sum(problem.places[customer].demand for customer in customers)
    released = max(ready, *(problem.places[customer].release for customer in customers))
    departure = released + vehicle.loading_time

    stops: list[Stop] = []
    here, clock, on_board, loaded_cost = vehicle.depot, departure, load, 0.0
    for customer in customers:
        stops.append(_serve(problem, here, customer, clock, on_board))
        loaded_cost += travel.cost(here, customer)
        here, clock, on_board = customer, stops[-1].departure, stops[-1].load

    return Trip(
        stops=tuple(stops),
        load=load,
        depot_wait=released - ready,
        departure=departure,
        end=clock + (travel.time(here, vehicle.depot) if problem.rules.time_returns else 0.0),
        loaded_distance=sum(stop.distance for stop in stops),
        return_distance=travel.distance(here, vehicle.depot),
        loaded_cost=loaded_cost * vehicle.cost_factor,
        return_cost=travel.cost(here, vehicle.depot) * vehicle.cost_factor,
    )


def _serve(problem: Problem, origin: int, customer: int, clock: float, on_board: float) -> Stop:
    place, terms, rules = problem.places[customer], problem.terms[customer], problem.rules
    arrival = clock + problem.travel.time(origin, customer)
    start = max(arrival, place.earliest, terms.hard_earliest) if rules.wait else arrival
    early, late = excess(place.earliest, arrival), excess(arrival, place.latest)
    sides = ((early, terms.early_rate), (late, terms.late_rate))
    return Stop(
        place=customer,
        customer=place.id,
        distance=problem.travel.distance(origin, customer),
        arrival=arrival,
        wait=start - arrival,
        start=start,
        departure=start + place.service,
        load=excess(on_board, place.demand),
        early=early,
        late=late,
        penalty=sum(
            (rules.penalty(by, rate) for by, rate in sides if by and rate is not None), 0.0
        ),
        satisfaction=rules.satisfaction(_snapped(start, terms.window), terms.window),
    )


def excess(value: float, limit: float) -> float:
    """How far a value lies above its limit; 0 within the tolerance."""
    return value - limit if value > limit + TOLERANCE else 0.0


def _snapped(start: float, window: Window) -> float:
    """Satisfaction jumps at a window's ends, so rounding noise must not carry a time past one."""
    inside = min(max(start, window.earliest), window.latest)
    return inside if abs(inside - start) <= TOLERANCE else start
