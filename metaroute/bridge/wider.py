"""The wider model as the kernels' arrays, and which of their shortcuts still hold under it."""

from math import inf

import numpy as np

from metaroute.kernels.compiler.jit import address_of
from metaroute.kernels.costing.data import LEG, Data
from metaroute.kernels.costing.departure import walk_widely
from metaroute.kernels.costing.shapes import PLUGIN
from metaroute.kernels.costing.walk import TALLY, walk_for_plugins
from metaroute.model import features
from metaroute.model.problem import Problem

_UNEVEN_DRIVES = {features.SPEED_FACTOR, features.SPEED_PROFILE, features.ENDS_AT}
_LOADS = {features.LOADS, features.PICKUPS}
_BARS = {features.SKILLS, features.BACKHAULS, features.MISSING_ARCS}
_WALKED_WIDELY = {features.DEPARTURE, features.TIME_COST, *_UNEVEN_DRIVES, *_LOADS, *_BARS}


def pack_wider_model(data: Data, problem: Problem) -> None:
    used, rules = set(features.features_of(problem)), problem.rules
    data.has_loads, data.has_bars = bool(used & _LOADS), bool(used & _BARS)
    data.has_cargo = data.has_loads or data.has_bars
    data.best_departure, data.vehicles_first = rules.best_departure, rules.vehicles_first
    has_wider_clock = bool(used & {features.TIME_COST, *_UNEVEN_DRIVES})
    data.unbounded = data.has_plugins or has_wider_clock or (rules.best_departure and data.soft)
    data.costed_whole = data.looks_back or data.unbounded
    data.cuts_by_walk = (
        data.has_limits
        or data.has_cargo
        or bool(used & _UNEVEN_DRIVES)
        or (rules.best_departure and data.soft and data.has_shifts)
        or (rules.vehicles_first and data.has_reloads)
    )
    data.most_routes = len(problem.customers) + 1
    data.vehicle_premium = rules.vehicles_first * 2 * len(problem.customers) * data.cost_scale
    data.has_optional = bool(problem.optional)
    data.prizes = np.array([inf if each.prize is None else each.prize for each in problem.places])
    data.all_prizes = sum(data.prizes[each] for each in problem.optional)
    data.load_worths = problem.scales.load / np.array(problem.load_scales)
    is_wide = bool(used & _WALKED_WIDELY) or (data.cuts_by_walk and not data.has_plugins)
    if is_wide:
        _pack_clock(data, problem)
        _pack_cargo(data, problem)
    if is_wide or data.has_plugins:
        data.legs = np.zeros(2 * data.customers, LEG)
        examples = data, data.vehicles[0], np.zeros(1, np.int32), 0, 0, np.zeros(1, TALLY)[0]
        data.walk_address = address_of(walk_widely if is_wide else walk_for_plugins, *examples)


def _pack_clock(data: Data, problem: Problem) -> None:
    travel, kinks = problem.travel, problem.rules.penalty_kinks
    periods = max(len(each.factors) for each in travel.profiles)
    data.has_profiles, data.has_roads = periods > 1, travel.roads is not None
    data.roads = travel.roads if data.has_roads else np.zeros((1, 1))
    changes, factors = np.full((2, len(travel.profiles), periods), inf)
    for road, profile in enumerate(travel.profiles):
        changes[road, : len(profile.changes)] = profile.changes
        factors[road, : len(profile.factors)] = profile.factors
    data.speed_changes, data.speed_factors = changes, factors
    data.only_length_matters = not (data.soft or data.has_plugins)
    data.waiting_is_all = not (
        data.has_profiles or data.has_plugins or data.satisfaction_shape == PLUGIN
    )
    data.penalty_kinks, data.holds = np.array(kinks, float), np.zeros(data.customers + 1)
    per_leg = 5 + 2 * len(kinks) + 2 * periods
    data.turning_points = np.zeros(2 * data.customers * per_leg * data.best_departure + 1)


def _pack_cargo(data: Data, problem: Problem) -> None:
    places, fleet, missing = problem.places, problem.fleet, problem.travel.missing
    data.deliveries = np.array([each.demands for each in places])
    data.pickups = np.array([each.pickups for each in places])
    data.capacities = np.array([each.capacities for each in fleet])
    data.unfit = np.array(
        [[not each.skills.issuperset(place.skills) for place in places] for each in fleet]
    )
    data.is_backhaul = np.array(list(map(problem.is_backhaul, range(len(places)))))
    data.has_missing = missing is not None
    data.missing = np.zeros((1, 1)) if missing is None else missing
