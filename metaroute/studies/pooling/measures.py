"""The measures of the paper's Table 5, with load factors."""

from math import inf
from statistics import fmean
from typing import Any

from metaroute.model.costing import Costing
from metaroute.report.tables import number

MEASURES = {
    "objective": "Objective",
    "total_distance": "Total distance",
    "loaded_distance": "Loaded distance",
    "loaded_transport_cost": "Loaded transport cost",
    "penalty": "Penalty",
    "total_cost": "Total cost",
    "satisfaction": "Mean satisfaction",
    "vehicles": "Vehicles",
    "service_time": "Time to the last service",
    "load_factor": "Mean load factor",
    "least_load_factor": "Lowest load factor",
}


def measures(costings: list[Costing]) -> dict[str, Any]:
    """The paper's Table 5, for one plan or for several run side by side."""
    shifts = [shift for costing in costings for shift in costing.shifts]
    factors = [
        trip.peak_loads[0] / shift.vehicle.capacity
        for shift in shifts
        for trip in shift.trips
        if shift.vehicle.capacity < inf
    ]
    return {
        "feasible": all(costing.feasible for costing in costings),
        **{
            name: sum(getattr(costing, name) for costing in costings) for name in list(MEASURES)[:6]
        },
        "terms": {
            name: sum(costing.terms[name] for costing in costings) for name in costings[0].terms
        },
        "satisfaction": fmean(
            [each.satisfaction for each in costings],
            [len(each.problem.customers) * each.problem.mean_weight for each in costings],
        ),
        "vehicles": len(shifts),
        "service_time": sum(shift.trips[-1].stops[-1].departure - shift.start for shift in shifts),
        "load_factor": fmean(factors) if factors else None,
        "least_load_factor": min(factors, default=None),
    }


def measure_rows(columns: list[dict[str, Any]]) -> list[list[str]]:
    digits = {"objective": 4, "vehicles": 0, "satisfaction": 3}
    rows = []
    for name, title in MEASURES.items():
        if name == "total_cost":
            rows += [
                [
                    f"Cost: {term}",
                    *(number(column.get("terms", {}).get(term)) for column in columns),
                ]
                for term in columns[0].get("terms", ())
            ]
        rows.append([title, *(number(column.get(name), digits.get(name, 2)) for column in columns)])
    return rows
