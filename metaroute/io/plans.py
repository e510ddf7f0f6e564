"""Plans in the .sol format of CVRPLIB and PyVRP.

Places count from 0, depots first. A depot inside a route is a reload. Where vehicles differ,
route k belongs to vehicle k, so empty routes are kept.
"""

import json
import re
from collections.abc import Iterator
from itertools import groupby, pairwise
from math import inf, isfinite
from pathlib import Path
from typing import Any

from metaroute.io.files import read_bytes, shown
from metaroute.io.lines import Faults, Line, numbered_lines
from metaroute.io.text import decode
from metaroute.model.checks import plan_faults
from metaroute.model.costing import Costing, Holds
from metaroute.model.errors import InputError
from metaroute.model.plan import Plan, Route
from metaroute.model.problem import Problem

RESULT_FORMAT = 1

_ROUTE = re.compile(r"(?i)route\s*#?\s*(\d{1,9})?\s*:(.*)")
# Only in a plan that needs more vehicles than a mixed fleet has.
_EXTRA = "Types of extra vehicles:"


def _vehicle_types(problem: Problem) -> list[int]:
    """The type of vehicle 1, 2, ..."""
    return [index for index, vehicle in enumerate(problem.fleet) for _ in range(vehicle.count)]


def format_plan(costing: Costing) -> str:
    problem, plan, cost = costing.problem, costing.plan, costing.objective
    slots = _vehicle_types(problem) if len(problem.fleet) > 1 else []
    routes: list[Route | None] = [None] * len(slots)
    for route in plan.routes:
        free = (
            at for at, type_ in enumerate(slots) if type_ == route.vehicle_type and not routes[at]
        )
        if (slot := next(free, None)) is None:
            routes.append(route)
        else:
            routes[slot] = route
    numbered = enumerate(routes or [None], 1)
    lines = [f"Route #{number}:{_stops(problem, route)}" for number, route in numbered]
    if slots and (extra := [route.vehicle_type for route in routes[len(slots) :] if route]):
        lines.append(f"{_EXTRA} {' '.join(map(str, extra))}")
    return "\n".join([*lines, f"Cost {round(cost, 6):.15g}", ""])


def _stops(problem: Problem, route: Route | None) -> str:
    if route is None:
        return ""
    reload = f" {problem.fleet[route.vehicle_type].depot}"
    return reload.join("".join(f" {customer}" for customer in trip) for trip in route.trips)


def read_plan(path: Path, problem: Problem) -> Plan:
    """From a .sol file, or from a result.json, which names customers by id."""
    faults = Faults(shown(path))
    return _plan_in(decode(read_bytes(path), faults.source).text, problem, faults)


def plan_of_result(result: dict[str, Any], problem: Problem) -> Plan:
    """By its customers' ids, so the problem may have changed."""
    return _plan_in(json.dumps(result), problem, Faults("the result"))


def _plan_in(text: str, problem: Problem, faults: Faults) -> Plan:
    read = _result_routes if text.lstrip().startswith("{") else _sol_routes
    plan = Plan(tuple(route for route in read(text, problem, faults) if route.trips))
    for cause in plan_faults(problem, plan):
        faults.add(None, cause)
    faults.refuse()
    return plan


def read_holds(path: Path) -> Holds:
    """The times of a result.json that `read_plan` has read."""
    text = decode(read_bytes(path), shown(path)).text
    if not text.lstrip().startswith("{"):
        raise InputError(f"times: kept needs a result.json; {shown(path)} holds no times")
    try:
        return holds_of(json.loads(text))
    except (KeyError, TypeError, ValueError) as error:
        raise InputError(f"{shown(path)}: has no times to keep (at {error})") from None


def holds_of(result: dict[str, Any]) -> Holds:
    """For each route and customer, when the vehicle left its depot or ended a pause."""

    def time(value: Any) -> float:
        if isinstance(value, bool) or not isinstance(value, int | float) or not isfinite(value):
            raise ValueError(f"{value!r:.40}")
        return float(value)

    def of_trip(trip: dict[str, Any]) -> Iterator[float]:
        yield time(trip["departure"])
        for before, stop in pairwise(trip["stops"]):
            pause = time(stop.get("pause", 0))
            yield time(before["departure"]) + pause if pause else -inf

    routes = (each["trips"] for each in result["vehicles"] if each["trips"])
    return [[hold for trip in trips for hold in of_trip(trip)] for trips in routes]


def stated_cost(path: Path) -> str | None:
    """The number on a .sol file's Cost line, as it is written."""
    text = decode(read_bytes(path), shown(path)).text
    match = re.search(r"(?im)^\s*cost\s*:?\s*(-?\d{1,15}(?:\.\d{1,20})?)\s*$", text)
    return match and match[1]


def _sol_routes(text: str, problem: Problem, faults: Faults) -> list[Route]:
    lines = list(numbered_lines(text))
    types = _vehicle_types(problem) if len(problem.fleet) > 1 else []
    listed = [(line, match) for line in lines if (match := _ROUTE.fullmatch(line.text))]
    for line in lines:
        if line.text.startswith(_EXTRA):
            types += [int(word) for word in re.findall(r"\b[0-9]{1,9}\b", line.text)]
    if not listed:
        raise InputError(f"{faults.source}: is not a plan: no line reads 'Route #1: ...'")
    routes, taken = [], set()
    for position, (line, match) in enumerate(listed, 1):
        number = int(match[1] or position)
        if types and (not 1 <= number <= len(types) or types[number - 1] >= len(problem.fleet)):
            faults.add(line, f"there is no vehicle {number}: the fleet has {len(types)}")
        elif types and number in taken:
            faults.add(line, f"vehicle {number} has two routes")
        else:
            routes.append(
                _route(line, match[2], types[number - 1] if types else 0, problem, faults)
            )
        taken.add(number)
    return routes


def _route(line: Line, stops: str, vehicle_type: int, problem: Problem, faults: Faults) -> Route:
    places, home = [], problem.fleet[vehicle_type].depot
    words = stops.replace(",", " ").split()
    for word in words[:-1] if words[-1:] == [str(problem.fleet[vehicle_type].ends_at)] else words:
        if not re.fullmatch("[0-9]{1,9}", word) or int(word) >= len(problem.places):
            faults.add(
                line, f"'{word}' is no place: they count from 0 to {len(problem.places) - 1}"
            )
        elif int(word) in problem.depots and int(word) != home:
            faults.add(line, f"depot {word} is not this vehicle's own, which is {home}")
        else:
            places.append(int(word))
    runs = groupby(places, lambda place: place == home)
    return Route(vehicle_type, tuple(tuple(run) for at_home, run in runs if not at_home))


def _result_routes(text: str, problem: Problem, faults: Faults) -> list[Route]:
    numbers = {place.id: number for number, place in enumerate(problem.places)}
    types = {
        (each.name, problem.places[each.depot].id): at for at, each in enumerate(problem.fleet)
    }
    try:
        result = json.loads(text)
        if result["format"] > RESULT_FORMAT:
            faults.add(None, f"format {result['format']} is from a newer metaroute; upgrade")
            faults.refuse()
        return [
            Route(
                types[vehicle["type"], vehicle["depot"]],
                tuple(
                    tuple(numbers[stop["customer"]] for stop in trip["stops"])
                    for trip in vehicle["trips"]
                ),
            )
            for vehicle in result["vehicles"]
        ]
    except (json.JSONDecodeError, KeyError, TypeError, RecursionError) as error:
        raise InputError(
            f"{faults.source}: is not a result for this problem (at {error})"
        ) from None
