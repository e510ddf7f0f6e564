"""The model's objects as the kernels' arrays, and back."""

from collections.abc import Sequence
from math import inf
from typing import Any

import numpy as np

from metaroute.config.keys.settings import ModelSettings
from metaroute.engine.packing.arcs import pack_arcs, pack_speeds, quickest_arcs
from metaroute.engine.packing.charging import new_charging
from metaroute.engine.packing.groups import pack_groups
from metaroute.engine.packing.records import cargo, pack_jobs, pack_vehicles, pack_visits
from metaroute.engine.packing.scenarios import new_scenarios
from metaroute.engine.reckoning import note_reckoning
from metaroute.engine.shortcuts import NARROW_STAGES, PLAIN_WALK, rules_that_matter
from metaroute.kernels.compiler.struct import Array
from metaroute.kernels.costing import data as layout
from metaroute.kernels.costing.data import Data, Shapes
from metaroute.kernels.costing.route import FIRST_MARK, MOST_BREAKS, RELOAD
from metaroute.kernels.costing.shapes import LINEAR, PLUGIN, PLUGIN_ARGUMENTS
from metaroute.kernels.costing.tally import Tally
from metaroute.kernels.scheduling.board import FIRST_VIEW, ROOM
from metaroute.kernels.scheduling.labels import CURVE_PARTS
from metaroute.model.plan import Plan, Route
from metaroute.model.problem import Problem

_SPARE_STATIONS = 100  # visits to them, in a plan
_ROUTES_KEPT = 2**16
_LEAST_GAIN, _ROUNDING = 1e-10, 1e-14  # relative
_TIMES_PER_STAGE, _SPARE_TIMES = 16, 20_000  # a route shares them all out among its stages


def tour_of(routes: Sequence[Route]) -> list[int]:
    tour: list[int] = []
    for route in routes:
        separator, reloads = FIRST_MARK - route.vehicle_type, iter(route.reloads)
        for trip in route.paths:
            tour.append(separator)
            tour += trip
            separator = next(reloads, RELOAD)
    return tour or [FIRST_MARK]  # a plan that serves nobody still needs a gene


def plan_of(tour: Array, data: Data) -> Plan:
    stops, routes = tour.tolist(), list[Route]()
    separators = np.flatnonzero(tour < data.depots).tolist()
    for at, end in zip(separators, [*separators[1:], len(stops)], strict=False):
        trip, stop = tuple(stops[at + 1 : end]), stops[at]
        if stop < RELOAD:
            routes.append(Route(FIRST_MARK - stop, (trip,)))
        else:
            last = routes[-1]
            reloads = () if stop == RELOAD else (*last.reloads, stop)
            routes[-1] = Route(last.vehicle_type, (*last.trips, trip), reloads)
    if data.stations:
        routes = [_without_stations(each, data.places) for each in routes]
    return Plan(tuple(routes))


def _without_stations(route: Route, first: int) -> Route:
    trips = (tuple(each for each in trip if each < first) for trip in route.trips)
    return Route(route.vehicle_type, tuple(trips), route.reloads, route.trips)


def pack(problem: Problem, model: ModelSettings, replays: bool = False) -> Data:
    """Plugins still need their addresses. A plugin objective is packed as total distance.

    Data that only `replays` given plans is driven in detail, and has no days of its own.
    """
    rules, travel, scales = problem.rules, problem.travel, problem.scales
    customers, visits = len(problem.customers), pack_visits(problem, model)
    # The kernels only propose plans to such an objective, and need some cost to go by.
    has_costs = rules.cost_plugins or rules.plan_costs
    prices_own_transport = model.objective.component.kernel is None and not has_costs
    places, jobs = visits[: len(problem.places)], pack_jobs(problem)
    arcs = pack_arcs(travel, travel.unit_cost or float(prices_own_transport), places)
    speeds = pack_speeds(travel, arcs)
    candidates = problem.places[: len(problem.depots)] if rules.chooses_depots else ()
    for_stations = 4 * customers + 2 * len(problem.stations) + _SPARE_STATIONS
    data = Data(
        visits=visits,
        jobs=jobs,
        groups=pack_groups(problem, jobs),
        has_groups=bool(problem.groups),
        vehicles=pack_vehicles(problem),
        depots=len(problem.depots),
        customers=customers,
        places=problem.customers.stop,
        stations=len(problem.stations),
        most_stops=2 * customers + (for_stations if problem.has_batteries else 0),
        has_shipments=bool(problem.shipments),
        has_batteries=problem.has_batteries,
        has_breaks=problem.has_breaks,
        has_several_windows=problem.has_several_windows,
        chooses_times=rules.best_departure,
        breaks=np.array([x for each in problem.fleet for x in each.breaks], layout.BREAK),
        arcs=quickest_arcs(speeds, places),
        speeds=speeds,
        shapes=_shapes(problem, model),
        worths=Tally(scales.cost, scales.load, scales.time, scales.distance, 1.0, 1.0),
        stake=problem.stake,
        least_gain=max(_LEAST_GAIN * scales.cost, _ROUNDING * problem.stake),
        waiting_cost=rules.waiting_cost,
        dissatisfaction_price=rules.dissatisfaction_price * problem.mean_weight,
        mean_weight=problem.mean_weight,
        allowed_dissatisfaction=customers - rules.min_satisfaction * customers,
        has_releases=(places["release"] > -inf).any(),
        has_reloads=any(each.multi_trip for each in problem.fleet),
        chooses_reloads=problem.chooses_reloads,
        chooses_depots=rules.chooses_depots,
        opening_costs=np.array([each.opening_cost for each in candidates], float),
        depot_capacities=np.array([each.depot_capacity for each in candidates], float),
        has_optional=bool(problem.optional) or any(map(problem.may_leave_out, problem.groups)),
        all_prizes=sum(problem.places[each].prize or 0.0 for each in problem.optional),
        vehicle_premium=2 * customers * problem.stake if rules.vehicles_first else 0.0,
        most_routes=customers + 1,
        has_plugins=bool(rules.route_plugins or rules.plan_plugins or rules.timetable),
        retimes_routes=bool(rules.timetable) and not rules.retimes_plan,
        retimes_plan=rules.retimes_plan,
        sees_plan=bool(rules.plan_plugins) or rules.retimes_plan,
        route_plugins=np.zeros(0, layout.ROUTE_PLUGIN),
        plan_plugins=np.zeros(0, layout.ROUTE_PLUGIN),
        timetable=np.zeros(0, layout.ROUTE_PLUGIN),
        fault=layout.Fault(arguments=np.zeros(PLUGIN_ARGUMENTS)),
        hurry=layout.Hurry(),
    )
    _pack_cargo(data, problem)
    note_reckoning(data, problem)
    data.is_uncertain &= not replays
    _prepare_walk(data, problem, replays)
    data.days = new_scenarios(data, problem)
    return data


