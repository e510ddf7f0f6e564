"""A costed plan as plain data: for JSON, timetables and maps."""

from itertools import pairwise, zip_longest
from math import copysign, inf
from statistics import fmean
from typing import Any

from metaroute.io.output.joined import amount_of, rows_of, with_joined_parts
from metaroute.io.output.plans import RESULT_FORMAT
from metaroute.model.costing import REST, Costing
from metaroute.model.driving.timetable import Kept, Shift, Stop, Trip
from metaroute.model.problem import ANYWHERE, TOLERANCE, Problem
from metaroute.model.rules import ENDS_AT, TIME_COST
from metaroute.model.rules.rule import rules_of
from metaroute.model.uncertainty import Outlook

_STOP_FIELDS = (
    "arrival",
    "wait",
    "start",
    "departure",
    "load",
    "early",
    "late",
    "penalty",
    "satisfaction",
)


def costing_record(costing: Costing) -> dict[str, Any]:
    costing = with_joined_parts(costing)
    report = costing.report
    shown = {"tables": report.tables, "lines": line_records(costing), "panels": report.panels}
    return {
        "format": RESULT_FORMAT,
        "instance": costing.problem.name,
        "rounding": costing.problem.travel.rounding,
        "objective": costing.objective,
        "feasible": costing.feasible,
        "violations": [
            {"kind": each.kind, "amount": each.amount, "message": each.message}
            for each in costing.violations
        ],
        "distance": {"total": costing.total_distance, "loaded": costing.loaded_distance},
        "cost": {
            "transport": costing.transport_cost,
            "loaded_transport": costing.loaded_transport_cost,
            "penalty": costing.penalty,
            "waiting": costing.waiting_cost,
            "fixed": costing.fixed_cost,
            "time": costing.time_cost,
            "unserved": costing.unserved_cost,
            "opening": costing.opening_cost,
            "terms": costing.terms,
            "total": costing.total_cost,
            **({REST: costing.rest} if costing.rest else {}),
        },
        "satisfaction": costing.satisfaction,
        "unserved": [costing.problem.places[each].id for each in costing.unserved],
        "opened": [costing.problem.places[each].id for each in costing.opened],
        **({"simulation": outlook_record(costing, costing.outlook)} if costing.outlook else {}),
        "vehicles": [
            _shift_record(costing, shift) | _kept_record(shift, holds)
            for shift, holds in zip_longest(costing.shifts, costing.holds or ())
        ],
        **{key: each for key, each in shown.items() if each},
    }


def line_records(costing: Costing) -> list[dict[str, Any]]:
    return [{"label": x.label, "points": list(map(list, x.points))} for x in costing.report.lines]


def _kept_record(shift: Shift, holds: Any) -> dict[str, Any]:
    """What its times do not say of a timetable: the legs of its breaks, and what is past."""
    if not (shift.rests or isinstance(holds, Kept)):
        return {}
    charged, settled = (holds.charged, holds.settled) if isinstance(holds, Kept) else ((), 0)
    return {"kept": {"rests": list(shift.rests), "charged": list(charged), "settled": settled}}


def outlook_record(costing: Costing, outlook: Outlook) -> dict[str, Any]:
    """A customer whose order is split has the chance of its worst part."""
    problem, chances = costing.problem, outlook.on_time
    by_id = dict[str, float]()
    for place, chance in sorted(chances.items()):
        by_id[problem.places[place].id] = min(chance, by_id.get(problem.places[place].id, 1.0))
    misses = outlook.satisfactions < problem.rules.min_satisfaction - TOLERANCE
    return {
        "samples": len(outlook.costs),
        "seed": outlook.seed,
        "objective": float(outlook.costs.mean()),
        "interval": list(outlook.interval),
        "parts": outlook.parts,
        "satisfaction": float(outlook.satisfactions.mean()),
        "floor_risk": float(misses.mean()),
        "late_share": 1 - fmean(chances.values()) if chances else 0.0,
        "on_time": by_id,
    }


