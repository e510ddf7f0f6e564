"""Each customer's nearest others, in space and time."""

from importlib import import_module

import numpy as np

from metaroute.kernels.compiler.jit import precompile
from metaroute.kernels.compiler.struct import Array
from metaroute.kernels.costing.data import Data
from metaroute.kernels.editing.neighbours import fill_neighbours
from metaroute.model.problem import Problem

_NEIGHBOURS = 100
_MOST_COMPARED = 3000


def prepare_neighbours(data: Data) -> None:
    """Compile and load what `nearest_neighbours` needs, before the clock starts."""
    table = np.zeros((1, 1), np.int32)
    precompile(fill_neighbours, data, table, table, np.zeros(1), 0.0)
    if _needs_tree(data):
        import_module("scipy.spatial")


def nearest_neighbours(data: Data, problem: Problem) -> Array:
    """A row for each place, nearest first."""
    width = min(_NEIGHBOURS, data.customers - 1)
    neighbours = np.zeros((data.places, width), np.int32)
    if width:
        fill_neighbours(
            data, _candidates(data), neighbours, np.zeros(width), _cost_per_time(data, problem)
        )
    return neighbours


def _cost_per_time(data: Data, problem: Problem) -> float:
    """Of driving."""
    travel, vehicle, sample = problem.travel, problem.fleet[0], problem.customers[:100]
    time, cost, distance = (
        sum(measure(0, customer) for customer in sample)
        for measure in (travel.time, travel.cost, travel.distance)
    )
    money = vehicle.cost_factor * cost + data.guide.per_distance * distance
    return vehicle.time_cost + (money / time if time else 0.0)


def _needs_tree(data: Data) -> bool:
    return data.customers > _MOST_COMPARED and not data.arcs.tabulated


def _candidates(data: Data) -> Array:
    """Everyone; or where comparing all pairs would take seconds, those nearest in space."""
    if not _needs_tree(data):
        return np.arange(data.depots, data.places, dtype=np.int32)[None]
    from scipy.spatial import KDTree

    x, y = (data.visits[axis][data.depots : data.places] for axis in "xy")
    points = np.column_stack([x, y])
    if data.arcs.sphere_radius:
        x, y = np.radians(x), np.radians(y)
        points = np.column_stack([np.cos(x) * np.cos(y), np.sin(x) * np.cos(y), np.sin(y)])
    nearest = KDTree(points).query(points, (3 if data.timed else 1) * _NEIGHBOURS + 1)[1]
    return nearest.astype(np.int32) + data.depots
