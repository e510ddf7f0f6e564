"""A problem's groups of alternatives as the kernels' tables."""

from collections.abc import Iterable

import numpy as np

from metaroute.kernels.compiler.struct import Array
from metaroute.kernels.costing.data import GROUP, WAY, Groups
from metaroute.model.problem import Problem


def pack_groups(problem: Problem, jobs: Array) -> Groups:
    """It gives each of the `jobs` its way."""

    def weight(rows: Iterable[int]) -> float:
        return sum(map(problem.weight, rows)) / problem.mean_weight

    groups, ways, rows = [], [(0, 0, 0, 0.0, 0.0, 0.0)], list[int]()  # the first is NO_WAY
    for number, group in enumerate(problem.groups):
        first, whole = len(ways), weight(group.rows)
        for way in group.ways:
            jobs["way"][list(way)] = len(ways)
            ways.append((number, len(rows), len(rows) + len(way), 0.0, 0.0, whole - weight(way)))
            rows += way
        if (prize := problem.places[group.leader].prize) is not None:
            unserved = weight([group.leader])
            ways.append((number, len(rows), len(rows), prize, unserved, whole - unserved))
        groups.append((first, len(ways)))
    jobs["prize"][rows] = np.inf
    return Groups(groups=np.array(groups, GROUP), ways=np.array(ways, WAY), rows=rows)