def _shift_record(costing: Costing, shift: Shift) -> dict[str, Any]:
    problem = costing.problem
    return {
        "type": shift.vehicle.name,
        "depot": problem.places[shift.vehicle.depot].id,
        "ends_at": destination_of(problem, shift.trips[-1]),
        "start": shift.start,
        "end": shift.end,
        **({"skills": sorted(shift.vehicle.skills)} if shift.vehicle.skills else {}),
        "terms": shift.terms,
        **(
            {"breaks": [{"start": x.start, "end": x.end} for x in shift.breaks]}
            if shift.vehicle.breaks
            else {}
        ),
        "trips": [
            {
                "depot": problem.places[trip.origin].id,
                "ends_at": destination_of(problem, trip),
                "departure": trip.departure,
                "return": trip.end,
                "load": trip.load,
                **_other_loads(problem, trip.other_loads),
                "distance": trip.loaded_distance + trip.return_distance,
                "stops": [_stop_record(costing, stop) for stop in trip.visits],
                **({"charge": trip.charge} if shift.vehicle.battery else {}),
            }
            for trip in shift.trips
        ],
    }


def destination_of(problem: Problem, trip: Trip) -> str:
    """The id of the place where it ends."""
    is_open = trip.destination == ANYWHERE
    return trip.visits[-1].customer if is_open else problem.places[trip.destination].id


def _other_loads(problem: Problem, loads: tuple[float, ...]) -> dict[str, float]:
    return {f"load_{kind}": load for kind, load in zip(problem.load_kinds[1:], loads, strict=True)}


def _stop_record(costing: Costing, stop: Stop) -> dict[str, Any]:
    problem = costing.problem
    record = {"customer": stop.customer} | {field: getattr(stop, field) for field in _STOP_FIELDS}
    place = problem.places[stop.place]
    record |= {"pause": stop.pause} if costing.has_pauses else {}
    if costing.outlook:
        record["on_time"] = costing.outlook.on_time.get(stop.place)
    record |= {"weight": stop.weight} if problem.weights else {}
    record |= {"pickup": amount_of(problem, stop, "pickup")} if problem.has_pickups else {}
    record |= {"skills": ", ".join(place.skills)} if problem.has_skills else {}
    if problem.has_batteries:
        level = stop.charge if stop.charge < inf else None
        record |= {"station": place.is_station, "charge": level, "charged": stop.charged}
        record |= {"satisfaction": None} if place.is_station else {}
    if problem.shipments:
        delivery = problem.shipments.get(stop.place)
        record["deliver_to"] = None if delivery is None else problem.places[delivery].id
    if problem.has_parts:
        record |= {"part": place.part, "demand": amount_of(problem, stop, "demand")}
    if problem.has_parts and problem.is_rewritten:
        record["parts"] = [problem.places[each].part for each in rows_of(stop)]
    if stop.origin is not None:
        origin = problem.places[stop.origin].id
        record |= {"origin": origin, "left_origin": stop.left_origin, "mode": stop.mode}
    if problem.has_several_windows:
        ends = stop.terms.window.earliest, stop.terms.window.latest
        record |= {
            key: x if abs(x) < inf else None
            for key, x in zip(("earliest", "latest"), ends, strict=True)
        }
    return record | _other_loads(problem, stop.other_loads)


def _numbered_trips(costing: Costing) -> list[tuple[int, int, Shift, Trip]]:
    return [
        (vehicle, number, shift, trip)
        for vehicle, shift in enumerate(costing.shifts, 1)
        for number, trip in enumerate(shift.trips, 1)
    ]


