"""A problem's visits, jobs and vehicles as the kernels' records."""

from collections.abc import Sequence
from math import inf

import numpy as np

from metaroute.config.keys.settings import ModelSettings
from metaroute.kernels.compiler.struct import Array
from metaroute.kernels.costing import data as layout
from metaroute.kernels.costing.data import CUSTOMER, END, RELOADING, START, STATION, UNCHARGED
from metaroute.kernels.costing.route import RELOAD
from metaroute.kernels.costing.shapes import CRISP
from metaroute.model.instance import Window
from metaroute.model.problem import ANYWHERE, Battery, Problem, Terms, VehicleType

_OWN_VISITS = START, END, RELOADING  # of each vehicle type
_NO_BATTERY = Battery(inf, 0.0, 0.0, 0.0, False)


def cargo(problem: Problem) -> tuple[Array, Array]:
    """By place and kind of load: what comes from the depot, and what is picked up less any
    shipment that is handed over.
    """
    demands = np.array([each.demands for each in problem.places], float)
    pickups = np.array([x.pickups for x in problem.places], float)
    deliveries = list(problem.shipments.values())
    pickups[deliveries], demands[deliveries] = -demands[deliveries], 0.0
    return demands, pickups


def _own_visits(problem: Problem) -> int:
    return len(_OWN_VISITS) + (len(problem.depots) if problem.chooses_reloads else 0)


def pack_visits(problem: Problem, model: ModelSettings) -> Array:
    """Those of the places, of each vehicle type, and then of each of several windows."""
    places, count = problem.places, len(problem.places)
    end, sizes = count + _own_visits(problem) * len(problem.fleet), list(map(len, problem.windows))
    visits = np.zeros(end + sum(sizes), layout.VISIT)
    own = visits[:count]
    own["place"], own["charged_from"] = np.arange(count), -inf
    own["kind"] = [STATION if each.is_station else CUSTOMER for each in places]
    own["stop"] = own["place"]
    own["charged"] = own["clocked"] = own["measured"] = 1.0
    own["x"], own["y"] = np.reshape(problem.travel.points or [(0, 0)], (-1, 2)).T
    for name in ("service", "release"):
        own[name] = [getattr(each, name) for each in places]
    own["demand"], own["pickup"] = (each[:, 0] for each in cargo(problem))
    own["weight"] = np.divide(problem.weights or 1.0, problem.mean_weight)
    own["weight"][own["kind"] == STATION] = 0.0
    own["is_backhaul"] = list(map(problem.is_backhaul, range(count)))
    own["release"][own["release"] <= min(each.start for each in problem.fleet)] = -inf
    visits[end:] = own.repeat(sizes)
    _fill_windows(own, problem.terms, problem, model)
    if problem.has_several_windows:
        _fill_windows(visits[end:], [x for each in problem.windows for x in each], problem, model)
        own["windows"], own["first_window"] = sizes, end + np.cumsum(sizes) - sizes
        own["waits_for_next"] = [
            problem.rules.wait and all(x.hard_latest == x.window.latest for x in each)
            for each in problem.windows
        ]

    free_returns = model.objective.component.kernel == layout.LOADED_LEGS
    _make_depots(own[: len(problem.depots)], free_returns, problem.rules.time_returns)
    for vehicle, its_own in zip(
        problem.fleet, visits[count:end].reshape(len(problem.fleet), -1), strict=True
    ):
        _fill_own_visits(its_own, own, vehicle, problem)
    visits["ready"] = visits["wait_until"]
    return visits


def _fill_windows(
    visits: Array, terms: Sequence[Terms], problem: Problem, model: ModelSettings
) -> None:
    for name in ("hard_earliest", "hard_latest", "early_rate", "late_rate"):
        visits[name] = [UNCHARGED if (x := getattr(each, name)) is None else x for each in terms]
    for name, column in zip(Window._fields, np.array([x.window for x in terms]).T, strict=True):
        visits[name] = column
    visits["stated_start"] = visits["preferred_start"]
    visits["stated_end"] = visits["preferred_end"]
    if model.satisfaction.component.kernel == CRISP:
        visits["preferred_start"], visits["preferred_end"] = visits["earliest"], visits["latest"]
    waits_for = np.maximum(visits["earliest"], visits["hard_earliest"])
    visits["wait_until"] = waits_for if problem.rules.wait else -inf
    visits["due"] = np.minimum(visits["latest"], visits["hard_latest"])


