"""VRPLIB's sections for pickups, prizes, and which vehicle may serve whom."""

from dataclasses import replace

from metaroute.io.formats.lines import Line
from metaroute.io.formats.vrplib_parts import Parts
from metaroute.model.instance import Place

Places = list[tuple[Line | None, Place]]


def model_of(parts: Parts, kind: str) -> dict[str, object]:
    model: dict[str, object] = {}
    if parts.sections.keys() & {"BACKHAUL", "PICKUP_AND_DELIVERY"}:
        model["backhauls" if kind == "VRPB" else "pickups"] = True
    if "PRIZE" in parts.sections:
        model["unserved_cost"] = "prize"
    return model


def with_pickups_and_prizes(parts: Parts, places: Places) -> Places:
    """A prize of 0 marks a customer who must be served, as in PyVRP's files."""
    ids = [place.id for _, place in places]
    widths = {"BACKHAUL": 1, "PRIZE": 1, "PICKUP_AND_DELIVERY": 6}
    pickups, prizes, both = (parts.table(*each, ids, "DIMENSION") for each in widths.items())
    changed: Places = []
    for line, place in places:
        if place.id in pickups:
            place = replace(place, pickup=pickups[place.id][1][0])
        if place.id in prizes:
            place = replace(place, prize=prizes[place.id][1][0] or None)
        if place.id in both:  # LKH's columns
            line, (_, earliest, latest, service, pickup, demand) = both[place.id]
            place = replace(
                place,
                earliest=earliest,
                latest=latest,
                service=service,
                pickup=pickup,
                demand=demand,
            )
        changed.append((line, place))
    return changed


def site_skills(
    parts: Parts, ids: list[str], depots: list[str]
) -> tuple[dict[str, tuple[str, ...]], dict[str, list[str]]]:
    """What each place needs and each vehicle has: a skill for each set of allowed vehicles."""
    allowed: dict[str, set[str]] = {}
    section = "VEHICLES_ALLOWED_CLIENTS"
    for line in parts.sections.get(section, ()):
        vehicle, *clients = line.text.split()
        if vehicle in allowed:
            parts.faults.add(line, f"{section}_SECTION: duplicate id {vehicle}")
        if unknown := set(clients).difference(ids):
            parts.faults.add(line, f"{section}_SECTION: there is no node {min(unknown)}")
        allowed[vehicle] = set(clients)
    if not allowed:
        return {}, {}
    names: dict[tuple[str, ...], str] = {}
    needs: dict[str, tuple[str, ...]] = {}
    for id_ in ids:
        vehicles = tuple(vehicle for vehicle, clients in allowed.items() if id_ in clients)
        is_free = id_ in depots or len(vehicles) == len(allowed)
        needs[id_] = () if is_free else (names.setdefault(vehicles, f"site_{len(names) + 1}"),)
    return needs, {
        vehicle: [name for vehicles, name in names.items() if vehicle in vehicles]
        for vehicle in allowed
    }
