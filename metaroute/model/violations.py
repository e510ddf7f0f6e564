"""The hard limits that one vehicle's day breaks. Part of the reference that defines the model."""

from collections.abc import Iterator
from itertools import pairwise
from math import inf
from typing import NamedTuple

from metaroute.model.driving.service import excess
from metaroute.model.driving.timetable import Shift, Stop, Trip
from metaroute.model.problem import ANYWHERE, Problem


class Violation(NamedTuple):
    kind: str
    amount: float  # in the unit of the broken limit
    weight: float  # in customers' worth, comparable between kinds
    message: str


def route_violations(problem: Problem, shift: Shift, who: str) -> Iterator[Violation]:
    """Those that no choice of times would change."""
    vehicle = shift.vehicle
    for number, trip in enumerate(shift.trips, 1):
        loads = zip(
            problem.load_kinds,
            trip.peak_loads,
            vehicle.capacities,
            problem.load_scales,
            strict=True,
        )
        for kind, load, capacity, scale in loads:
            if over := excess(load, capacity):
                message = f"{who}, trip {number}: {kind} {load:g} exceeds {capacity:g}"
                yield Violation("capacity", over, over / scale, message)
        yield from _barred_arcs(problem, trip, who)
        yield from _parted_shipments(problem, trip)
        for stop in trip.stops:
            if lacking := [
                each for each in problem.places[stop.place].skills if each not in vehicle.skills
            ]:
                message = f"customer {stop.customer} needs {', '.join(lacking)}, which {who} lacks"
                yield Violation("skills", 1, 1, message)
    yield from _flat_batteries(problem, shift, who)
    if (reloads := len(shift.trips) - 1) and not vehicle.multi_trip:
        yield Violation("multi_trip", reloads, reloads, f"{who} reloads, but may make one trip")
    if over := excess(shift.distance, vehicle.max_distance):
        message = f"{who} drives {over:.4g} further than its limit of {vehicle.max_distance:g}"
        yield Violation("distance", over, over / problem.scales.distance, message)


def _parted_shipments(problem: Problem, trip: Trip) -> Iterator[Violation]:
    positions = {stop.place: at for at, stop in enumerate(trip.stops)} if problem.partners else {}
    for place in (each for each in positions if each in problem.partners):
        ends = place, problem.partners[place]
        pickup, delivery = ends if place in problem.shipments else ends[::-1]
        if positions.get(pickup, inf) > positions.get(delivery, -inf):
            own, other = (problem.places[each].id for each in ends)
            order = "later" if place == pickup else "earlier"
            yield Violation("shipment", 1, 1, f"{own} needs {other} {order} on the same trip")


def _flat_batteries(problem: Problem, shift: Shift, who: str) -> Iterator[Violation]:
    if not (battery := shift.vehicle.battery):
        return
    stations = (x for trip in shift.trips for x in trip.visits if x.place in problem.stations)
    levels = [(f"station {each.customer}", each.charge) for each in stations]
    for where, level in (*levels, ("its end", shift.trips[-1].charge)):
        if lacking := excess(0.0, level):
            weight = lacking / problem.energy_rate(battery) / problem.scales.distance
            message = f"{who} runs out of charge: it lacks {lacking:.4g} to reach {where}"
            yield Violation("battery", lacking, weight, message)


def _barred_arcs(problem: Problem, trip: Trip, who: str) -> Iterator[Violation]:
    if problem.travel.missing is None and not problem.rules.backhauls:
        return
    path = [trip.origin, *(stop.place for stop in trip.visits), trip.destination]
    for origin, target in pairwise(each for each in path if each != ANYWHERE):
        way = f"from {problem.places[origin].id} to {problem.places[target].id}"
        if not problem.travel.exists(origin, target):
            yield Violation("arc", 1, 1, f"{who} drives {way}, where there is no arc")
        elif breaks_backhaul_order(problem, origin, target):
            yield Violation("backhauls", 1, 1, f"{who} drives {way}, but must deliver first")


def breaks_backhaul_order(problem: Problem, origin: int, target: int) -> bool:
    if origin in problem.depots:
        return problem.is_backhaul(target)
    return (
        problem.is_backhaul(origin)
        and target in problem.customers
        and not problem.is_backhaul(target)
    )


def timing_violations(problem: Problem, shift: Shift, who: str) -> Iterator[Violation]:
    vehicle, show = shift.vehicle, problem.show_time
    if over := excess(shift.end, closing := problem.closing(vehicle)):
        if closing == vehicle.end:
            kind, message = (
                "end",
                f"{who} works until {show(shift.end)}, past its end at {show(closing)}",
            )
        else:
            kind, message = (
                "depot_hours",
                f"{who} returns at {show(shift.end)}, after its depot closes",
            )
        yield Violation(kind, over, over / problem.scales.time, message)
    for trip in shift.trips[:-1]:
        if over := excess(trip.end, problem.reload_closing(vehicle, trip.destination)):
            message = f"{who} reloads at {show(trip.end)}, after its depot closes"
            yield Violation("depot_hours", over, over / problem.scales.time, message)
    if over := excess(shift.length, vehicle.max_shift):
        message = f"{who} works {over:.4g} longer than its shift of {vehicle.max_shift:g}"
        yield Violation("shift", over, over / problem.scales.time, message)
    yield from _break_violations(problem, shift, who)
    yield from _limit_violations(problem, shift, who)
    for trip in shift.trips:
        for stop in trip.visits:
            yield from _window_violations(problem, stop)


def _break_violations(problem: Problem, shift: Shift, who: str) -> Iterator[Violation]:
    if not shift.vehicle.breaks:
        return
    for time, latest in (
        *((x.start, x.rule.latest) for x in shift.breaks),
        (shift.end, shift.over_by),
    ):
        if over := excess(time, latest):
            message = f"{who} cannot start its break by {problem.show_time(latest)}"
            yield Violation("break", over, over / problem.scales.time, message)


def _limit_violations(problem: Problem, shift: Shift, who: str) -> Iterator[Violation]:
    for name, over in shift.limits.items():
        if over > 0 and over > problem.limit_tolerance(name):  # the first spares finding its scale
            weight = over / problem.limit_scales[name]
            yield Violation(name, over, weight, f"{who} breaks {name} by {over:.4g}")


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
