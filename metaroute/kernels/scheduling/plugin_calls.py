"""What the costs and limits of one's own make of a shift."""

from math import inf

from metaroute.kernels.compiler.calls import call_address
from metaroute.kernels.compiler.jit import inline, kernel, optional
from metaroute.kernels.compiler.struct import Record
from metaroute.kernels.costing.data import Data, Route
from metaroute.kernels.costing.route import is_customer
from metaroute.kernels.costing.tally import Tally, plus
from metaroute.kernels.costing.walk import Shift

FAILED = inf  # what a plugin's wrapper returns for an exception or a wrong answer


@inline
def _call(data: Data, function: int, arguments: tuple[int, int, int, int, float, float]) -> float:
    value: float = call_address(function, arguments)
    if value != FAILED:
        return value
    data.fault.address = function
    data.fault.vehicle_type, data.fault.leg_count = arguments[1], arguments[2]
    return 0.0


@kernel
def _of_day(
    data: Data, function: int, context: int, vehicle_type: int, legs: int, start: float
) -> float:
    customers, distance = 0, 0.0
    for index in range(legs):
        leg = data.pasts.day[index]
        customers += not (leg.to_depot or leg.to_station)
        distance += leg.distance
    return _call(data, function, (context, vehicle_type, legs, customers, start, distance))


@optional(lambda data: data.has_pasts)
def after_the_past(
    data: Data, route: Route, function: int, context: int, is_limit: bool, start: float
) -> float:
    """The compiled twin of `Sequel.value`."""
    pasts, day = data.pasts, data.pasts.day
    begun = pasts.beginnings[route.vehicle_type]
    before = legs = int(begun.leg_count)
    for index in range(before):
        day[index] = pasts.legs[begun.first_leg + index]
    is_back = before > 0 and day[before - 1].to_depot
    is_on_a_trip, is_empty = before > 0 and not is_back, before == 0
    for index in range(route.count + 1):
        if pasts.first_anchor <= data.legs[index].place < pasts.end_anchor:
            continue
        day[legs] = data.legs[index]
        leg, legs = day[legs], legs + 1
        leg.origin, leg.place = pasts.sources[leg.origin], pasts.sources[leg.place]
        leg.extra_address = data.first_extra + leg.place * data.extra_bytes
        if is_on_a_trip:
            leg.loaded_at = day[before - 1].loaded_at
        is_on_a_trip, is_empty = is_on_a_trip and not leg.to_depot, is_empty and leg.to_depot
    if is_empty:
        return 0.0
    start = begun.start if before else start
    value = _of_day(data, function, context, begun.vehicle_type, legs, start)
    if is_back and not is_limit and not data.fault.address:
        value -= _of_day(data, function, context, begun.vehicle_type, before, start)
    return value


@inline
def plugin_value(data: Data, route: Route, plugin: Record, start: float, distance: float) -> float:
    """For the legs as they are. After a failure it is 0, and Python raises the error."""
    if data.fault.address:
        return 0.0
    function, context, legs = plugin.function, plugin.context, route.count + 1
    if data.has_pasts:
        return after_the_past(data, route, function, context, plugin.is_limit, start)
    customers = 0
    for index in range(route.count):
        customers += is_customer(data, route.stops[index])
    return _call(data, function, (context, route.vehicle_type, legs, customers, start, distance))


@kernel
def with_plugins(data: Data, route: Route, shift: Shift) -> Shift:
    """For the shift that was driven last."""
    cost, breach = 0.0, 0.0
    for plugin in data.route_plugins:
        value = plugin_value(data, route, plugin, shift.start, shift.distance)
        if not plugin.is_limit:
            cost += value
        elif value > plugin.tolerance:
            breach += value / plugin.scale
    tally = plus(shift.tally, Tally(cost, 0.0, 0.0, 0.0, breach, 0.0), 1.0)
    return Shift(tally, shift.start, shift.end, shift.distance, shift.harmless_departure)