def timetable_rows(costing: Costing) -> list[dict[str, Any]]:
    """A row per stop. Times are numbers; hours of the day are given as clock times too.

    A vehicle's terms stand in its last row, so that their columns add up to the plan's.
    Unserved customers come last, with no vehicle.
    """
    costing = with_joined_parts(costing)
    problem, rows, used = costing.problem, [], rules_of(costing.problem)
    for vehicle, number, shift, trip in _numbered_trips(costing):
        terms = {"time": shift.vehicle.time_cost * shift.length} if TIME_COST in used else {}
        terms |= {
            f"{name}_term" if name in terms else name: each for name, each in shift.terms.items()
        }
        for stop in trip.visits:
            row: dict[str, Any] = {
                "vehicle": vehicle,
                "trip": number,
                "depot": problem.places[trip.origin].id,
            }
            row |= _stop_record(costing, stop) | {
                "trip_departure": trip.departure,
                "trip_return": trip.end,
            }
            if "parts" in row:
                row["parts"] = " ".join(map(str, row["parts"]))
            if problem.clock:
                row |= {
                    f"{key}_clock": problem.show_time(getattr(stop, key))
                    for key in ("arrival", "start", "departure")
                }
            if ENDS_AT in used or problem.chooses_reloads:
                row["trip_ends_at"] = destination_of(problem, trip)
            if problem.has_breaks:
                rests = (*stop.breaks, *(trip.breaks if stop is trip.visits[-1] else ()))
                row["break_start"] = rests[0].start if rests else None
                row["break_time"] = sum((each.rule.length for each in rests), 0.0)
            is_last = stop is shift.trips[-1].visits[-1]
            row |= {f"cost_{name}": cost if is_last else None for name, cost in terms.items()}
            rows.append(
                {
                    key: round(cell, 9) + 0.0 if isinstance(cell, float) else cell  # never -0.0
                    for key, cell in row.items()
                }
            )
    if not costing.unserved:
        return rows
    blank = dict.fromkeys(rows[0] if rows else ("vehicle", "trip", "customer"))
    return [row | {"cost_unserved": None} for row in rows] + [
        blank | {"customer": place.id, "satisfaction": 0.0, "cost_unserved": place.prize}
        for place in map(problem.places.__getitem__, costing.unserved)
    ]


def _cut_at_the_antimeridian(path: list[list[float]]) -> list[list[list[float]]]:
    """As RFC 7946 asks; or a map program would draw the leg the long way round the earth."""
    lines = [path[:1]]
    for (x, y), (next_x, next_y) in pairwise(path):
        if abs(next_x - x) > 180:
            edge = copysign(180, x)
            crossing = y + (next_y - y) * (edge - x) / (next_x + 2 * edge - x or 1.0)
            lines[-1].append([edge, crossing])
            lines.append([[-edge, crossing]])
        lines[-1].append([next_x, next_y])
    return lines


def _on_the_globe(longitude: float, latitude: float) -> list[float]:
    return [longitude if abs(longitude) <= 180 else (longitude + 180) % 360 - 180, latitude]


def geojson(costing: Costing) -> dict[str, Any]:
    costing = with_joined_parts(costing)
    places = costing.problem.places

    def position(place: int) -> list[float]:
        return _on_the_globe(places[place].x or 0.0, places[place].y or 0.0)

    def feature(shape: str, coordinates: list[Any], **properties: Any) -> dict[str, Any]:
        geometry = {"type": shape, "coordinates": coordinates}
        return {"type": "Feature", "geometry": geometry, "properties": properties}

    def line(path: list[list[float]], **properties: Any) -> dict[str, Any]:
        first, *others = lines = _cut_at_the_antimeridian(path)
        shape = "MultiLineString" if others else "LineString"
        return feature(shape, lines if others else first, **properties)

    features = [
        feature("Point", position(x), id=places[x].id, kind="depot", opened=x in costing.shipped)
        for x in costing.problem.depots
    ]
    for vehicle, number, _, trip in _numbered_trips(costing):
        path = [trip.origin, *(stop.place for stop in trip.visits if not stop.mode)]
        if trip.destination != ANYWHERE:
            path.append(trip.destination)
        which = {"vehicle": vehicle, "trip": number}
        features.append(line(list(map(position, path)), load=trip.load, **which))
        features += [
            feature(
                "Point",
                position(stop.place),
                id=stop.customer,
                kind="station" if places[stop.place].is_station else "customer",
                **which,
                **_stop_record(costing, stop),
            )
            for stop in trip.visits
        ]
    features += [
        feature("Point", position(each), id=places[each].id, kind="unserved")
        for each in costing.unserved
    ]
    features += [
        line([_on_the_globe(*point) for point in each.points], label=each.label)
        for each in costing.report.lines
    ]
    return {"type": "FeatureCollection", "features": features}
