"""From the fleet's settings to vehicle types."""

from collections.abc import Iterator
from dataclasses import fields
from itertools import pairwise
from math import inf
from typing import Any

from metaroute.config.keys.settings import VehicleSettings
from metaroute.io import limits
from metaroute.model.errors import InputError, refuse, suggest
from metaroute.model.extra import Extra
from metaroute.model.instance import Instance, Place
from metaroute.model.problem import ANYWHERE, Battery, Break, VehicleType

Fleet = tuple[VehicleSettings, ...]

OWN_DEPOT, ANY_DEPOT, _ANYWHERE = "depot", "any_depot", "anywhere"
_WORDS = {"depot": (), "ends_at": (OWN_DEPOT, _ANYWHERE), "reloads_at": (OWN_DEPOT,)}


def depots_of(vehicle: VehicleSettings, instance: Instance) -> list[str]:
    if not vehicle.depot:
        return [place.id for place in instance.places if place.is_depot]
    return [vehicle.depot] if isinstance(vehicle.depot, str) else list(dict.fromkeys(vehicle.depot))


def named_under(key: str, vehicle: VehicleSettings, instance: Instance) -> list[str]:
    """Depots' ids, and the words that the key takes beside them."""
    if key == "depot":
        return depots_of(vehicle, instance)
    given, known = getattr(vehicle, key), [each.id for each in instance.places if each.is_depot]
    if given == ANY_DEPOT and given not in known:
        return known
    return list(dict.fromkeys(given)) if isinstance(given, list) else [given or OWN_DEPOT]


def used_depots(fleet: Fleet, instance: Instance) -> set[str]:
    known = [place.id for place in instance.places if place.is_depot]
    named = [
        (key, each)
        for key, words in _WORDS.items()
        for vehicle in fleet
        for each in named_under(key, vehicle, instance)
        if each not in words
    ]
    refuse(
        f"fleet.{key}: {instance.name} has no depot '{each}';"
        f" {suggest(each, [*known, *_WORDS[key], *([] if key == 'depot' else [ANY_DEPOT])])}"
        for key, each in named
        if each not in known
    )
    if any(each.reloads_at for each in fleet) and not any(each.multi_trip for each in fleet):
        raise InputError("fleet.reloads_at: no vehicle reloads; set fleet.multi_trip: true")
    return {each for _, each in named}


def _bases(
    vehicle: VehicleSettings, instance: Instance, depots: dict[str, int]
) -> Iterator[tuple[int, int, tuple[int, ...]]]:
    """For each of its types: where it starts, ends and may reload. Its own depot comes first."""
    homes, ends, reloads = (named_under(key, vehicle, instance) for key in _WORDS)
    if len(ends) > 1 and len(homes) * len(ends) > limits.VEHICLE_TYPES:
        raise InputError(
            f"fleet.ends_at: too large: the limit is {limits.VEHICLE_TYPES:,} pairs of a first and"
            " a last depot; list fewer of either"
        )
    for home in map(depots.__getitem__, homes):
        numbers = depots | {OWN_DEPOT: home, _ANYWHERE: ANYWHERE}
        lasts, loading = (
            sorted(dict.fromkeys(map(numbers.__getitem__, names)), key=home.__ne__)
            for names in (ends, reloads)
        )
        has_choice = vehicle.multi_trip and loading != [home]
        yield from ((home, last, tuple(loading) if has_choice else ()) for last in lasts)


def vehicle_types(
    instance: Instance, places: tuple[Place, ...], fleet: Fleet
) -> tuple[VehicleType, ...]:
    depots = {place.id: at for at, place in enumerate(places) if place.is_depot}
    customers = sum(place.is_customer for place in places)
    names = [vehicle.name or str(number) for number, vehicle in enumerate(fleet, 1)]
    refuse(
        f"fleet: two vehicle types are named '{name}'" for name in names if names.count(name) > 1
    )
    types, zeros = [], {name: 0.0 for vehicle in fleet for name in vehicle.extra}
    for group, vehicle in enumerate(fleet):
        capacity, *other_capacities = _capacities(vehicle, instance)
        for depot, ends_at, reloads_at in _bases(vehicle, instance, depots):
            home = places[depot]
            start = max(
                home.earliest, home.hard_earliest, on_its_day(vehicle.start, instance) or 0.0
            )
            worked_out: dict[str, Any] = {
                "name": names[group],
                "depot": depot,
                "group": group,
                "count": min(vehicle.vehicles or customers, limits.PLACES),
                "capacity": capacity,
                "start": start,
                "extra": Extra(zeros | vehicle.extra, source="the keys of fleet.extra"),
                "ends_at": ends_at,
                "reloads_at": reloads_at,
                "battery": _battery(vehicle),
                "breaks": _breaks(vehicle, instance),
                "end": _end(vehicle, start, instance),
                "other_capacities": tuple(other_capacities),
                "skills": frozenset(each.casefold() for each in vehicle.skills or ()),
            }
            types.append(VehicleType(**_as_given(vehicle) | worked_out))
    return tuple(types)


def _as_given(vehicle: VehicleSettings) -> dict[str, Any]:
    """A key that is set fills the field of the same name."""
    given = {each.name: getattr(vehicle, each.name, None) for each in fields(VehicleType)}
    return {name: value for name, value in given.items() if value is not None}


def _battery(vehicle: VehicleSettings) -> Battery | None:
    if not (own := vehicle.battery):
        return None
    return Battery(
        own.capacity, own.per_distance, own.per_load, own.charge_time, own.charge == "partial"
    )


def _breaks(vehicle: VehicleSettings, instance: Instance) -> tuple[Break, ...]:
    def time(given: float) -> float:
        return on_its_day(given, instance) or 0.0

    listed = getattr(vehicle, "break") or ()
    breaks = [Break(x.length, time(x.earliest), time(x.latest)) for x in listed if x.length]
    breaks.sort(key=lambda each: (each.latest, each.earliest))
    if len(breaks) > limits.BREAKS:
        raise InputError(f"fleet.break: too large: the limit is {limits.BREAKS} breaks")
    refuse(
        f"fleet.break: its latest, {x.latest:g}, is before its earliest, {x.earliest:g}"
        for x in breaks
        if x.latest < x.earliest
    )
    refuse(
        f"fleet.break: a break of {x.length:g} cannot fit into a max_shift of {vehicle.max_shift:g}"
        for x in breaks
        if x.length >= (vehicle.max_shift or inf)
    )
    refuse(
        f"fleet.break: two cannot both fit: one lasts until {one.earliest + one.length:g} at least,"
        f" and the other must start by {other.latest:g}"
        for one, other in pairwise(breaks)
        if one.earliest + one.length > other.latest
    )
    return tuple(breaks)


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
    end = vehicle.end + (24 if instance.is_night and vehicle.end <= start else 0)
    if end < start:
        hint = "; write a time after midnight as 25:00" if instance.clock else ""
        raise InputError(f"fleet.end: {end:g} is before the vehicle may start, at {start:g}{hint}")
    return end
