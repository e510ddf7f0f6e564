"""The arcs between places: from tables, or from the coordinates."""

from math import asin, cos, radians, sin, sqrt
from typing import NamedTuple

import numpy as np

from metaroute.kernels.compiler.jit import entry, inline, on_request
from metaroute.kernels.compiler.struct import Array, FloatTable, Record, Struct


class Arc(NamedTuple):
    """One drive, or the sum of several."""

    cost: float  # before the vehicle's cost factor
    time: float
    distance: float
    breach: float  # 1 for each rule that bars it


NO_ARC = Arc(0.0, 0.0, 0.0, 0.0)


class Arcs(Struct, changing=()):
    """Without a matrix of costs or times, their table is the very table of distances."""

    tabulated: bool
    symmetric: bool
    costs: FloatTable
    times: FloatTable
    distances: FloatTable
    unit_cost: float  # on the table of costs
    pace: float  # on the table of times
    sphere_radius: float
    detour: float
    rounding_step: float  # 0 for none
    steps_per_unit: float
    rounding_offset: float


@inline
def add_arcs(a: Arc, b: Arc) -> Arc:
    return Arc(a.cost + b.cost, a.time + b.time, a.distance + b.distance, a.breach + b.breach)


@on_request
def great_circle(longitudes_apart: float, latitude: float, other_latitude: float) -> float:
    """On a sphere of radius 1."""
    east, north = sin(radians(longitudes_apart) / 2), sin(radians(other_latitude - latitude) / 2)
    across = cos(radians(latitude)) * cos(radians(other_latitude)) * (east * east)
    return 2 * asin(min(1.0, sqrt(north * north + across)))


@inline
def _rounded(arcs: Arcs, distance: float) -> float:
    if arcs.rounding_step == 0.0:
        return distance
    return np.floor(distance * arcs.steps_per_unit + arcs.rounding_offset) * arcs.rounding_step


@inline
def computed_distance(arcs: Arcs, a: Record, b: Record) -> float:
    east, north = b.x - a.x, b.y - a.y
    if arcs.sphere_radius > 0.0:
        return _rounded(arcs, arcs.detour * (arcs.sphere_radius * great_circle(east, a.y, b.y)))
    return _rounded(arcs, arcs.detour * sqrt(east * east + north * north))


@inline
def arc(arcs: Arcs, origin: Record, target: Record) -> Arc:
    """Between the places of two visits, for any vehicle."""
    if arcs.tabulated:
        at = origin.place, target.place
        cost, time, distance = arcs.costs[at], arcs.times[at], arcs.distances[at]
    else:
        cost = time = distance = computed_distance(arcs, origin, target)
    return Arc(cost * arcs.unit_cost, time * arcs.pace, distance, 0.0)


@entry
def fill_distances(arcs: Arcs, points: Array, given: bool) -> None:
    """Round the given distances, or compute them."""
    for origin in range(len(points)):
        for target in range(len(points)):
            if given:
                distance = _rounded(arcs, arcs.distances[origin, target])
            else:
                distance = computed_distance(arcs, points[origin], points[target])
            arcs.distances[origin, target] = distance
