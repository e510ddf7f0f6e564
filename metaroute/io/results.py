"""A costed plan as plain data: for JSON, timetables and maps."""

from typing import Any

from metaroute.io.plans import RESULT_FORMAT
from metaroute.model.costing import Costing
from metaroute.model.timetable import Shift, Stop, Trip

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
            "terms": costing.terms,
            "total": costing.total_cost,
        },
        "satisfaction": costing.satisfaction,
        "vehicles": [_shift_record(costing, shift) for shift in costing.shifts],
    }


def _shift_record(costing: Costing, shift: Shift) -> dict[str, Any]:
    return {
        "type": shift.vehicle.name,
        "depot": costing.problem.places[shift.vehicle.depot].id,
        "terms": shift.terms,
        "trips": [
            {
                "departure": trip.departure,
                "return": trip.end,
                "load": trip.load,
                "distance": trip.loaded_distance + trip.return_distance,
                "stops": [_stop_record(stop) for stop in trip.stops],
            }
            for trip in shift.trips
        ],
    }


def _stop_record(stop: Stop) -> dict[str, Any]:
    return {"customer": stop.customer} | {field: getattr(stop, field) for field in _STOP_FIELDS}


def _numbered_trips(costing: Costing) -> list[tuple[int, int, Shift, Trip]]:
    return [
        (vehicle, number, shift, trip)
        for vehicle, shift in enumerate(costing.shifts, 1)
        for number, trip in enumerate(shift.trips, 1)
    ]


def timetable_rows(costing: Costing) -> list[dict[str, Any]]:
    """A row per customer. Times are numbers; hours of the day are given as clock times too.

    A vehicle's terms stand in its last row, so that their columns add up to the plan's.
    """
    problem, rows = costing.problem, []
    for vehicle, number, shift, trip in _numbered_trips(costing):
        for stop in trip.stops:
            row = {
                "vehicle": vehicle,
                "trip": number,
                "depot": problem.places[shift.vehicle.depot].id,
            }
            row |= _stop_record(stop) | {"trip_departure": trip.departure, "trip_return": trip.end}
            if problem.clock:
                row |= {
                    f"{key}_clock": problem.show_time(getattr(stop, key))
                    for key in ("arrival", "start", "departure")
                }
            is_last = stop is shift.trips[-1].stops[-1]
            row |= {f"cost_{name}": cost if is_last else None for name, cost in shift.terms.items()}
            rows.append(
                {
                    key: round(cell, 9) if isinstance(cell, float) else cell
                    for key, cell in row.items()
                }
            )
    return rows


def geojson(costing: Costing) -> dict[str, Any]:
    places = costing.problem.places

    def position(place: int) -> list[float | None]:
        return [places[place].x, places[place].y]

    def feature(shape: str, coordinates: list[Any], **properties: Any) -> dict[str, Any]:
        geometry = {"type": shape, "coordinates": coordinates}
        return {"type": "Feature", "geometry": geometry, "properties": properties}

    features = [
        feature("Point", position(depot), id=places[depot].id, kind="depot")
        for depot in costing.problem.depots
    ]
    for vehicle, number, shift, trip in _numbered_trips(costing):
        path = [shift.vehicle.depot, *(stop.place for stop in trip.stops), shift.vehicle.depot]
        which = {"vehicle": vehicle, "trip": number}
        features.append(
            feature("LineString", [position(place) for place in path], load=trip.load, **which)
        )
        features += [
            feature(
                "Point",
                position(stop.place),
                id=stop.customer,
                kind="customer",
                **which,
                **_stop_record(stop),
            )
            for stop in trip.stops
        ]
    return {"type": "FeatureCollection", "features": features}
