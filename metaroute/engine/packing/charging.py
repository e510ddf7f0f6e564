"""What the kernels need to choose stations."""

from math import inf

import numpy as np

from metaroute.kernels.compiler.struct import Array
from metaroute.kernels.costing import data as layout
from metaroute.kernels.costing.data import Charging, Data
from metaroute.kernels.costing.route import new_route
from metaroute.kernels.costing.tally import TIE_BREAK, TOLERANCE
from metaroute.model.problem import Problem
from metaroute.model.rules import EARLINESS, WAITING_COST
from metaroute.model.rules.rule import rules_of

_MOST_ARCS_KEPT, _DETOURS, _CANDIDATES = 2**18, 8, 66
_MOST_WAYS = 10**8
_FLOOR_RATE = 0.5  # on dissatisfaction, in customers' worth of cost: as an annealing first sets it


def new_charging(data: Data, problem: Problem) -> Charging:
    if not problem.has_batteries:
        return Charging()
    stops, rules, worth = data.most_stops + 2, problem.rules, problem.scales.cost
    arcs = min(data.places**2, _MOST_ARCS_KEPT)
    batteries = [(each.battery, each.capacity) for each in problem.fleet if each.battery]
    total = sum(place.demand for place in problem.places)
    shortest = min(
        x.capacity / (x.per_distance + x.per_load * min(total, most) or 1e-9)
        for x, most in batteries
    )
    longest = max(x.capacity / (x.per_distance or 1e-9) for x, _ in batteries) + TOLERANCE
    chains, hops = _chains(problem, shortest + TOLERANCE, longest)
    is_travel_free = not data.arcs.unit_cost * data.vehicles["cost_factor"].min()
    return Charging(
        rate=data.dissatisfaction_price
        + worth * (_FLOOR_RATE if rules.min_satisfaction else TIE_BREAK),
        per_distance=worth / problem.scales.distance * (1.0 if is_travel_free else TIE_BREAK),
        longest_range=longest,
        has_shortcuts=_has_shortcuts(problem),
        waits_cost=stations_save_waits(data, problem),
        chains=chains,
        hops=hops,
        detours=np.zeros((arcs, _DETOURS), layout.LINK),
        detour_keys=np.zeros(arcs),
        candidates=np.zeros(_CANDIDATES, layout.DETOUR),
        uses=np.zeros(stops, layout.USE),
        labels=np.zeros(layout.WIDTH * (2 * data.customers + 3)),
        links=np.zeros(layout.WIDTH * (2 * data.customers + 3), layout.LINK),
        route=new_route(data),
        bare=np.zeros(stops),
        tour=np.zeros(data.most_stops),
    )


def stations_save_waits(data: Data, problem: Problem) -> bool:
    """Waiting costs, and the vehicles cannot simply leave later."""
    used = rules_of(problem)
    waits_cost = EARLINESS in used or WAITING_COST in used
    return problem.has_batteries and waits_cost and not data.best_departure


def _has_shortcuts(problem: Problem) -> bool:
    """In a large case, only the ways from some of the places are looked at."""
    rows = slice(None, None, 1 + len(problem.places) ** 2 * len(problem.stations) // _MOST_WAYS)
    return any(
        (table[rows, [station]] + table[[station]] < table[rows] - TOLERANCE).any()
        for table in problem.travel.matrices.values()
        for station in problem.stations
    )


def _chains(problem: Problem, shortest: float, longest: float) -> tuple[Array, Array]:
    """Between stations: the length of the shortest chain of hops, and its first hop.

    Hops that every vehicle manages when laden come first; then those that any manages.
    """
    from scipy.sparse.csgraph import csgraph_from_dense, shortest_path

    travel, stations = problem.travel, problem.stations
    if not stations:
        return np.zeros((0, 0)), np.zeros((0, 0))
    lengths = np.array(
        [
            [travel.distance(a, b) if travel.exists(a, b) else inf for b in stations]
            for a in stations
        ]
    )
    chains, hops = np.full(lengths.shape, inf), np.zeros(lengths.shape)
    for reach in (shortest, longest):
        # On the reversed graph, the predecessors are the first hops.
        graph = csgraph_from_dense(
            np.where(lengths <= reach, lengths + TOLERANCE, inf).T, null_value=inf
        )
        found, before = shortest_path(graph, return_predecessors=True)
        hops = np.where(chains < inf, hops, before.T)
        chains = np.where(chains < inf, chains, found.T)
    return chains, hops
