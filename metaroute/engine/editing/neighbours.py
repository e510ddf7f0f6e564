"""Each customer's nearest others, in space and time."""

import numpy as np

from metaroute.kernels.compiler.struct import Array
from metaroute.kernels.costing.data import NO_WAY, Data
from metaroute.model.problem import Problem

_NEIGHBOURS, _MOST_COMPARED, _PAIRS_AT_ONCE = 100, 3000, 20_000
_APART = 3.0  # a further factor, where no vehicle suits both
_SAMPLED, _SPREAD_OVER, _LEAST_SPREAD = 100, 25, 0.15
# Vidal et al. (2013) weigh forced waiting and forced lateness so.
_WAITING_WEIGHT, _LATENESS_WEIGHT = 0.2, 1.0
# Of a forced penalty, and of a forced miss of a preferred period.
_PENALTY_WEIGHT, _PREFERENCE_WEIGHT = 0.5, 0.15


def widened(reach: int, problem: Problem) -> int:
    """In neighbours: where most rows are alternatives, so many more that as many are served."""
    if not problem.groups:
        return reach
    served = sum(len(each.rows) / len(each.ways) for each in problem.groups)
    rows = len(problem.customers)
    return min(_NEIGHBOURS, round(reach * rows / (rows - len(problem.grouped) + served)))


def needs_tree(data: Data) -> bool:
    """Comparing all pairs would take seconds, so only those nearest in space are compared."""
    return data.customers > _MOST_COMPARED and not data.arcs.tabulated


