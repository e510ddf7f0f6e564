"""How well segments reckon a problem, and so which shortcuts the kernels may take."""

from math import inf
from statistics import fmean

import numpy as np

from metaroute.engine.packing.charging import stations_save_waits
from metaroute.engine.packing.scenarios import changes_costs
from metaroute.engine.shortcuts import SEGMENT_COSTS, SEGMENT_LIMITS, SKETCHES, rules_that_matter
from metaroute.kernels.compiler.struct import Array
from metaroute.kernels.costing.data import (
    BLIND,
    CUSTOMER,
    EXACT,
    NEAR,
    ROUGH,
    STATION,
    UNCHARGED,
    Data,
)
from metaroute.kernels.costing.shapes import EXPONENTIAL, LINEAR, PLUGIN, STEP
from metaroute.model.problem import Problem
from metaroute.model.rules import RANDOM_DEMAND

_MOST_UNSKETCHED = 12  # customers; so few have few routes, which are soon all known


def note_reckoning(data: Data, problem: Problem) -> None:
    vehicles, rules = data.vehicles, problem.rules
    served = np.isin(data.visits["kind"], (CUSTOMER, STATION))
    visits = data.visits[served]  # a copy, with those of stations and of further windows
    is_linear, opens = data.shapes.penalty == LINEAR, visits["earliest"] > -inf
    uncharged = 0.0 if is_linear else UNCHARGED  # other shapes may add a fee
    charges_waits = rules.waiting_cost > 0 or (opens & (visits["early_rate"] > uncharged)).any()
    rises = visits["preferred_start"] > visits["earliest"]
    ramps = rises | (visits["preferred_end"] < visits["latest"])
    is_rated = ramps.any() or (opens.any() and not rules.wait) or data.shapes.satisfaction == PLUGIN
    may_be_late = visits["latest"] < visits["hard_latest"]
    has_shifts, has_time_costs = (vehicles["max_shift"] < inf).any(), vehicles["time_cost"].any()
    opens_hard = (visits["hard_earliest"] > -inf).any()

    delay_may_pay = charges_waits or is_rated
    data.soft = bool(delay_may_pay or may_be_late.any())
    has_deadlines = (data.visits["hard_latest"] < inf).any()
    data.timed = bool(
        data.soft or has_shifts or has_time_costs or has_deadlines or opens_hard or data.has_breaks
    )
    refuses_early = opens_hard and not rules.wait
    times_matter = delay_may_pay or has_shifts or has_time_costs or refuses_early
    times_matter = times_matter or data.has_breaks or (data.has_several_windows and data.soft)
    data.best_departure = rules.best_departure and bool(times_matter or data.has_plugins)
    data.pauses = rules.pauses and data.best_departure
    data.is_uncertain = changes_costs(problem, data)
    used = rules_that_matter(problem, data)
    # Segments know each of these rules, but not these together.
    hides_windows = data.has_several_windows and bool(data.soft or has_shifts or has_time_costs)
    if hides_windows or (refuses_early and not data.pauses) or not SEGMENT_LIMITS.covers(used):
        data.reckoning = BLIND
    elif not SEGMENT_COSTS.covers(used):
        data.reckoning = ROUGH
    else:
        is_near = (
            (has_shifts and delay_may_pay)
            or (data.best_departure and data.soft)
            or data.has_several_windows
        )
        data.reckoning = NEAR if is_near else EXACT

    has_days = data.is_uncertain and RANDOM_DEMAND not in used
    has_choices = data.best_departure or data.has_breaks or stations_save_waits(data, problem)
    is_slow = has_choices or has_days
    data.sketches = is_slow and data.customers > _MOST_UNSKETCHED and SKETCHES.covers(used)

    minds_ratings = is_rated and (rules.min_satisfaction > 0 or rules.dissatisfaction_price > 0)
    # Leaving later spares some waits. Segments know only how much waiting is left, and not where.
    pools_waits = (rules.wait and has_shifts) or data.best_departure
    if data.best_departure:
        visits["ready"] = np.maximum(visits["earliest"], visits["hard_earliest"])
    if pools_waits:
        visits["charged_from"] = visits["ready"]
        if minds_ratings and data.sketches and data.best_departure:  # it aims at preferred periods
            visits["charged_from"] = np.maximum(visits["ready"], visits["preferred_start"])
        early_rates = visits["early_rate"][opens & (not data.pauses)]
        data.guide = data.guide._replace(per_waiting=_waiting_rate(problem, early_rates))
    has_gaps = data.has_several_windows and data.soft  # a late stop may be on time again later
    data.later_is_worse = not (has_gaps or minds_ratings or (charges_waits and not pools_waits))
    if data.shapes.penalty in (LINEAR, EXPONENTIAL, STEP):  # others may be flat in places
        visits["least_late_rate"] = np.maximum(visits["late_rate"], 0.0)
    data.least_late_rate = min(visits["least_late_rate"][may_be_late], default=0.0)
    data.visits[served] = visits


def _waiting_rate(problem: Problem, early_rates: Array) -> float:
    """What a usual wait costs for a unit of time, on average."""
    rules, usual = problem.rules, problem.scales.time
    penalties = {
        rate: 0.0 if rate == UNCHARGED else rules.penalty(usual, rate) / usual
        for rate in set(early_rates.tolist())
    }
    return rules.waiting_cost + fmean([penalties[each] for each in early_rates.tolist()] or [0.0])
