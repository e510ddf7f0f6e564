"""A problem's travel as the kernels' arcs and speeds."""

from copy import copy
from math import inf

import numpy as np

from metaroute.kernels.compiler.jit import load
from metaroute.kernels.compiler.struct import Array
from metaroute.kernels.costing.arcs import Arcs, fill_distances, great_circle
from metaroute.kernels.costing.data import Speeds
from metaroute.model.travel import Travel

# A larger table misses the processor's cache so often that a square root is quicker.
_MOST_TABULATED_ON_PLANE, _MOST_TABULATED_ON_SPHERE = 330, 3000
# A distance is floored to a multiple of the step, after adding the offset, in steps.
_STEP_AND_OFFSET = {
    "exact": (0.0, 0.0),
    "nearest": (1.0, 0.5),
    "truncate": (0.1, 1e-9),
    "down": (1.0, 1e-9),
    "up": (1.0, 1 - 1e-9),
}


def pack_arcs(travel: Travel, unit_cost: float, places: Array) -> Arcs:
    """`places` are the visits of the depots and customers."""
    step, offset = _STEP_AND_OFFSET[travel.rounding]
    arcs = Arcs(
        symmetric=True,
        unit_cost=1.0 if "cost" in travel.matrices else unit_cost,
        pace=1.0 if "time" in travel.matrices else 1 / travel.speed,
        sphere_radius=travel.sphere_radius,
        detour=travel.detour,
        rounding_step=step,
        steps_per_unit=1 / (step or 1),
        rounding_offset=offset,
    )
    if travel.sphere_radius:
        load(great_circle)
    most_tabulated = _MOST_TABULATED_ON_SPHERE if travel.sphere_radius else _MOST_TABULATED_ON_PLANE
    if travel.matrices or len(places) <= most_tabulated:
        tabulate(arcs, travel, places)
    return arcs


def tabulate(arcs: Arcs, travel: Travel, places: Array) -> None:
    if arcs.tabulated:
        return
    size, given, arcs.tabulated = len(places), travel.matrices, True
    arcs.distances = given["distance"].copy() if "distance" in given else np.zeros((size, size))
    if "distance" in given or travel.points:
        fill_distances(arcs, places, "distance" in given)
    arcs.costs, arcs.times = given.get("cost", arcs.distances), given.get("time", arcs.distances)
    arcs.symmetric = not given or all(np.array_equal(x, x.T) for x in (arcs.costs, arcs.times))


def has_shortcuts(arcs: Arcs, travel: Travel) -> bool:
    """Whether many arcs cost half as much again as a way round, judged on a sample."""
    if not travel.matrices:
        return False
    stride = len(arcs.costs) // 100 + 1
    sample = arcs.costs[::stride, ::stride] * arcs.unit_cost
    way_round = (sample[:, :, None] + sample[None, :, :]).min(axis=1)
    return bool((sample > 1.5 * way_round).mean() > 0.05)


def pack_speeds(travel: Travel, arcs: Arcs) -> Speeds:
    periods = max(len(each.factors) for each in travel.profiles)
    changes, factors = np.full((2, len(travel.profiles), periods), inf)
    for road, profile in enumerate(travel.profiles):
        changes[road, : len(profile.changes)] = profile.changes
        factors[road, : len(profile.factors)] = profile.factors
    roads = np.zeros((0, 0)) if travel.roads is None else travel.roads
    return Speeds(arcs=arcs, roads=roads, changes=changes, factors=factors)


def quickest_arcs(speeds: Speeds, places: Array) -> Arcs:
    """Each at the highest speed that its windows allow, so that no position seems too late."""
    if speeds.changes.shape[1] == 1:
        return speeds.arcs
    arcs = copy(speeds.arcs)
    if not arcs.tabulated:
        arcs.pace /= speeds.factors[speeds.factors < inf].max()
        return arcs
    times, roads = arcs.times * arcs.pace, speeds.roads if speeds.roads.size else 0
    leaves = (np.maximum(places["wait_until"], 0) + places["service"])[:, None]
    arrives = np.maximum(places["hard_latest"], leaves)
    fastest, begins = np.zeros_like(times), np.full_like(times, -inf)
    for changes, factors in zip(speeds.changes.T, speeds.factors.T, strict=True):
        ends = changes[roads] + np.zeros_like(times)
        leaves_by = (places["hard_latest"] + places["service"])[:, None] + times / factors[roads]
        is_used = (ends > leaves) & (begins <= np.minimum(arrives, leaves_by)) & (begins < inf)
        fastest, begins = np.where(is_used, np.maximum(fastest, factors[roads]), fastest), ends
    arcs.times, arcs.symmetric = arcs.times / np.where(fastest > 0, fastest, 1.0), False
    return arcs
