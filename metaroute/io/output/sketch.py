"""All that a map needs of a problem, as plain data that a store can keep."""

from typing import Any

import numpy as np

from metaroute.io.output.results import line_records
from metaroute.model.costing import Costing
from metaroute.model.problem import Problem
from metaroute.model.travel import EARTH_RADIUS

Sketch = dict[str, Any]

_MOST_PROJECTED = 500


def sketch_of(problem: Problem) -> Sketch:
    points, kind = problem.travel.points, "sphere" if problem.travel.sphere_radius else "plane"
    return {
        "ids": [place.id for place in problem.places],
        "pickups": [at for at, place in enumerate(problem.places) if any(place.pickups)],
        "depots": len(problem.depots),
        **({"chooses_depots": True} if problem.rules.chooses_depots else {}),
        **({"stations": len(problem.stations)} if problem.stations else {}),
        **({"unit": "mile"} if problem.travel.sphere_radius == EARTH_RADIUS["mile"] else {}),
        "kind": kind if points else "projected",
        "points": [list(point) for point in points] if points else _projected(problem),
    }


def marks_of(costing: Costing) -> Sketch:
    """What a model of one's own changes on the map of one plan. Other models give nothing."""
    served = {*costing.plan.customers, *costing.unserved}
    marks = {
        "carried": [stop.place for stop in costing.stops if stop.mode],  # off the vehicle's way
        "absent": sorted(costing.problem.grouped - served),
        "lines": line_records(costing),
    }
    return {key: each for key, each in marks.items() if each}


def _projected(problem: Problem) -> list[list[float]]:
    """Points whose distances resemble the matrix (classical multidimensional scaling)."""
    matrix = problem.travel.matrices.get("distance", problem.travel.matrices.get("cost"))
    if matrix is None:
        return []
    landmarks = np.arange(0, len(matrix), -(-len(matrix) // _MOST_PROJECTED))
    squares = ((matrix[:, landmarks] + matrix[landmarks].T) / 2) ** 2
    centred = squares - squares[landmarks].mean(axis=0)
    centred -= centred.mean(axis=1, keepdims=True)
    values, vectors = np.linalg.eigh(-centred[landmarks] / 2)
    return (
        -centred @ vectors[:, :-3:-1] / (2 * np.sqrt(np.maximum(values[:-3:-1], 1e-9)))
    ).tolist()
