"""The steps that a vehicle may take, and the times at which each customer may be reached."""

from collections.abc import Callable, Iterator, Sequence
from functools import partial
from itertools import pairwise, permutations
from math import inf
from typing import NamedTuple

from metaroute.model.driving.service import driving_time, excess
from metaroute.model.plan import Plan, Route
from metaroute.model.problem import TOLERANCE, Problem

DEPOT = -1  # as one end of a step: the vehicle's own


class Step(NamedTuple):
    """From a start or a customer, to a customer or the end."""

    vehicle_type: int
    origin: int
    target: int
    reloads: bool = False  # on the way between two customers

    @property
    def name(self) -> str:
        ends = ("d" if each == DEPOT else each for each in self[1:3])
        return "_".join(map(str, ("r" if self.reloads else "x", self.vehicle_type, *ends)))

    @property
    def begins_trip(self) -> bool:
        return self.reloads or self.origin == DEPOT


class Network:
    """No plan that it leaves out costs `most` or less. `watch` is called often, and may raise."""

    def __init__(
        self, problem: Problem, counts_returns: bool, most: float, watch: Callable[[], None]
    ) -> None:
        self.problem, self._counts_returns, self.watch = problem, counts_returns, watch
        self.durations = {step: self._duration(step) for step in self._steps()}
        waits = problem.rules.wait
        self.ready = {
            each: max(problem.places[each].earliest, problem.terms[each].hard_earliest)
            if waits
            else -inf
            for each in problem.customers
        }
        self.soonest = self._soonest_arrivals()
        self.latest = self._latest_starts(most)
        self.steps = list(filter(self._is_in_time, self.durations))

    def _steps(self) -> Iterator[Step]:
        places = self.problem.places
        for at, vehicle in enumerate(self.problem.fleet):
            fitting = [
                x for x in self.problem.customers if not excess(places[x].demand, vehicle.capacity)
            ]
            for each in fitting:
                yield from (Step(at, DEPOT, each), Step(at, each, DEPOT))
            for one, other in permutations(fitting, 2):
                if not excess(places[one].demand + places[other].demand, vehicle.capacity):
                    yield Step(at, one, other)
                if vehicle.multi_trip:
                    yield Step(at, one, other, True)

    def _legs(self, step: Step) -> Iterator[tuple[int, int]]:
        self.watch()
        depot = self.problem.fleet[step.vehicle_type].depot
        ends = [depot if each == DEPOT else each for each in (step.origin, step.target)]
        return pairwise([ends[0], *[depot] * step.reloads, ends[1]])

    def _duration(self, step: Step) -> float:
        """From the start of the origin's service; for a first step, from time 0."""
        vehicle = self.problem.fleet[step.vehicle_type]
        before = vehicle.start if step.origin == DEPOT else self.problem.places[step.origin].service
        drive = partial(driving_time, self.problem, vehicle)
        loading = vehicle.loading_time * step.begins_trip
        return before + loading + sum(drive(*leg) for leg in self._legs(step))

    def cost(self, step: Step) -> float:
        vehicle, travel = self.problem.fleet[step.vehicle_type], self.problem.travel
        legs = (x for x in self._legs(step) if self._counts_returns or x[1] != vehicle.depot)
        fixed = vehicle.fixed_cost if step.origin == DEPOT else 0.0
        return fixed + vehicle.cost_factor * sum(travel.cost(*leg) for leg in legs)

    def soonest_by(self, step: Step) -> float:
        self.watch()
        if step.origin == DEPOT:
            return self.durations[step]
        return max(self.soonest[step.origin], self.ready[step.origin]) + self.durations[step]

    def _soonest_arrivals(self) -> dict[int, float]:
        """In a user's matrix, the way by others may be quicker than the direct one."""
        self.soonest, is_settled = dict.fromkeys(self.problem.customers, inf), False
        while not is_settled:
            is_settled = True
            for step in (each for each in self.durations if each.target != DEPOT):
                if (arrival := self.soonest_by(step)) < self.soonest[step.target]:
                    self.soonest[step.target], is_settled = arrival, False
        return self.soonest

    def _latest_starts(self, most: float) -> dict[int, float]:
        problem, longest = self.problem, dict[int, float]()
        for step, duration in self.durations.items():
            longest[step.origin] = max(longest.get(step.origin, 0.0), duration)
        horizon = max([0.0, *self.ready.values()]) + sum(longest.values())
        horizon = min(horizon, max(map(problem.closing, problem.fleet)))
        latest = {}
        for each in problem.customers:
            terms = problem.terms[each]
            by_cost = terms.window.latest + most / terms.late_rate if terms.late_rate else inf
            latest[each] = min(horizon, terms.hard_latest, by_cost)
        return latest

    def _is_in_time(self, step: Step) -> bool:
        closing = self.problem.closing(self.problem.fleet[step.vehicle_type])
        return self.soonest_by(step) <= self.latest.get(step.target, closing) + TOLERANCE


def steps_of(plan: Plan) -> Iterator[Step]:
    for route in plan.routes:
        firsts = {trip[0] for trip in route.trips[1:]}
        for origin, target in pairwise([DEPOT, *route.customers, DEPOT]):
            yield Step(route.vehicle_type, origin, target, target in firsts)


def plan_of(steps: Sequence[Step]) -> Plan:
    following, routes = {each.origin: each for each in steps}, []
    for step in (each for each in steps if each.origin == DEPOT):
        vehicle_type, trips = step.vehicle_type, list[list[int]]()
        while step.target != DEPOT:
            trips += [[]] * step.begins_trip
            trips[-1].append(step.target)
            step = following[step.target]
        routes.append(Route(vehicle_type, tuple(map(tuple, trips))))
    return Plan(tuple(routes))
