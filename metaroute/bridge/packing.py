"""The model's objects as the kernels' arrays, and back."""

from collections.abc import Sequence
from math import inf
from typing import Any

import numpy as np

from metaroute.bridge.wider import pack_wider_model
from metaroute.config.settings import ModelSettings
from metaroute.kernels.compiler.struct import Array
from metaroute.kernels.costing import data as layout
from metaroute.kernels.costing.data import FIRST_MARK, RELOAD, UNCHARGED, Data
from metaroute.kernels.costing.shapes import FUZZY, LINEAR, PLUGIN, PLUGIN_ARGUMENTS
from metaroute.model.plan import Plan, Route
from metaroute.model.problem import Problem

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


def tour_of(routes: Sequence[Route]) -> list[int]:
    tour: list[int] = []
    for route in routes:
        separator = FIRST_MARK - route.vehicle_type
        for trip in route.trips:
            tour.append(separator)
            tour += trip
            separator = RELOAD
    return tour or [FIRST_MARK]  # a plan that serves nobody still needs a gene


def plan_of(tour: Array) -> Plan:
    stops, routes = tour.tolist(), list[Route]()
    separators = np.flatnonzero(tour < 0).tolist()
    for at, end in zip(separators, [*separators[1:], len(stops)], strict=False):
        trip = tuple(stops[at + 1 : end])
        if stops[at] == RELOAD:
            routes[-1] = Route(routes[-1].vehicle_type, (*routes[-1].trips, trip))
        else:
            routes.append(Route(FIRST_MARK - stops[at], (trip,)))
    return Plan(tuple(routes))


def pack(problem: Problem, model: ModelSettings) -> Data:
    """Plugins still need their addresses. A plugin objective is packed as total distance."""
    rules, travel, scales = problem.rules, problem.travel, problem.scales
    customers = len(problem.customers)
    penalty, satisfaction = model.penalty.component.kernel, model.satisfaction.component.kernel
    own_options = [model.penalty.options[name] for name in model.penalty.component.parameters]
    step, offset = _STEP_AND_OFFSET[travel.rounding]
    # The kernels only propose plans to such an objective, and need some cost to go by.
    prices_own_transport = model.objective.component.kernel is None and not rules.costs
    data = Data(
        points=np.array(list(travel.points or ()), layout.POINT),
        places=_places(problem),
        vehicles=_vehicles(problem),
        depots=len(problem.depots),
        customers=customers,
        sphere_radius=travel.sphere_radius,
        detour=travel.detour,
        rounding_step=step,
        steps_per_unit=1 / (step or 1),
        rounding_offset=offset,
        pace=1 / travel.speed,
        unit_cost=travel.unit_cost or float(prices_own_transport),
        free_returns=model.objective.component.kernel == layout.LOADED_LEGS,
        time_returns=rules.time_returns,
        waiting_cost=rules.waiting_cost,
        allowed_dissatisfaction=customers - rules.min_satisfaction * customers,
        penalty_shape=PLUGIN if penalty is None else penalty,
        penalty_options=(
            np.zeros(1)
            if penalty in (None, LINEAR) or not own_options
            else _shape_options(own_options[0])
        ),
        satisfaction_shape=PLUGIN if satisfaction is None else satisfaction,
        route_plugins=np.zeros(0, layout.ROUTE_PLUGIN),
        legs=np.zeros(1, layout.LEG),
        faulty_arguments=np.zeros(PLUGIN_ARGUMENTS),
        load_scale=scales.load,
        time_scale=scales.time,
        distance_scale=scales.distance,
        cost_scale=scales.cost,
        cost_per_time=_cost_per_time(problem),
    )
    data.symmetric = not data.free_returns and data.time_returns
    most_tabulated = _MOST_TABULATED_ON_SPHERE if travel.sphere_radius else _MOST_TABULATED_ON_PLANE
    if travel.matrices or len(problem.places) <= most_tabulated:
        tabulate(data, problem)
    _note_features(data, problem)
    pack_wider_model(data, problem)
    return data


def _shape_options(option: Any) -> Array:
    """A number, or points flattened and starting from the origin."""
    if not isinstance(option, list):
        return np.array([option])
    return np.ravel(option if option[0][0] == 0 else [(0, 0), *option])


def _cost_per_time(problem: Problem) -> float:
    sample = problem.customers[:100]
    time = sum(problem.travel.time(0, customer) for customer in sample)
    return sum(problem.travel.cost(0, customer) for customer in sample) / time if time else 0.0


