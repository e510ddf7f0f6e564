"""Distance, time and cost between places."""

from dataclasses import dataclass, field
from math import asin, ceil, cos, floor, radians, sin, sqrt
from statistics import fmean
from typing import Any

import numpy as np

from metaroute.model.instance import Matrix
from metaroute.model.speeds import STEADY, SpeedProfile

_STAND_IN_RATIO = 20
EARTH_RADIUS = {"km": 6371.0088, "mile": 3958.7613}
_ROUNDING_GUARD = 1e-9  # keeps 0.3, computed as 0.2999..., from truncating to 0.2


@dataclass(frozen=True, eq=False)
class Travel:
    """Arcs between numbered places. A matrix, where given, replaces the formula."""

    points: tuple[tuple[float, float], ...] | None
    matrices: dict[str, Matrix] = field(default_factory=dict)
    speed: float = 1.0
    detour: float = 1.0
    unit_cost: float = 1.0
    rounding: str = "exact"
    sphere_radius: float = 0.0  # 0 on a plane
    # True where there is no arc. The matrices then hold a stand-in, to cost infeasible plans by.
    missing: Any = None
    profiles: tuple[SpeedProfile, ...] = (STEADY,)
    roads: Any = None  # each arc's index into the profiles, if there are several

    def exists(self, origin: int, target: int) -> bool:
        return self.missing is None or not self.missing[origin, target]

    def profile(self, origin: int, target: int) -> SpeedProfile:
        return self.profiles[0 if self.roads is None else self.roads[origin, target]]

    def distance(self, origin: int, target: int) -> float:
        if "distance" in self.matrices:
            return self._rounded(float(self.matrices["distance"][origin, target]))
        return self._rounded(self.detour * self._beeline(origin, target))

    def time(self, origin: int, target: int) -> float:
        """Before any speed profile or vehicle's speed factor."""
        if "time" in self.matrices:
            return float(self.matrices["time"][origin, target])
        return self.distance(origin, target) / self.speed

    def cost(self, origin: int, target: int) -> float:
        if "cost" in self.matrices:
            return float(self.matrices["cost"][origin, target])
        return self.distance(origin, target) * self.unit_cost

    def _beeline(self, origin: int, target: int) -> float:
        if self.points is None:
            return 0.0  # only times or costs were given
        (x1, y1), (x2, y2) = self.points[origin], self.points[target]
        if not self.sphere_radius:
            return sqrt((x1 - x2) ** 2 + (y1 - y2) ** 2)
        across = cos(radians(y1)) * cos(radians(y2)) * sin(radians(x2 - x1) / 2) ** 2
        haversine = sin(radians(y2 - y1) / 2) ** 2 + across
        return 2 * self.sphere_radius * asin(min(1.0, sqrt(haversine)))

    def _rounded(self, distance: float) -> float:
        if self.rounding == "nearest":
            return float(floor(distance + 0.5))
        if self.rounding == "truncate":
            return floor(distance * 10 + _ROUNDING_GUARD) / 10
        if self.rounding == "up":
            return float(ceil(distance - _ROUNDING_GUARD))
        if self.rounding == "down":
            return float(floor(distance + _ROUNDING_GUARD))
        return distance


def without_stand_ins(lengths: Any) -> Matrix:
    """A matrix may mark the roads that it lacks by one number, far above all the others."""
    lengths = np.asarray(lengths, float)
    most = lengths.max(initial=0.0)
    others = lengths[lengths < 0.99 * most]
    return others if 0 < _STAND_IN_RATIO * others.max(initial=0.0) < most else lengths


def usual_mean(lengths: Any) -> float:
    return fmean(without_stand_ins(lengths).tolist() or [0.0])
