"""From the columns `group` and `way` to alternatives."""

from dataclasses import replace

from metaroute.config.building.orders import Places
from metaroute.model.errors import refuse
from metaroute.model.problem import Group


def grouped(
    places: Places, shipments: dict[int, int], name: str
) -> tuple[Places, tuple[Group, ...]]:
    """A group's prize is the highest of its rows', and only its leader keeps one."""
    refuse(
        f"{name}: {each.label} has a way, but no group"
        for each in places
        if each.way and not each.group
    )
    refuse(
        f"{name}: {each.label} has a group, but is no customer"
        for each in places
        if each.group and not each.is_customer
    )
    rows: dict[str, dict[object, list[int]]] = {}
    for at, place in enumerate(places):
        if place.group:  # the parts of a split order are of one way
            rows.setdefault(place.group, {}).setdefault(place.way or (place.id,), []).append(at)
    groups = [Group(x, tuple(map(tuple, ways.values()))) for x, ways in rows.items()]
    way_of = {row: way for group in groups for way in group.ways for row in way}
    refuse(
        f"{name}: {places[one].label} delivers to {places[other].label}, so both need the same"
        " group and way"
        for one, other in shipments.items()
        if way_of.get(one) != way_of.get(other)
    )
    changed, choices = list(places), []
    for group in groups:
        prizes = [prize for row in group.rows if (prize := places[row].prize) is not None]
        if len(group.ways) > 1 or (prizes and len(group.rows) > 1):  # else they are plain rows
            choices.append(group)
            for row in group.rows:
                prize = max(prizes, default=None) if row == group.leader else None
                changed[row] = replace(places[row], prize=prize)
    return tuple(changed), tuple(choices)
