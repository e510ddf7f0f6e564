"""A plan: which vehicle serves whom, in which order."""

from typing import NamedTuple


class Route(NamedTuple):
    """One vehicle's work: an index into `Problem.fleet`, and trips of `Problem.places` indices."""

    vehicle_type: int
    trips: tuple[tuple[int, ...], ...]

    @property
    def customers(self) -> list[int]:
        return [customer for trip in self.trips for customer in trip]

    def without(self, customers: set[int]) -> "Route":
        trips = (tuple(each for each in trip if each not in customers) for trip in self.trips)
        return Route(self.vehicle_type, tuple(trip for trip in trips if trip))


class Plan(NamedTuple):
    """The routes of the vehicles in use."""

    routes: tuple[Route, ...]

    @property
    def customers(self) -> list[int]:
        return [customer for route in self.routes for trip in route.trips for customer in trip]