def _prepare_walk(data: Data, problem: Problem, replays: bool) -> None:
    """Only a case that is driven in detail needs room for that."""
    data.is_detailed = replays or not PLAIN_WALK.covers(rules_that_matter(problem, data))
    needs_legs = data.is_detailed or data.best_departure
    legs = data.most_stops + 1 if needs_legs else 0
    data.board = _board(data, problem, legs)
    data.legs = data.board.legs[:legs]
    data.legs["charge"], data.timing = inf, _timing(data, problem)
    data.charging = new_charging(data, problem)
    rows = min(_ROUTES_KEPT, 64 << 2 * data.places.bit_length()) if len(data.legs) else 0
    data.known = layout.KnownRoutes(keys=np.zeros(rows, layout.KNOWN), tallies=np.zeros(rows))


def _board(data: Data, problem: Problem, legs: int) -> layout.Board:
    views = FIRST_VIEW + (data.customers + 2 if data.sees_plan else 0)
    return layout.Board(
        views=np.zeros(views, layout.VIEW),
        tallies=np.zeros(views),
        legs=np.zeros(legs * (1 + ROOM if data.sees_plan else 1), layout.LEG),
        used=legs,
        epoch=1,
        has_cost_matrix="cost" in problem.travel.matrices,
    )


def _timing(data: Data, problem: Problem) -> layout.Timing:
    rules, stages, room = problem.rules, 0, 0
    if data.best_departure:
        stages = data.most_stops if data.has_batteries else data.customers
        room = _TIMES_PER_STAGE * stages + _SPARE_TIMES
    has_own_shapes = PLUGIN in (data.shapes.penalty, data.shapes.satisfaction)
    return layout.Timing(
        is_curved=rules.is_curved and data.soft,
        is_free=NARROW_STAGES.covers(rules_that_matter(problem, data)) and not has_own_shapes,
        placings=np.zeros(MOST_BREAKS, layout.PLACING),
        stages=np.zeros(stages, layout.STAGE),
        times=np.zeros(room),
        starts=np.zeros(room // _TIMES_PER_STAGE),
        labels=np.zeros(2 * room * (CURVE_PARTS if rules.is_curved else 1), layout.LABEL),
    )


def _shapes(problem: Problem, model: ModelSettings) -> Shapes:
    penalty, satisfaction = model.penalty.component.kernel, model.satisfaction.component.kernel
    options = [model.penalty.options[name] for name in model.penalty.component.parameters]
    has_option = options and penalty not in (None, LINEAR)
    return Shapes(
        penalty=PLUGIN if penalty is None else penalty,
        penalty_options=_shape_options(options[0]) if has_option else np.zeros(1),
        penalty_kinks=np.array(problem.rules.penalty_kinks, float),
        satisfaction=PLUGIN if satisfaction is None else satisfaction,
    )


def _shape_options(option: Any) -> Array:
    """A number, or points flattened and starting from the origin."""
    if not isinstance(option, list):
        return np.array([option])
    return np.ravel(option if option[0][0] == 0 else [(0, 0), *option])


def _pack_cargo(data: Data, problem: Problem) -> None:
    places, fleet, missing = problem.places, problem.fleet, problem.travel.missing
    deliveries, pickups = cargo(problem)
    data.deliveries, data.pickups = deliveries[:, 1:].copy(), pickups[:, 1:].copy()
    data.capacities = np.array([each.other_capacities for each in fleet])
    data.load_worths = problem.scales.load / np.array(problem.load_scales[1:])
    data.has_bars = problem.has_skills or problem.rules.backhauls or missing is not None
    data.missing = np.zeros((0, 0)) if missing is None else missing
    data.unfit = np.zeros((len(fleet), len(places)))
    for at, place in enumerate(places):
        if place.skills:
            data.unfit[:, at] = [not each.skills.issuperset(place.skills) for each in fleet]
