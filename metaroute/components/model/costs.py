"""Costs that papers often add. Each is written just as a plugin is."""

from math import expm1

from metaroute.extension.component import compiled, component
from metaroute.extension.fields import Amount
from metaroute.model.plugin_views.itinerary import Itinerary


def _fuel_used(route: Itinerary, empty: float, per_load: float) -> float:
    used = 0.0
    for leg in route.legs:
        used += leg.distance * (empty + per_load * leg.load)
    return used


@component("cost")
def fuel(
    route: Itinerary, *, price: Amount = 1.0, empty: Amount = 0.0, per_load: Amount = 0.1
) -> float:
    """price x distance x (empty + per_load x the load on board), over all legs.

    It adds to `travel.cost`: where that already pays for driving empty, leave `empty` at 0.
    """
    return price * _fuel_used(route, empty, per_load)


@component("cost")
def carbon(
    route: Itinerary,
    *,
    price: Amount = 0.1,
    empty: Amount = 0.5,
    per_load: Amount = 0.0,
    per_time: Amount = 0.0,
    allowance: Amount = 0.0,
) -> float:
    """price x (emissions - allowance); a vehicle that stays below its allowance earns.

    Emissions are distance x (empty + per_load x the load on board), plus per_time x the shift's
    length for a cooling unit.
    """
    emitted = _fuel_used(route, empty, per_load) + per_time * (route.end - route.start)
    return price * (emitted - allowance)


@component("cost")
def refrigeration(
    route: Itinerary, *, driving: Amount = 1.0, door_open: Amount = 2.0, factor: str | None = None
) -> float:
    """Cooling: `driving` per unit of time on the way with goods, `door_open` in service.

    `factor` names a key of `fleet.extra` that multiplies both rates.
    """
    total = 0.0
    for leg in route.legs:
        if not leg.to_depot:
            total += driving * (leg.pause + leg.start - leg.departure) + door_open * leg.service
    return total if factor is None else total * getattr(route.vehicle.extra, factor)


@component("cost")
def spoilage(
    route: Itinerary, *, decay: Amount = 0.002, price: Amount = 1.0, column: str | None = None
) -> float:
    """price x demand x (1 - exp(-decay x the time from leaving the depot to the start of service)).

    `column` names an extra column that multiplies the price, such as each order's value per unit.
    """
    total = 0.0
    for leg in route.legs:
        value = price if column is None else price * getattr(leg.extra, column)
        total -= value * leg.demand * expm1(-decay * (leg.start - leg.loaded_at))
    return total


@compiled("cost", 0)
def dissatisfaction(route: Itinerary, *, price: Amount = 1.0) -> float:
    """price x the sum of weight x (1 - satisfaction), over the customers served.

    The weights are those of `model.satisfaction_weight`, as they stand in the table; or else 1.
    """
    return price * sum(leg.weight * (1 - leg.satisfaction) for leg in route.legs)
