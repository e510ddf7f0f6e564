"""Plans in the .sol format of CVRPLIB and PyVRP.

Places count from 0: the depots, and then customers and stations as the file lists them.
 A depot inside a route is a reload. Where vehicles differ,
route k belongs to vehicle k, so empty routes are kept. Where a vehicle may end at several depots,
its route ends with the one chosen.
"""

import json
import re
from collections.abc import Iterator, Sequence
from itertools import pairwise
from math import inf, isfinite
from pathlib import Path
from typing import Any

from metaroute.io.files import read_bytes, shown
from metaroute.io.formats.lines import Faults, Line, numbered_lines
from metaroute.io.text import decode
from metaroute.model.checks import plan_faults
from metaroute.model.costing import Costing, Holds
from metaroute.model.driving.timetable import Kept
from metaroute.model.errors import InputError
from metaroute.model.plan import Plan, Route
from metaroute.model.problem import ANYWHERE, Problem

RESULT_FORMAT = 1

_ROUTE = re.compile(r"(?i)route\s*#?\s*(\d{1,9})?\s*:(.*)")
# Only in a plan that needs more vehicles than a mixed fleet has.
_EXTRA = "Types of extra vehicles:"


def _alike(problem: Problem, vehicle_type: int) -> dict[int, int]:
    """The types that differ from it only in where they end, by that."""
    own = problem.fleet[vehicle_type]
    return {
        each.ends_at: at
        for at, each in enumerate(problem.fleet)
        if (each.group, each.depot) == (own.group, own.depot)
    }


def _first_alike(problem: Problem) -> list[int]:
    firsts: dict[tuple[int, int], int] = {}
    return [firsts.setdefault((x.group, x.depot), at) for at, x in enumerate(problem.fleet)]


def _vehicle_types(problem: Problem) -> list[int]:
    """The type of vehicle 1, 2, ...; empty if all are alike."""
    types = list(dict.fromkeys(_first_alike(problem)))
    return [at for at in types for _ in range(problem.fleet[at].count)] if types[1:] else []


def format_plan(costing: Costing) -> str:
    problem, plan, cost = costing.problem, costing.plan, costing.objective
    slots, firsts = _vehicle_types(problem), _first_alike(problem)
    routes: list[Route | None] = [None] * len(slots)
    for route in plan.routes:
        own = firsts[route.vehicle_type]
        free = (at for at, type_ in enumerate(slots) if type_ == own and not routes[at])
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
    end = problem.fleet[route.vehicle_type].ends_at
    trips = zip(problem.origins(route), route.paths, strict=True)
    stops = [place for depot, trip in trips for place in (depot, *trip)][1:]
    is_chosen = end != ANYWHERE and len(_alike(problem, route.vehicle_type)) > 1
    numbers = {place: number for number, place in enumerate(problem.listing)}
    return "".join(f" {numbers.get(each, each)}" for each in stops + ([end] if is_chosen else []))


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
    return Plan(tuple(map(problem.spelt_out, plan.routes)))


def holds_times(path: Path) -> bool:
    """Whether it is a result.json, and no .sol file."""
    return decode(read_bytes(path), shown(path)).text.lstrip().startswith("{")


def read_holds(path: Path) -> Holds:
    """The times of a result.json that `read_plan` has read."""
    if not holds_times(path):
        raise InputError(f"times: kept needs a result.json; {shown(path)} holds no times")
    try:
        return holds_of(json.loads(decode(read_bytes(path), shown(path)).text))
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
        yield from (-inf for stop in trip["stops"][:1] for _ in _parts_of(stop)[1:])
        for before, stop in pairwise(trip["stops"]):
            pause = time(stop.get("pause", 0))
            yield time(before["departure"]) + pause if pause else -inf
            yield from (-inf for _ in _parts_of(stop)[1:])

    def of_vehicle(vehicle: dict[str, Any]) -> Sequence[float] | Kept:
        holds = tuple(hold for trip in vehicle["trips"] for hold in of_trip(trip))
        if not (kept := vehicle.get("kept")):
            return holds
        rests, charged = tuple(map(int, kept["rests"])), tuple(map(time, kept["charged"]))
        return Kept(holds, rests, charged, int(kept["settled"]))

    return [of_vehicle(each) for each in result["vehicles"] if each["trips"]]


def _parts_of(stop: dict[str, Any]) -> list[int]:
    return stop.get("parts", [stop.get("part", 0)])


def stated_cost(path: Path) -> str | None:
    """The number on a .sol file's Cost line, as it is written."""
    text = decode(read_bytes(path), shown(path)).text
    match = re.search(r"(?im)^\s*cost\s*:?\s*(-?\d{1,15}(?:\.\d{1,20})?)\s*$", text)
    return match and match[1]


def _sol_routes(text: str, problem: Problem, faults: Faults) -> list[Route]:
    lines = list(numbered_lines(text))
    types = _vehicle_types(problem)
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
    vehicle, ends = problem.fleet[vehicle_type], _alike(problem, vehicle_type)
    words = stops.replace(",", " ").split()
    vehicle_type = ends.get(ANYWHERE, vehicle_type)
    if words and words[-1] in map(str, ends.keys() - {ANYWHERE}):
        vehicle_type = ends[int(words.pop())]
    trips = [(vehicle.depot, list[int]())]
    for at, word in enumerate(words):
        if not re.fullmatch("[0-9]{1,9}", word) or int(word) >= len(problem.places):
            faults.add(
                line, f"'{word}' is no place: they count from 0 to {len(problem.places) - 1}"
            )
        elif (place := int(word)) not in problem.depots:
            trips[-1][1].append(problem.listing[place] if problem.listing else place)
        elif at == len(words) - 1 and place != vehicle.depot:
            faults.add(line, f"depot {word} is not one at which this vehicle may end")
        elif place == vehicle.depot or (trips[-1][1] and place in vehicle.reloads_at):
            trips.append((place, []))
        else:
            faults.add(line, f"depot {word} is not this vehicle's own, which is {vehicle.depot}")
    made = [each for each in trips if each[1]]
    return Route.of_lists(vehicle_type, (x for _, x in made), (depot for depot, _ in made[1:]))


def _result_routes(text: str, problem: Problem, faults: Faults) -> list[Route]:
    parts = {(place.id, place.part): number for number, place in enumerate(problem.places)}
    numbers = {place.id: number for number, place in enumerate(problem.places)}
    firsts = zip(problem.fleet, _first_alike(problem), strict=True)
    types = {(each.name, problem.places[each.depot].id): first for each, first in firsts}

    def route(vehicle: dict[str, Any]) -> Route:
        own, trips = types[vehicle["type"], vehicle["depot"]], vehicle["trips"]
        ends, end = _alike(problem, own), numbers.get(vehicle.get("ends_at", ""), ANYWHERE)
        is_told = any(each.get("depot", vehicle["depot"]) != vehicle["depot"] for each in trips)
        return Route.of_lists(
            ends.get(end if end in problem.depots else ANYWHERE, own),
            (
                (parts[stop["customer"], x] for stop in trip["stops"] for x in _parts_of(stop))
                for trip in trips
            ),
            (numbers[trip["depot"]] for trip in trips[1:] if is_told),
        )

    try:
        result = json.loads(text)
        if result["format"] > RESULT_FORMAT:
            faults.add(None, f"format {result['format']} is from a newer metaroute; upgrade")
            faults.refuse()
        return list(map(route, result["vehicles"]))
    except (json.JSONDecodeError, KeyError, TypeError, AttributeError, RecursionError) as error:
        raise InputError(
            f"{faults.source}: is not a result for this problem (at {error})"
        ) from None
