"""From the fleet's settings to vehicle types."""

from math import inf

from metaroute.config.settings import VehicleSettings
from metaroute.io import limits
from metaroute.model.errors import InputError, refuse, suggest
from metaroute.model.extra import Extra
from metaroute.model.instance import Instance, Place
from metaroute.model.problem import ANYWHERE, VehicleType

Fleet = tuple[VehicleSettings, ...]

_OWN_DEPOT, _ANYWHERE = "depot", "anywhere"


def depots_of(vehicle: VehicleSettings, instance: Instance) -> list[str]:
    if not vehicle.depot:
        return [place.id for place in instance.places if place.is_depot]
    return [vehicle.depot] if isinstance(vehicle.depot, str) else list(dict.fromkeys(vehicle.depot))


def used_depots(fleet: Fleet, instance: Instance) -> set[str]:
    known = [place.id for place in instance.places if place.is_depot]
    named = [("depot", each) for vehicle in fleet for each in depots_of(vehicle, instance)]
    named += [
        ("ends_at", each.ends_at) for each in fleet if each.ends_at not in (_OWN_DEPOT, _ANYWHERE)
    ]
    words = {"depot": known, "ends_at": [*known, _OWN_DEPOT, _ANYWHERE]}
    refuse(
        f"fleet.{key}: {instance.name} has no depot '{each}'; {suggest(each, words[key])}"
        for key, each in named
        if each not in known
    )
    return {each for _, each in named}


def vehicle_types(
    instance: Instance, places: tuple[Place, ...], fleet: Fleet
) -> tuple[VehicleType, ...]:
    depots = {place.id: at for at, place in enumerate(places) if place.is_depot}
    customers = len(places) - len(depots)
    names = [vehicle.name or str(number) for number, vehicle in enumerate(fleet, 1)]
    refuse(
        f"fleet: two vehicle types are named '{name}'" for name in names if names.count(name) > 1
    )
    types, zeros = [], {name: 0.0 for vehicle in fleet for name in vehicle.extra}
    for group, vehicle in enumerate(fleet):
        capacity, *other_capacities = _capacities(vehicle, instance)
        for depot in depots_of(vehicle, instance):
            home = places[depots[depot]]
            start = max(
                home.earliest, home.hard_earliest, on_its_day(vehicle.start, instance) or 0.0
            )
            ends = depots | {_OWN_DEPOT: depots[depot], _ANYWHERE: ANYWHERE}
            types.append(
                VehicleType(
                    name=names[group],
                    depot=depots[depot],
                    group=group,
                    count=min(vehicle.vehicles or customers, limits.PLACES),
                    capacity=capacity,
                    multi_trip=vehicle.multi_trip,
                    start=start,
                    max_shift=inf if vehicle.max_shift is None else vehicle.max_shift,
                    max_distance=vehicle.max_distance or inf,
                    fixed_cost=vehicle.fixed_cost,
                    cost_factor=vehicle.cost_factor,
                    loading_time=vehicle.loading_time,
                    extra=Extra(zeros | vehicle.extra, source="the keys of fleet.extra"),
                    ends_at=ends[vehicle.ends_at],
                    end=_end(vehicle, start, instance),
                    time_cost=vehicle.time_cost,
                    speed_factor=vehicle.speed_factor,
                    other_capacities=tuple(other_capacities),
                    skills=frozenset(each.casefold() for each in vehicle.skills or ()),
                )
            )
    return tuple(types)


def on_its_day(time: float | None, instance: Instance) -> float | None:
    """In a night's work, 1:00 is 25:00 if that is nearer to when the work begins."""
    if time is None or not instance.is_night:
        return time
    begins = min((each.earliest for each in instance.places if each.earliest > -inf), default=0.0)
    return time + 24 if time < begins - 12 else time


def _capacities(vehicle: VehicleSettings, instance: Instance) -> list[float]:
    kinds, given = instance.load_kinds, vehicle.capacity
    if not isinstance(given, dict):
        if given and len(kinds) > 1:
            raise InputError(
                f"fleet.capacity: give every type's by kind of load: {', '.join(kinds)}"
            )
        return [given or inf] + [inf] * (len(kinds) - 1)
    refuse(
        f"fleet.capacity: {instance.name} has no column of '{each}'"
        for each in given
        if each not in kinds
    )
    return [given.get(kind, inf) for kind in kinds]


def _end(vehicle: VehicleSettings, start: float, instance: Instance) -> float:
    if vehicle.end is None:
        return inf
    end = vehicle.end + 24 * (instance.is_night and vehicle.end <= start)
    if end < start:
        hint = "; write a time after midnight as 25:00" if instance.clock else ""
        raise InputError(f"fleet.end: {end:g} is before the vehicle may start, at {start:g}{hint}")
    return end
