"""When a vehicle is where. Part of the reference that defines the model."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from itertools import count, pairwise, repeat
from math import inf
from typing import Any, NamedTuple

from metaroute.model.driving.charging import Charge, charges
from metaroute.model.driving.service import driving_time, loads_along, service_at
from metaroute.model.driving.ways import Way
from metaroute.model.plan import Route
from metaroute.model.problem import ANYWHERE, TOLERANCE, Break, Problem, Terms, VehicleType

# For each break, the leg that it falls on, from 0; or else that it lies before or after the shift.
Rests = tuple[int, ...]
BEFORE, AFTER = -1, 2**31 - 1
JUST_AFTER = 3 * TOLERANCE

_LEAST_PAUSE = 1e-8  # less is rounding


class Rest(NamedTuple):
    """A break as it is taken."""

    start: float
    rule: Break

    @property
    def end(self) -> float:
        return self.start + self.rule.length


@dataclass(frozen=True)
class Kept:
    """All that was chosen for a route's timetable, as `drive` takes it."""

    holds: tuple[float, ...]
    rests: Rests
    charged: tuple[float, ...]
    settled: int = 0  # how many of its customers lay in the past when it was planned again


@dataclass(frozen=True, slots=True)
class Stop:
    """At a customer or a station."""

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
    other_loads: tuple[float, ...] = ()  # likewise, of each further kind
    pause: float = 0.0  # at the customer before, between that service and this leg
    weight: float = 1.0  # of its satisfaction
    terms: Terms = field(kw_only=True, repr=False)  # of the window that it counts for
    charge: float = inf  # in the battery, on arrival
    charged: float = 0.0  # taken on here
    breaks: tuple[Rest, ...] = ()  # between the stop before and this service
    # Under a timetable of one's own: where the leg to it began, when, and what took it.
    origin: int | None = None
    left_origin: float | None = None
    mode: float = 0.0
    joined: tuple[int, ...] = ()  # in an output: the places of all the parts that it stands for


@dataclass(frozen=True, slots=True)
class Trip:
    stops: tuple[Stop, ...]  # at customers
    load: float  # on leaving
    depot_wait: float  # for its opening, for the release of the goods, or for a better time
    departure: float
    end: float
    loaded_distance: float
    return_distance: float
    loaded_cost: float
    return_cost: float
    destination: int  # a depot, or ANYWHERE
    other_loads: tuple[float, ...] = ()
    origin: int = 0  # a depot
    visits: tuple[Stop, ...] = field(default=(), repr=False)  # the stops, and those at stations
    charge: float = inf  # at its end
    breaks: tuple[Rest, ...] = ()  # on the way back

    @property
    def departures(self) -> list[float]:
        """When the vehicle sets out for each visit."""
        if given := [each.left_origin for each in self.visits if each.left_origin is not None]:
            return given
        return [self.departure, *(a.departure + b.pause for a, b in pairwise(self.visits))]

    @property
    def peak_loads(self) -> list[float]:
        """The most on board on any leg, of each kind."""
        legs = [(each.load, *each.other_loads) for each in self.stops]
        legs.append((self.load, *self.other_loads))
        return list(map(max, zip(*legs, strict=True)))


class Retiming(NamedTuple):
    """What a timetable of one's own has made of a day."""

    given: Any  # the Itinerary that it got
    legs: tuple[Any, ...]  # as costs and limits see them
    impossible: float  # what it returned. That of a plan's timetable stands in the first shift.
    backwards: float  # by how much its times are out of order


@dataclass(frozen=True, slots=True)
class Shift:
    """One vehicle's day."""

    vehicle: VehicleType
    trips: tuple[Trip, ...]
    # By name: what each of `model.costs` charges, and how far each of `model.limits` is broken.
    terms: dict[str, float] = field(default_factory=dict, compare=False)
    limits: dict[str, float] = field(default_factory=dict, compare=False)
    rests: Rests = ()
    retiming: Retiming | None = field(default=None, compare=False, repr=False)

    @property
    def over_by(self) -> float:
        """When it must end, to do without the breaks that it leaves out."""
        placed = zip(self.vehicle.breaks, self.rests, strict=False)
        return min((each.latest for each, leg in placed if leg == AFTER), default=inf)

    def kept(self) -> Kept:
        holds, charged = list[float](), list[float]()
        for trip in self.trips:
            for at, (time, stop) in enumerate(zip(trip.departures, trip.visits, strict=True)):
                holds.append(time if at == 0 or stop.pause else -inf)
            customers = {each.place for each in trip.stops}
            charged += [each.charged for each in trip.visits if each.place not in customers]
        return Kept(tuple(holds), self.rests, tuple(charged))

    @property
    def breaks(self) -> list[Rest]:
        legs = (leg for trip in self.trips for leg in (*trip.visits, trip))
        return [each for leg in legs for each in leg.breaks]  # type: ignore[attr-defined]

    @property
    def start(self) -> float:
        return self.trips[0].departure - self.vehicle.loading_time

    @property
    def end(self) -> float:
        return self.trips[-1].end

    @property
    def distance(self) -> float:
        return sum(trip.loaded_distance + trip.return_distance for trip in self.trips)

    @property
    def length(self) -> float:
        return self.end - self.start

    @property
    def satisfaction(self) -> float:
        """Summed over its customers."""
        return sum(stop.satisfaction for trip in self.trips for stop in trip.stops)

    @property
    def dissatisfaction(self) -> float:
        """Likewise, and weighted."""
        stops = (stop for trip in self.trips for stop in trip.stops)
        return sum(stop.weight * (1 - stop.satisfaction) for stop in stops)


