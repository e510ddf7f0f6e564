"""The reference costing. It defines the model; the kernels are tested against it."""

from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

from metaroute.model.plan import Plan
from metaroute.model.problem import Problem
from metaroute.model.route_rules import costed_shift
from metaroute.model.timetable import Shift, Stop, Trip, excess


class Violation(NamedTuple):
    kind: str
    amount: float  # in the unit of the broken limit
    weight: float  # in customers' worth, comparable between kinds
    message: str


@dataclass(frozen=True, eq=False)
class Costing:
    """A plan with its timetable, costs and violations."""

    problem: Problem
    plan: Plan

    @cached_property
    def shifts(self) -> list[Shift]:
        return [costed_shift(self.problem, route) for route in self.plan.routes]

    @cached_property
    def trips(self) -> list[Trip]:
        return [trip for shift in self.shifts for trip in shift.trips]

    @cached_property
    def stops(self) -> list[Stop]:
        return [stop for trip in self.trips for stop in trip.stops]

    @property
    def loaded_distance(self) -> float:
        return sum(trip.loaded_distance for trip in self.trips)

    @property
    def total_distance(self) -> float:
        return self.loaded_distance + sum(trip.return_distance for trip in self.trips)

    @property
    def loaded_transport_cost(self) -> float:
        return sum(trip.loaded_cost for trip in self.trips)

    @property
    def transport_cost(self) -> float:
        return self.loaded_transport_cost + sum(trip.return_cost for trip in self.trips)

    @property
    def penalty(self) -> float:
        return sum(stop.penalty for stop in self.stops)

    @property
    def waiting_cost(self) -> float:
        return self.problem.rules.waiting_cost * sum(stop.wait for stop in self.stops)

    @property
    def fixed_cost(self) -> float:
        return sum(shift.vehicle.fixed_cost for shift in self.shifts)

    @property
    def terms(self) -> dict[str, float]:
        """What each of `model.costs` charges in all."""
        return {
            cost.name: sum(shift.terms[cost.name] for shift in self.shifts)
            for cost in self.problem.rules.costs
        }

    @property
    def charges(self) -> float:
        """Every cost but transport."""
        return self.penalty + self.waiting_cost + self.fixed_cost + sum(self.terms.values())

    @property
    def total_cost(self) -> float:
        return self.transport_cost + self.charges

    @property
    def satisfaction(self) -> float:
        return sum(stop.satisfaction for stop in self.stops) / len(self.stops)

    @cached_property
    def objective(self) -> float:
        return self.problem.rules.objective(self)

    @cached_property
    def violations(self) -> list[Violation]:
        found = list(self._plan_violations())
        for number, shift in enumerate(self.shifts, 1):
            found += _shift_violations(self.problem, shift, f"vehicle {number}")
            found += _limit_violations(self.problem, shift, f"vehicle {number}")
        for stop in self.stops:
            found += _window_violations(self.problem, stop)
        return found

    @property
    def violation(self) -> float:
        return sum(violation.weight for violation in self.violations)

    @property
    def feasible(self) -> bool:
        return not self.violations

    def _plan_violations(self) -> Iterator[Violation]:
        rules, served = self.problem.rules, len(self.stops)
        groups = {vehicle.group: vehicle for vehicle in self.problem.fleet}
        for group, used in Counter(shift.vehicle.group for shift in self.shifts).items():
            count, name = groups[group].count, groups[group].name
            if used > count:
                message = f"{used} vehicles of type '{name}' are used, of {count}"
                yield Violation("fleet", used - count, used - count, message)
        if short := excess(rules.min_satisfaction * served, self.satisfaction * served):
            message = f"mean satisfaction {self.satisfaction:.4f} is below {rules.min_satisfaction}"
            yield Violation("satisfaction", short / served, short, message)
        for name, constraint in rules.constraints.items():
            if amount := excess(constraint(self), 0.0):
                yield Violation(name, amount, amount, f"{name} is broken by {amount:.4g}")


def _shift_violations(problem: Problem, shift: Shift, who: str) -> Iterator[Violation]:
    vehicle = shift.vehicle
    for number, trip in enumerate(shift.trips, 1):
        if over := excess(trip.load, vehicle.capacity):
            message = f"{who}, trip {number}: load {trip.load:g} exceeds {vehicle.capacity:g}"
            yield Violation("capacity", over, over / problem.scales.load, message)
    if (reloads := len(shift.trips) - 1) and not vehicle.multi_trip:
        yield Violation("multi_trip", reloads, reloads, f"{who} reloads, but may make one trip")
    if over := excess(shift.end, problem.terms[vehicle.depot].hard_latest):
        message = f"{who} returns at {problem.show_time(shift.end)}, after its depot closes"
        yield Violation("depot_hours", over, over / problem.scales.time, message)
    if over := excess(shift.end - shift.start, vehicle.max_shift):
        message = f"{who} works {over:.4g} longer than its shift of {vehicle.max_shift:g}"
        yield Violation("shift", over, over / problem.scales.time, message)
    if over := excess(shift.distance, vehicle.max_distance):
        message = f"{who} drives {over:.4g} further than its limit of {vehicle.max_distance:g}"
        yield Violation("distance", over, over / problem.scales.distance, message)


def _limit_violations(problem: Problem, shift: Shift, who: str) -> Iterator[Violation]:
    for name, over in shift.limits.items():
        if over > 0 and over > problem.limit_tolerance(name):  # the first spares finding its scale
            weight = over / problem.limit_scales[name]
            yield Violation(name, over, weight, f"{who} breaks {name} by {over:.4g}")


def _window_violations(problem: Problem, stop: Stop) -> Iterator[Violation]:
    terms = problem.terms[stop.place]
    early, late = excess(terms.hard_earliest, stop.start), excess(stop.start, terms.hard_latest)
    if outside := early + late:
        side, limit = ("before", terms.hard_earliest) if early else ("after", terms.hard_latest)
        message = (
            f"customer {stop.customer} is served at {problem.show_time(stop.start)}, "
            f"{side} its hard limit of {problem.show_time(limit)}"
        )
        yield Violation("window", outside, outside / problem.scales.time, message)
