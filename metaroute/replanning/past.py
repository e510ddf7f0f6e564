"""What a vehicle has done by some moment, or is bound to do."""

from dataclasses import dataclass
from functools import cached_property

from metaroute.model.driving.timetable import Kept, Shift, Stop, Trip
from metaroute.model.plan import Route, Trips
from metaroute.model.problem import ANYWHERE, Problem
from metaroute.model.timing.day import NOISE


@dataclass(frozen=True, eq=False)
class Past:
    """Its `paths` are the trips begun, the last of them cut after the stop that it is bound for.

    If it `is_closed`, that trip can take no further stop: the vehicle has set out for a depot.
    """

    problem: Problem
    route: Route
    shift: Shift
    paths: Trips
    is_closed: bool

    @property
    def trip(self) -> Trip:
        return self.shift.trips[len(self.paths) - 1]

    @cached_property
    def visits(self) -> list[Stop]:
        trips = zip(self.shift.trips, self.paths, strict=False)
        return [stop for trip, path in trips for stop in trip.visits[: len(path)]]

    @cached_property
    def stops(self) -> list[Stop]:
        return [each for each in self.visits if each.place not in self.problem.stations]

    @property
    def legs(self) -> int:
        return len(self.visits) + len(self.paths) - (not self.is_closed)

    @property
    def ready(self) -> float:
        """When the last of it is over."""
        return self.trip.end if self.is_closed else self.visits[-1].departure

    @property
    def distance(self) -> float:
        ended = self.shift.trips[: len(self.paths) - (not self.is_closed)]
        return sum(x.distance for x in self.visits) + sum(x.return_distance for x in ended)

    @property
    def charge(self) -> float:
        last = self.visits[-1]
        return max(0.0, self.trip.charge if self.is_closed else last.charge) + (
            0.0 if self.is_closed else last.charged
        )

    @property
    def aboard(self) -> list[int]:
        """The customers whose goods it has on board."""
        problem, done = self.problem, self.paths[-1]
        return [
            each.place
            for each in self.trip.stops
            if each.place not in done
            and (any(problem.loaded(each.place)) or problem.partners.get(each.place) in done)
        ]

    @property
    def kept(self) -> Kept:
        whole, stations = self.shift.kept(), len(self.visits) - len(self.stops)
        rests = tuple(leg for leg in whole.rests if leg < self.legs)
        return Kept(
            whole.holds[: len(self.visits)], rests, whole.charged[:stations], len(self.stops)
        )


def past_of(problem: Problem, route: Route, shift: Shift, at: float) -> Past | None:
    """None if its first loading has not begun.

    A vehicle is bound for a stop once it has finished the one before. A trip that has begun is
    bound at least for its first customer.
    """
    loading = shift.vehicle.loading_time
    if not (begun := sum(trip.departure - loading < at - NOISE for trip in shift.trips)):
        return None
    trip, path = shift.trips[begun - 1], route.paths[begun - 1]
    finished = sum(each.departure < at for each in trip.visits)
    count = max(finished, path.index(trip.stops[0].place)) + 1
    is_closed = count > len(path) and trip.destination != ANYWHERE
    return Past(problem, route, shift, (*route.paths[: begun - 1], path[:count]), is_closed)
