"""Working days that cross midnight. Times after it count on from 24."""

from dataclasses import replace
from math import inf, isfinite

from metaroute.model.instance import Place

_EVENING, _NOON = 18.0, 12.0
_BEFORE_THE_END = ("earliest", "preferred_start", "preferred_end", "hard_earliest", "release")


def _is_reversed(place: Place) -> bool:
    return 0 <= place.latest < place.earliest < 24


def start_of_day(places: list[Place]) -> float | None:
    """If a depot is open across midnight: halfway through the hours in which it is closed."""
    nightly = (each for each in places if each.is_depot and _is_reversed(each))
    return min(((each.latest + each.earliest) / 2 for each in nightly), default=None)


def in_one_day(place: Place, day_starts: float | None) -> Place:
    """With the times before `day_starts` on the next day.

    Without it, only a window from the evening to the morning is taken to cross midnight.
    """
    if place.windows:
        each = (in_one_day(Place("", earliest=a, latest=b), day_starts) for a, b in place.windows)
        alone = in_one_day(replace(place, windows=()), day_starts)
        return replace(alone, windows=tuple((x.earliest, x.latest) for x in each))
    if day_starts is None:
        if not (_is_reversed(place) and place.earliest >= _EVENING and place.latest <= _NOON):
            return place
        day_starts = (place.earliest + place.latest) / 2
    elif _is_reversed(place) and place.latest >= day_starts:
        day_starts = (place.earliest + place.latest) / 2
    times = {name: getattr(place, name) for name in (*_BEFORE_THE_END, "latest", "hard_latest")}
    moved = {
        name: time + 24
        for name, time in times.items()
        if time is not None and isfinite(time) and 0 <= time < day_starts
    }
    end = moved.get("latest", place.latest)
    # A period that is under way when the day begins keeps its start.
    for name in _BEFORE_THE_END:
        if moved.get(name, -inf) > end or (place.is_depot and end == inf):
            moved.pop(name, None)
    return replace(place, **moved)
