"""How much a vehicle takes on at each station: the compiled twin of the reference's charging."""

from math import inf

from metaroute.kernels.compiler.jit import inline, kernel, optional
from metaroute.kernels.costing.arcs import arc
from metaroute.kernels.costing.data import (
    RELOADING,
    STATION,
    Data,
    Route,
    is_at_depot,
    leg_between,
)
from metaroute.kernels.costing.route import is_reload, trip_release, visit_at
from metaroute.kernels.costing.tally import excess
from metaroute.kernels.costing.ways import has_profiles
from metaroute.kernels.costing.windows import visit_by


@inline
def _trip_demand(data: Data, route: Route, index: int) -> float:
    demand = 0.0
    while index < route.count and not is_reload(data, route.stops[index]):
        demand, index = demand + data.visits[route.stops[index]].demand, index + 1
    return demand


@kernel
def list_energies(data: Data, route: Route) -> None:
    """Each leg's use for a unit of distance, and what all legs from it on need."""
    vehicle, uses = data.vehicles[route.vehicle_type], data.charging.uses
    here, load = data.visits[vehicle.start], 0.0
    for index in range(route.count + 1):
        visit = visit_at(data, route, index)
        if vehicle.per_load > 0.0 and is_at_depot(here):
            load = _trip_demand(data, route, index)
        uses[index].rate = vehicle.per_distance + vehicle.per_load * max(0.0, load)
        uses[index].energy = (
            uses[index].rate * arc(data.arcs, here, visit).distance * visit.measured
        )
        here, load = visit, load + visit.pickup - visit.demand
    uses[route.count + 1].remaining = 0.0
    for index in range(route.count, -1, -1):
        uses[index].remaining = uses[index + 1].remaining + uses[index].energy


@inline
def _until_next_station(data: Data, route: Route, index: int) -> float:
    """The energy from a stop on."""
    end = index + 1
    while end < route.count and route.stops[end] < data.places:
        end += 1
    return data.charging.uses[index + 1].remaining - data.charging.uses[end + 1].remaining


@kernel
def _choose_amounts(data: Data, route: Route) -> None:
    vehicle, uses, last = data.vehicles[route.vehicle_type], data.charging.uses, -1
    here = data.visits[vehicle.start]
    level = vehicle.first_charge
    waited = 0.0
    slack = inf
    room = 0.0
    clock = max(here.wait_until, trip_release(data, route, 0, -inf)) + here.service
    for index in range(route.count):
        visit, level = visit_at(data, route, index), level - uses[index].energy
        arrival = clock + leg_between(data, vehicle, here, visit).time
        here = visit = visit_by(data, visit, arrival)
        start = max(arrival, visit.wait_until)
        if visit.kind == RELOADING:
            start = max(start, trip_release(data, route, index + 1, -inf))
        waited, clock = waited + start - arrival, start + visit.service
        slack = min(slack, waited + max(0.0, visit.due - start))
        if visit.kind != STATION:
            continue
        if last >= 0 and vehicle.charge_time > 0.0 and not has_profiles(data):
            needed = max(0.0, uses[index + 1].remaining - level)
            extra = min(min(room, needed), min(waited, slack) / vehicle.charge_time)
            data.legs[last].charged, level = data.legs[last].charged + extra, level + extra
        level, ahead = max(0.0, level), _until_next_station(data, route, index)
        data.legs[index].charged = taken = max(0.0, min(ahead, vehicle.battery) - level)
        level, clock = level + taken, clock + taken * vehicle.charge_time
        last, waited, slack, room = index, 0.0, inf, vehicle.battery - level


@optional(lambda data: data.has_batteries)
def plan_charges(data: Data, route: Route) -> float:
    """Into `data.legs`. Returns the distance that the energy which it lacks would cover."""
    vehicle, lack = data.vehicles[route.vehicle_type], 0.0
    list_energies(data, route)
    if vehicle.is_partial:
        _choose_amounts(data, route)
    level = vehicle.first_charge
    for index in range(route.count + 1):
        leg = data.legs[index]
        leg.charge = level = level - data.charging.uses[index].energy
        is_charged = index < route.count and route.stops[index] >= data.places and level < inf
        if is_charged or index == route.count:
            lack, level = lack + excess(0.0, level), max(0.0, level)
        if not (is_charged and vehicle.is_partial):
            leg.charged = vehicle.battery - level if is_charged else 0.0
        level += leg.charged
    return lack / vehicle.energy_rate
