"""What each customer's satisfaction counts for."""

from collections.abc import Sequence
from math import inf

from metaroute.model.errors import InputError, refuse, suggest
from metaroute.model.extra import attribute_name
from metaroute.model.instance import Place

_KEY = "model.satisfaction_weight"
_FIELDS = ("demand", "pickup", "service", "prize")


def satisfaction_weights(
    places: Sequence[Place], load_kinds: Sequence[str], column: str | None
) -> tuple[float, ...]:
    """By place, from the column of that title. A depot's is 0."""
    if column is None:
        return ()
    name, customers = attribute_name(column), [each for each in places if not each.is_depot]
    rows = [_columns(place, load_kinds) for place in customers]
    if name not in rows[0]:
        raise InputError(f"{_KEY}: the table has no column '{column}'; {suggest(name, rows[0])}")
    cells = {place.id: row[name] for place, row in zip(customers, rows, strict=True)}
    refuse(
        f"{_KEY}: customer {customer} has {cell!r} in '{column}'; expected a number from 0 up"
        for customer, cell in cells.items()
        if not _is_weight(cell)
    )
    if any(isinstance(cell, str) for cell in cells.values()):
        raise InputError(f"{_KEY}: the column '{column}' holds text; expected numbers only")
    if not any(cells.values()):
        raise InputError(f"{_KEY}: no customer has a weight above 0 in '{column}'")
    return tuple(0.0 if place.is_depot else float(cells[place.id]) for place in places)


def _columns(place: Place, load_kinds: Sequence[str]) -> dict[str, float | str]:
    loads = dict(zip(map(attribute_name, load_kinds), place.demands, strict=False))
    return {name: getattr(place, name) or 0.0 for name in _FIELDS} | loads | vars(place.extra)


def _is_weight(cell: float | str) -> bool:
    try:
        return 0 <= float(cell or 0) < inf
    except ValueError:
        return False
