"""The hard limits that one vehicle's day breaks. Part of the reference that defines the model.

Those of every model are here, and each further rule brings its own.
"""

from collections.abc import Iterator

from metaroute.model.driving.service import excess
from metaroute.model.driving.timetable import Shift, Stop
from metaroute.model.problem import Problem
from metaroute.model.rules.rule import Violation, rules_of


def route_violations(problem: Problem, shift: Shift, who: str) -> Iterator[Violation]:
    """Those that no choice of times would change."""
    yield from _overloads(problem, shift, who)
    if (reloads := len(shift.trips) - 1) and not shift.vehicle.multi_trip:
        yield Violation("multi_trip", reloads, reloads, f"{who} reloads, but may make one trip")
    for rule in rules_of(problem):
        if rule.violations:
            yield from rule.violations(problem, shift, who)


def timing_violations(problem: Problem, shift: Shift, who: str) -> Iterator[Violation]:
    yield from _late_returns(problem, shift, who)
    for rule in rules_of(problem):
        if rule.timing_violations:
            yield from rule.timing_violations(problem, shift, who)
    for trip in shift.trips:
        for stop in trip.visits:
            yield from _window_violations(problem, stop)


def _overloads(problem: Problem, shift: Shift, who: str) -> Iterator[Violation]:
    for number, trip in enumerate(shift.trips, 1):
        for at, load in enumerate(trip.peak_loads):
            if over := excess(load, capacity := shift.vehicle.capacities[at]):
                kind = problem.load_kinds[at]
                message = f"{who}, trip {number}: {kind} {load:g} exceeds {capacity:g}"
                yield Violation("capacity", over, over / problem.load_scales[at], message)


def _late_returns(problem: Problem, shift: Shift, who: str) -> Iterator[Violation]:
    vehicle, show = shift.vehicle, problem.show_time
    if over := excess(shift.end, closing := problem.closing(vehicle)):
        weight = over / problem.scales.time
        if closing == vehicle.end:
            message = f"{who} works until {show(shift.end)}, past its end at {show(closing)}"
            yield Violation("end", over, weight, message)
        else:
            message = f"{who} returns at {show(shift.end)}, after its depot closes"
            yield Violation("depot_hours", over, weight, message)
    for trip in shift.trips[:-1]:
        if over := excess(trip.end, problem.reload_closing(vehicle, trip.destination)):
            message = f"{who} reloads at {show(trip.end)}, after its depot closes"
            yield Violation("depot_hours", over, over / problem.scales.time, message)


def _window_violations(problem: Problem, stop: Stop) -> Iterator[Violation]:
    terms, kind = stop.terms, "station" if stop.place in problem.stations else "customer"
    early, late = excess(terms.hard_earliest, stop.start), excess(stop.start, terms.hard_latest)
    if outside := early + late:
        side, limit = ("before", terms.hard_earliest) if early else ("after", terms.hard_latest)
        message = (
            f"{kind} {stop.customer} is served at {problem.show_time(stop.start)}, "
            f"{side} its hard limit of {problem.show_time(limit)}"
        )
        yield Violation("window", outside, outside / problem.scales.time, message)
