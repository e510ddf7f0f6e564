"""Moving rings between vehicle types."""

from math import inf

from metaroute.kernels.compiler.jit import inline, optional
from metaroute.kernels.editing.chance import below, uniform
from metaroute.kernels.lean.rings import Rings, retype, route_price

_SHAKE_RATE, _PATIENT_RATE = 0.2, 0.3  # of the steps
_TRADES_TRIED = 12


@inline
def cheapest_spare(rings: Rings, length: float, load: float) -> tuple[float, int]:
    """The price of such a route on the best vehicle that is left, and its type."""
    least, best = inf, 0
    for vehicle_type in range(len(rings.spare)):
        price = route_price(rings, vehicle_type, length, load)
        if rings.spare[vehicle_type] > 0 and price < least:
            least, best = price, vehicle_type
    return least, best


@inline
def _price_on(rings: Rings, slot: int, owner: int) -> float:
    """Of a route, on the vehicle of the `owner` route."""
    route = rings.routes[slot]
    return route_price(rings, rings.routes[owner].vehicle_type, route.length, route.load)


@inline
def _trade(rings: Rings, slot: int, other: int) -> None:
    own_type = int(rings.routes[slot].vehicle_type)
    retype(rings, slot, rings.routes[other].vehicle_type)
    retype(rings, other, own_type)


@inline
def _refit(rings: Rings, slot: int) -> None:
    route, now = rings.routes[slot], _price_on(rings, slot, slot)
    price, vehicle_type = cheapest_spare(rings, route.length, route.load)
    if price < now:
        retype(rings, slot, vehicle_type)
        return
    offset = below(rings.work, rings.slot_count)
    for at in range(min(rings.slot_count, _TRADES_TRIED)):
        other = (offset + at) % rings.slot_count
        if rings.routes[other].size > 0 and rings.spare[rings.routes[other].vehicle_type] == 0:
            traded = _price_on(rings, slot, other) + _price_on(rings, other, slot)
            if traded + rings.data.least_gain < now + _price_on(rings, other, other):
                _trade(rings, slot, other)
                return


@optional(lambda rings: len(rings.spare) > 1)
def refit_vehicles(rings: Rings) -> None:
    """Each ruined or overloaded route gets the best vehicle left, or trades for a better one."""
    for index in range(rings.changed_count):
        if rings.routes[rings.changed[index]].size > 0:
            _refit(rings, rings.changed[index])
    for index in range(rings.work.unrouted_count):
        slot = rings.nodes[rings.work.unrouted[index]].route
        if rings.routes[slot].overload > 0.0:
            _refit(rings, slot)


@optional(lambda rings: len(rings.spare) > 1)
def shake_fleet(rings: Rings) -> bool:
    """After some ruins, force a vehicle choice that greedy insertion would never pay for.

    Returns whether the step must go on to its end, in case a change of vehicle redeems it.
    """
    work = rings.work
    if uniform(work) >= _SHAKE_RATE:
        return uniform(work) < _PATIENT_RATE
    slot, other = rings.changed[below(work, rings.changed_count)], below(work, rings.slot_count)
    vehicle_type = below(work, len(rings.spare))
    if rings.spare[vehicle_type] > 0:
        retype(rings, slot, vehicle_type)
    elif rings.routes[slot].size > 0 and rings.routes[other].size > 0:
        _trade(rings, slot, other)
    return True
