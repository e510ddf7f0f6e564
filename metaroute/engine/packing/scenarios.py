"""The days that a search costs its routes on, as the kernels' tables."""

from math import ceil, inf, log2

import numpy as np

from metaroute.engine.shortcuts import PLAIN_REPLAY
from metaroute.kernels.compiler.struct import Array
from metaroute.kernels.costing import data as layout
from metaroute.kernels.costing.data import Data, Scenarios
from metaroute.kernels.costing.shapes import LINEAR
from metaroute.kernels.scheduling import replay
from metaroute.model.problem import Problem
from metaroute.model.rules.rule import rules_of
from metaroute.model.uncertainty import Days, Uncertainty, draw_days, expected_refills

FRESH, _EVENED, _FURTHER = range(3)  # streams of days
_DRAWS_TO_EVEN = 2**17
_CHECKED_DAYS, _GROWTH = 4096, 4  # at most, for `on_time`; and from one check to the next
_CHANCE_OF_ERROR = 0.002  # that a check passes a customer who is late too often
_SKETCHED, _SKETCHED_FOR_CHANCES = 16, 32  # days; half as many, if they go one by one
_MOST_CELLS = 2**22  # in a table; beyond that, places share rows
_REFILL_POINTS, _LOADS_TABULATED = 2048, 3


def _samples_matter(problem: Problem, data: Data) -> bool:
    risk, rules = problem.uncertainty or Uncertainty(), problem.rules
    minds_times = data.soft or data.vehicles["time_cost"].any() or rules.costs
    return bool(minds_times or risk.on_time or (risk.demand and not risk.is_poisson))


def changes_costs(problem: Problem, data: Data) -> bool:
    """Under hard windows, for example, uncertain times change no plan's cost."""
    risk = problem.uncertainty
    return bool(risk and (risk.demand or _samples_matter(problem, data)))


def search_days(problem: Problem) -> Days:
    """Each place gets one draw from each equally likely range (Latin hypercube sampling)."""
    risk, demands = problem.uncertainty or Uncertainty(), [x.demand for x in problem.places]
    count, rng = risk.scenarios, np.random.default_rng(_EVENED)
    each = max(1, _DRAWS_TO_EVEN // (count * len(demands)))
    drawn = draw_days(risk, demands, count * each, _EVENED)
    *factors, loads = (np.sort(table).reshape(-1, count, each) for table in drawn)
    evened = [*(table.mean(2) for table in factors), loads[:, :, each // 2]]
    return Days._make(rng.permuted(table, axis=1) for table in evened)


def packed(data: Data, problem: Problem, days: Days, count: int) -> Scenarios:
    return Scenarios(
        count=count,
        **days._asdict(),
        learns_demands=bool(problem.uncertainty and problem.uncertainty.demand),
        planned=np.zeros(data.most_stops + 1, layout.PLANNED),
        parts=np.zeros(replay.TERMS + len(problem.rules.cost_plugins)),
    )


def new_scenarios(data: Data, problem: Problem) -> Scenarios:
    if not (data.is_uncertain and (risk := problem.uncertainty)):
        return Scenarios()
    checks, days = _checks(risk), search_days(problem)
    if further := checks["days"].max(initial=risk.scenarios) - risk.scenarios:
        demands = [each.demand for each in problem.places]
        demands = demands if risk.demand else demands[: _MOST_CELLS // _CHECKED_DAYS]
        pairs = zip(days, draw_days(risk, demands, further, _FURTHER), strict=True)
        days = Days._make(np.hstack([first[: len(more)], more]) for first, more in pairs)
    own = packed(data, problem, days, risk.scenarios * _samples_matter(problem, data))
    own.checks, own.allowed_lateness = checks, 1 - (risk.on_time or 0.0)
    own.is_plain = data.shapes.penalty == LINEAR and PLAIN_REPLAY.covers(rules_of(problem))
    wanted = _SKETCHED_FOR_CHANCES if risk.on_time else _SKETCHED
    wanted = wanted if own.is_plain else wanted // 2
    own.sketched = own.count if risk.demand else min(own.count, wanted)
    own.clocks, own.costs = np.zeros((2, days.arriving.shape[1]))
    if risk.is_poisson:
        own.refills, own.refill_steps = _refill_tables(problem)
    return own


def _checks(risk: Uncertainty) -> Array:
    """On ever more days: how many of them a customer may be late, for the limit to hold surely."""
    if not risk.on_time:
        return np.zeros(0, layout.CHECK)
    from scipy.special import bdtr

    counts = [risk.scenarios]
    while counts[-1] < _CHECKED_DAYS:
        counts.append(min(_CHECKED_DAYS, _GROWTH * counts[-1]))
    chances = (bdtr(np.arange(each), each, 1 - risk.on_time) for each in counts)
    safe = [int((each <= _CHANCE_OF_ERROR).sum()) - 1 for each in chances]
    return np.array(list(zip(counts, [*safe[:-1], max(0, safe[-1])], strict=True)), layout.CHECK)


def _refill_tables(problem: Problem) -> tuple[Array, Array]:
    """By vehicle type. A step is a power of 2, so that small whole means are looked up exactly."""
    capacities, tables, steps = [each.capacity for each in problem.fleet], {}, {}
    for capacity in set(capacities):
        reach = _LOADS_TABULATED * capacity if 0 < capacity < inf else 1.0
        steps[capacity] = 2.0 ** ceil(log2(reach / _REFILL_POINTS))
        tables[capacity] = expected_refills(steps[capacity] * np.arange(_REFILL_POINTS), capacity)
    return np.array([tables[x] for x in capacities]), np.array([steps[x] for x in capacities])