def _places(problem: Problem) -> Array:
    rows = []
    for place, terms in zip(problem.places, problem.terms, strict=True):
        wait_until = max(place.earliest, terms.hard_earliest) if problem.rules.wait else -inf
        rates = (
            UNCHARGED if rate is None else rate for rate in (terms.early_rate, terms.late_rate)
        )
        limits = (wait_until, terms.hard_latest, place.release, terms.hard_earliest)
        rows.append((place.demand, place.service, *limits, *terms.window, *rates))
    return np.array(rows, layout.PLACE)


def _vehicles(problem: Problem) -> Array:
    rows = []
    for at, vehicle in enumerate(problem.fleet):
        derived = {"index": at, "closes": problem.closing(vehicle)}
        names = layout.VEHICLE.names or ()
        rows.append(
            tuple(derived[each] if each in derived else getattr(vehicle, each) for each in names)
        )
    return np.array(rows, layout.VEHICLE)


def tabulate(data: Data, problem: Problem) -> None:
    if data.tabulated:
        return
    size, given, data.tabulated = len(problem.places), problem.travel.matrices, True
    data.distances = given["distance"].copy() if "distance" in given else np.zeros((size, size))
    if "distance" in given or problem.travel.points:
        layout.fill_distances(data, "distance" in given)

    # Equal tables share their memory, and so the processor's cache.
    costs = given.get(
        "cost", data.distances if data.unit_cost == 1 else data.distances * data.unit_cost
    )
    times = given.get("time", data.distances if data.pace == 1 else data.distances * data.pace)
    into_customer = np.arange(size) >= data.depots
    data.costs = costs * into_customer if data.free_returns else costs
    data.times = times if data.time_returns else times * into_customer
    if given:
        data.has_shortcuts = _has_shortcuts(costs)
        data.symmetric = data.symmetric and all(
            np.array_equal(each, each.T) for each in (costs, times)
        )


def _has_shortcuts(costs: Array) -> bool:
    """Whether many arcs cost half as much again as a way round, judged on a sample."""
    sample = costs[:: len(costs) // 100 + 1, :: len(costs) // 100 + 1]
    way_round = (sample[:, :, None] + sample[None, :, :]).min(axis=1)
    return bool((sample > 1.5 * way_round).mean() > 0.05)


def _note_features(data: Data, problem: Problem) -> None:
    """What the kernels may skip for this problem."""
    places, vehicles, rules = data.places[data.depots :], data.vehicles, problem.rules
    opens, closes = places["earliest"] > -inf, places["latest"] < inf
    uncharged = 0.0 if data.penalty_shape == LINEAR else UNCHARGED  # other shapes may add a fee
    charges_early = bool((opens & (places["early_rate"] > uncharged)).any())
    ramps = (places["preferred_start"] > places["earliest"]) | (
        places["preferred_end"] < places["latest"]
    )
    served_early = not rules.wait and bool(opens.any())
    rated = bool(ramps.any()) or served_early or data.satisfaction_shape == PLUGIN

    data.has_ramps = bool(ramps.any()) and data.satisfaction_shape == FUZZY
    data.has_releases = bool((places["release"] > vehicles["start"].min()).any())
    data.has_shifts = bool((vehicles["max_shift"] < inf).any())
    data.has_reloads = bool(vehicles["multi_trip"].any())
    may_be_late = bool((places["latest"] < places["hard_latest"]).any())
    data.soft = charges_early or may_be_late or rated or rules.waiting_cost > 0
    hard_limits = (data.places["hard_latest"] < inf).any() or (places["hard_earliest"] > -inf).any()
    is_clocked = (vehicles["closes"] < inf).any() or vehicles["time_cost"].any()
    data.timed = data.soft or data.has_shifts or bool(hard_limits or is_clocked or closes.any())
    data.later_is_worse = not (
        charges_early or rules.waiting_cost > 0 or (rated and rules.min_satisfaction > 0)
    )
    refuses_early = not rules.wait and bool((places["hard_earliest"] > -inf).any())
    data.later_is_worse = data.later_is_worse and not refuses_early
    data.looks_back = (
        (data.soft and data.has_shifts)
        or refuses_early
        or bool((vehicles["max_distance"] < inf).any())
    )
    data.has_plugins, data.has_limits = bool(rules.costs or rules.limits), bool(rules.limits)
    # Waiting absorbs a delay, so at linear rates all later stops together gain only so much.
    proportional = data.penalty_shape == LINEAR and rules.wait
    steepest = max(0.0, places["early_rate"].max()) + rules.waiting_cost
    data.most_spared_per_delay = steepest if proportional else inf
    if not data.has_releases:
        places["release"] = -inf