class _Leg(NamedTuple):
    """What is settled about a leg before it is driven."""

    breaks: tuple[Break, ...]
    charge: Charge


def drive(
    problem: Problem,
    route: Route,
    holds: Sequence[float] = (),
    rests: Rests = (),
    charged: Sequence[float] = (),
) -> Shift:
    """The vehicle sets out for each stop as soon as it can, but not before any hold.

    Holds are in the order of the stops. Within a trip, one makes the vehicle pause. Breaks that
    `rests` does not place are ignored. `charged` has any amounts that are given for stations.
    """
    vehicle, trips, remaining = problem.fleet[route.vehicle_type], list[Trip](), iter(holds)
    placed: dict[int, tuple[Break, ...]] = {}
    for leg, each in zip(rests, vehicle.breaks, strict=False):
        placed[leg] = *placed.get(leg, ()), each
    battery = (
        charges(problem, route, vehicle.battery, charged) if vehicle.battery else repeat(Charge())
    )
    legs = map(_Leg, (placed.get(at, ()) for at in count()), battery)
    ready = max([vehicle.start, *(each.latest + JUST_AFTER for each in placed.get(BEFORE, ()))])
    depots = pairwise((*problem.origins(route), vehicle.ends_at))
    for path, ends in zip(route.paths, depots, strict=False):
        held = [next(remaining, -inf) for _ in path]
        trips.append(_trip(problem, vehicle, path, held, legs, ready, *ends))
        ready = trips[-1].end
    return Shift(vehicle, tuple(trips), rests=rests)


def way_between(
    problem: Problem, vehicle: VehicleType, origin: int, target: int, breaks: tuple[Break, ...]
) -> Way:
    time = driving_time(problem, vehicle, origin, target)
    return Way(problem.travel.profile(origin, target), time, breaks)


def _trip(
    problem: Problem,
    vehicle: VehicleType,
    path: tuple[int, ...],
    holds: list[float],
    legs: Iterator[_Leg],
    ready: float,
    origin: int,
    destination: int,
) -> Trip:
    travel, (loads, *later_loads) = problem.travel, loads_along(problem, path)
    releases = (problem.places[each].release for each in path)
    released = max(
        ready, holds[0] - vehicle.loading_time, problem.opening(vehicle, origin), *releases
    )

    visits: list[Stop] = []
    here, clock, loaded_cost = origin, released + vehicle.loading_time, 0.0
    for place, hold, on_board, leg in zip(path, holds, later_loads, legs, strict=False):
        pause = hold - clock if visits and hold > clock + _LEAST_PAUSE else 0.0
        visits.append(_visit(problem, vehicle, here, place, clock, pause, on_board, leg))
        loaded_cost += travel.cost(here, place)
        here, clock = place, visits[-1].departure

    returns, leg = destination != ANYWHERE, next(legs)
    _, end, _, starts = way_between(problem, vehicle, here, destination, leg.breaks).passage(clock)
    return Trip(
        stops=tuple(each for each in visits if each.place not in problem.stations),
        load=loads[0],
        depot_wait=released - ready,
        departure=released + vehicle.loading_time,
        end=end,
        loaded_distance=sum(each.distance for each in visits),
        return_distance=travel.distance(here, destination) if returns else 0.0,
        loaded_cost=loaded_cost * vehicle.cost_factor,
        return_cost=travel.cost(here, destination) * vehicle.cost_factor if returns else 0.0,
        destination=destination,
        other_loads=tuple(loads[1:]),
        origin=origin,
        visits=tuple(visits),
        charge=leg.charge.level,
        breaks=tuple(map(Rest, starts, leg.breaks)),
    )


def _visit(
    problem: Problem,
    vehicle: VehicleType,
    origin: int,
    place: int,
    clock: float,
    pause: float,
    loads: list[float],
    leg: _Leg,
) -> Stop:
    way = way_between(problem, vehicle, origin, place, leg.breaks)
    arrival, ready, rested, starts = way.passage(clock + pause)
    start, early, late, penalty, satisfaction, _, terms = service_at(problem, place, arrival, ready)
    return Stop(
        place=place,
        customer=problem.places[place].id,
        distance=problem.travel.distance(origin, place),
        arrival=arrival,
        wait=start - arrival - rested,
        start=start,
        departure=start + problem.places[place].service + leg.charge.time,
        load=loads[0],
        early=early,
        late=late,
        penalty=penalty,
        satisfaction=satisfaction,
        other_loads=tuple(loads[1:]),
        pause=pause,
        weight=0.0 if place in problem.stations else problem.weight(place),
        terms=terms,
        charge=leg.charge.level,
        charged=leg.charge.taken,
        breaks=tuple(map(Rest, starts, leg.breaks)),
    )