def nearest_neighbours(data: Data) -> Array:
    """A row for each place, nearest first."""
    width, customers = min(_NEIGHBOURS, data.customers - 1), np.arange(data.depots, data.places)
    neighbours, nearness = np.zeros((data.places, width), np.int32), _Nearness(data)
    others = np.broadcast_to(customers, (len(customers), len(customers)))
    if needs_tree(data):
        from scipy.spatial import KDTree

        points = np.column_stack(nearness.axes)[customers]
        others = KDTree(points).query(points, (3 if data.timed else 1) * width + 1)[1] + data.depots
    for rows in np.array_split(customers, min(len(customers), others.size // _PAIRS_AT_ONCE + 1)):
        own, candidates = rows[:, None], others[rows - data.depots]
        compared = candidates if needs_tree(data) else customers
        remoteness = nearness.remoteness(own, compared)
        if data.timed or not data.arcs.symmetric:
            remoteness = np.minimum(remoteness, nearness.remoteness(compared, own))
        if data.has_groups:
            remoteness[_are_rivals(data, own, candidates)] = np.finfo(float).max
        remoteness[own == candidates] = np.inf
        nearest = np.sort(np.argpartition(remoteness, width)[:, :width])
        order = np.take_along_axis(remoteness, nearest, 1).argsort(kind="stable")
        neighbours[rows] = np.take_along_axis(candidates, np.take_along_axis(nearest, order, 1), 1)
    return neighbours


def _are_rivals(data: Data, a: Array, b: Array) -> Array:
    """Such rows are never served together."""
    ways, groups = data.jobs["way"], data.groups.ways["group"]
    are_grouped = (ways[a] != NO_WAY) & (ways[b] != NO_WAY)
    return are_grouped & (ways[a] != ways[b]) & (groups[ways[a]] == groups[ways[b]])


def time_spread(data: Data) -> float:
    """How much longer than its quickest drive a customer's 25th quickest takes, on average.

    Where all take alike, the order of the stops still moves each by a part of a drive.
    """
    customers, nearness = np.arange(data.depots, data.places), _Nearness(data)
    own = customers[:: len(customers) // _SAMPLED + 1, None]
    times = np.where(own == customers, np.inf, nearness.avoidable_times(own, customers))
    times = np.sort(times)[:, : min(_SPREAD_OVER, len(customers) - 1)]
    if not times.size:
        return 0.0
    drives = nearness.drives(own, customers)[1] + data.visits["service"][own]
    shortest = np.where(own == customers, np.inf, drives).min(axis=1).mean()
    return float(max((times[:, -1] - times[:, 0]).mean(), _LEAST_SPREAD * shortest))


def _unavoidable_times(data: Data, are_wanted: bool) -> tuple[Array, Array]:
    """What every drive from each place takes, and to it. A matrix may hold services in either."""
    if not are_wanted or data.arcs.symmetric or data.customers < 2:
        return np.zeros(data.places), np.zeros(data.places)
    times = data.arcs.pace * data.arcs.times[: data.places, : data.places]
    np.fill_diagonal(times, 0.0)
    np.fill_diagonal(times, (times.sum(0) + times.sum(1)) / len(times) - times.mean())
    leaving = times[:, data.depots :].mean(axis=1)
    return leaving, times[data.depots :].mean(axis=0) - leaving[data.depots :].mean()


class _Nearness:
    """Its methods take arrays of places, which numpy pairs up."""

    def __init__(self, data: Data) -> None:
        self._data, x, y, radius = data, data.visits["x"], data.visits["y"], data.arcs.sphere_radius
        east, north = np.radians(x), np.radians(y)
        on_sphere = np.cos(east) * np.cos(north), np.sin(east) * np.cos(north), np.sin(north)
        self.axes = [radius * each for each in on_sphere] if radius else [x, y]
        prices, times = self.drives(np.array([0]), np.arange(data.depots, data.places)[:100])
        self._per_time = prices.sum() / (times.sum() or np.inf)
        late_rate = (
            data.visits["late_rate"][data.depots : data.places].clip(0).mean() if data.soft else 0.0
        )
        self._surcharge = max(0.0, late_rate + data.guide.per_lateness - self._per_time)
        self._per_time += self._surcharge
        self._leaving, self._reaching = _unavoidable_times(data, self._surcharge > 0)

    def drives(self, a: Array, b: Array) -> tuple[Array, Array]:
        """About what each costs, and how long it takes."""
        arcs, vehicle = self._data.arcs, self._data.vehicles[0]
        if arcs.tabulated:
            cost, time, distance = arcs.costs[a, b], arcs.times[a, b], arcs.distances[a, b]
        else:
            cost = time = distance = arcs.detour * np.sqrt(
                sum((x[a] - x[b]) ** 2 for x in self.axes)
            )
        price = (
            vehicle["cost_factor"] * arcs.unit_cost * cost
            + self._data.guide.per_distance * distance
        )
        return price + vehicle["time_cost"] * arcs.pace * time, arcs.pace * time

    def avoidable_times(self, origins: Array, targets: Array) -> Array:
        return self.drives(origins, targets)[1] - self._leaving[origins] - self._reaching[targets]

    def remoteness(self, origins: Array, targets: Array) -> Array:
        """How badly each target suits as the visit after its origin, in money."""
        data, (cost, time) = self._data, self.drives(origins, targets)
        a, b = data.visits[origins], data.visits[targets]
        if data.has_bars:  # it counts up to double, as fewer vehicles suit both
            both = sum((1.0 - unfit[origins]) * (1.0 - unfit[targets]) for unfit in data.unfit)
            either = sum(1.0 - unfit[origins] * unfit[targets] for unfit in data.unfit)
            cost *= 2.0 - (a["is_backhaul"] == b["is_backhaul"]) * both / np.maximum(1.0, either)
            if data.has_groups:  # one place then has many rows, which would crowd out all others
                cost *= np.where(both == 0, _APART, 1.0)
        if not data.timed:
            return cost
        cost += self._surcharge * (time - self._leaving[origins] - self._reaching[targets])
        gap = a["service"] + time
        waiting, soonest = (b["ready"] - a["latest"] - gap).clip(0), a["ready"] + gap
        apart = _WAITING_WEIGHT * waiting + _LATENESS_WEIGHT * (soonest - b["hard_latest"]).clip(0)
        if data.soft:
            late_rate = b["late_rate"].clip(0) + data.guide.per_lateness
            late = soonest - b["latest"]
            cost += _PENALTY_WEIGHT * (b["early_rate"].clip(0) * waiting + late_rate * late.clip(0))
        if data.soft and data.allowed_dissatisfaction < data.customers:
            too_soon = b["preferred_start"] - a["preferred_end"] - gap
            too_late = a["preferred_start"] + gap - b["preferred_end"]
            apart += _PREFERENCE_WEIGHT * np.maximum(too_soon, too_late).clip(0)
        return cost + self._per_time * apart