def _make_depots(visits: Array, free_returns: bool, time_returns: bool) -> None:
    """Of their windows, only the hard closing time is left."""
    visits["kind"], visits["charged"], visits["clocked"] = RELOADING, not free_returns, time_returns
    visits["service"] = visits["demand"] = visits["pickup"] = visits["weight"] = 0.0
    visits["wait_until"] = visits["release"] = visits["earliest"] = visits["hard_earliest"] = -inf
    visits["preferred_start"] = visits["stated_start"] = -inf
    visits["latest"] = visits["preferred_end"] = visits["stated_end"] = inf


def _fill_own_visits(visits: Array, places: Array, vehicle: VehicleType, problem: Problem) -> None:
    is_open = vehicle.ends_at == ANYWHERE
    last = vehicle.depot if is_open else vehicle.ends_at
    usual, listed = vehicle.reload_depots[0], range(len(visits) - len(_OWN_VISITS))
    depots = [usual, *(each if each in vehicle.reload_depots else usual for each in listed)]
    visits[:] = places[[vehicle.depot, last, *depots]]
    start, end, reloads = visits[0], visits[1], visits[2:]
    start["kind"], end["kind"], reloads["kind"] = _OWN_VISITS
    start["service"] = reloads["service"] = vehicle.loading_time
    visits["stop"] = RELOAD
    if problem.chooses_reloads:
        reloads["stop"] = depots
    reloads["wait_until"] = [problem.opening(vehicle, each) for each in depots]
    reloads["hard_latest"] = reloads["due"] = [problem.reload_closing(vehicle, x) for x in depots]
    start["wait_until"], start["hard_latest"] = vehicle.start, inf
    start["due"] = inf if vehicle.max_shift < inf or problem.rules.best_departure else -inf
    end["hard_latest"] = end["due"] = problem.closing(vehicle)
    if is_open:
        end["charged"] = end["clocked"] = end["measured"] = 0.0


def pack_jobs(problem: Problem) -> Array:
    travel, places, rows = problem.travel, problem.places, []
    for at, place in enumerate(places[: problem.customers.stop]):
        partner, prize = problem.partners.get(at, 0), inf if place.prize is None else place.prize
        first = partner if partner and at not in problem.shipments else at
        own = [] if first != at else [at, partner] if partner else [at]
        weight = sum(map(problem.weight, own)) / problem.mean_weight
        remoteness = sum(travel.cost(0, each) or travel.time(0, each) for each in own)
        load, closes = place.pickup if partner else place.demand, place.latest
        keys = load, remoteness, place.earliest, closes
        rows.append((first, partner, layout.NO_WAY, prize, weight, *keys))
    return np.array(rows, layout.JOB)


def pack_vehicles(problem: Problem) -> Array:
    vehicles = np.zeros(len(problem.fleet), layout.VEHICLE)
    vehicles["index"] = np.arange(len(vehicles))
    for at, name in enumerate(("start", "end", "reload")):
        vehicles[name] = len(problem.places) + _own_visits(problem) * vehicles["index"] + at
    vehicles["pace"] = [1 / each.speed_factor for each in problem.fleet]
    for name in ("group", "count", "multi_trip", *layout.COPIED.split()):
        vehicles[name] = [getattr(each, name) for each in problem.fleet]
    batteries = [each.battery or _NO_BATTERY for each in problem.fleet]
    for name in ("per_distance", "per_load", "charge_time", "is_partial"):
        vehicles[name] = [getattr(each, name) for each in batteries]
    vehicles["battery"] = [each.capacity for each in batteries]
    vehicles["first_charge"] = [each.capacity - each.used for each in batteries]
    vehicles["energy_rate"] = list(map(problem.energy_rate, batteries))
    breaks = [len(each.breaks) for each in problem.fleet]
    vehicles["end_break"] = np.cumsum(breaks)
    vehicles["first_break"] = vehicles["end_break"] - breaks
    return vehicles
