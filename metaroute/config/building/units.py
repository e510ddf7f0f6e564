"""One unit of time for a whole case: asking wherever a plain number may be in another.

Anything written with a unit is turned into hours, so beside it plain numbers must be hours too.
"""

import re
from collections.abc import Iterator
from math import inf
from typing import Any, NamedTuple

import numpy as np

from metaroute.config.keys.settings import InputSettings, ModelSettings
from metaroute.config.yaml.layers import Section
from metaroute.config.yaml.merge import as_list
from metaroute.extension.choice import choices_in
from metaroute.extension.fields import is_timed
from metaroute.io.grids.cells import HHMM, CellParser, is_plain_number
from metaroute.io.matrices.matrix import MatrixFile
from metaroute.io.origin import Origin
from metaroute.io.tables.time_units import LONGEST_CLOCK, LONGEST_PLAIN_DURATION
from metaroute.model.instance import Instance

_MINUTES_IN_A_DAY = 1440
# Above these, a whole number of hours is hard to believe.
_FLEET_TIMES = {
    "start": LONGEST_CLOCK,
    "end": LONGEST_CLOCK,
    "max_shift": LONGEST_CLOCK,
    "loading_time": LONGEST_PLAIN_DURATION,
    "break.length": LONGEST_PLAIN_DURATION,
    "break.earliest": LONGEST_CLOCK,
    "break.latest": LONGEST_CLOCK,
    "battery.charge_time": 0.5,
}
_BRIEF = ("loading_time", "break.length", "battery.charge_time")  # however long the day is


class _Written(NamedTuple):
    key: str
    value: Any
    origin: Origin
    kind: str  # a key of the fleet, or else "moment" or "span"


def _fleet_times(merged: Section) -> Iterator[tuple[str, Any, Origin]]:
    for vehicle in as_list(merged.get("fleet")):
        if isinstance(vehicle, Section):
            for key in _FLEET_TIMES:
                outer, _, inner = key.rpartition(".")
                for part in as_list(vehicle.get(outer)) if outer else [vehicle]:
                    if isinstance(part, Section) and part.get(inner) is not None:
                        yield key, part[inner], part.origins[inner]


def setting_in_hours(merged: Section, given: InputSettings, has_time_matrix: bool) -> str:
    """The first setting that is, in words; or nothing."""
    for key, value, _ in _fleet_times(merged):
        if isinstance(value, str) and not is_plain_number(value):
            return f"fleet.{key}: {value}"
    travel = merged.get("travel")
    if isinstance(travel, Section) and re.search(r"\['\d+:\d\d", str(travel.get("speed_profile"))):
        return "the clock times of travel.speed_profile"
    if has_time_matrix and (given.duration_unit or given.travel_time_unit):
        return "travel times with a unit"
    return ""


def _written_times(merged: Section, model: ModelSettings) -> Iterator[_Written]:
    """Every time in a valid config, as it was written."""
    for key, value, origin in _fleet_times(merged):
        yield _Written(f"fleet.{key}", value, origin, key)
    travel, written = merged.get("travel") or Section(), merged.get("model") or Section()
    profile = travel.get("speed_profile")
    for pairs in profile.values() if isinstance(profile, dict) else [profile]:
        if pairs is not None:
            for time, _ in pairs:
                yield _Written(
                    "travel.speed_profile", time, travel.origins["speed_profile"], "moment"
                )
    options = {each.name: each.component.options for each in choices_in(model)}
    for key, chosen in written.items():
        for each in (x for x in as_list(chosen) if isinstance(x, Section)):
            own = options.get(each.get("name", ""))
            for option in (x for x in each if own and is_timed(own, x)):
                yield _Written(f"model.{key}.{option}", each[option], each.origins[option], "span")
    if model.penalty.component.built_in and "points" in model.penalty.options:
        penalty = written["penalty"]
        for span, _ in penalty["points"]:
            yield _Written("model.penalty.points", span, penalty.origins["points"], "span")


def doubtful_settings(
    merged: Section, instance: Instance, model: ModelSettings, unit: str | None
) -> tuple[list[str], list[str]]:
    """Questions and notes. A saved config has 8.0 where a person writes 8, and is never refused."""
    questions, notes = list[str](), dict[str, str]()
    if not instance.in_hours or unit == "hours":
        return [], []
    last = _last_time(instance)
    for key, given, origin, kind in _written_times(merged, model):
        if not is_plain_number(given) or not 0 < (value := CellParser().number(given)) < 1e9:
            continue
        if kind in ("max_shift", "span") and value > _MINUTES_IN_A_DAY and not unit:
            continue  # it stands for no limit
        is_whole, believable = str(given).isdigit(), _FLEET_TIMES.get(kind, LONGEST_CLOCK)
        is_large = value > believable and (kind in _BRIEF or value > last)
        example = _minutes_as_clock(value)
        if is_large and is_whole:
            way = f"set {key}: {example}" if kind in _FLEET_TIMES else f"write {example} there"
            questions.append(
                f"{origin.label}: {key}: {given} is ambiguous, since this case's times are in"
                f" hours; if it is minutes, {way}, and if hours, {given}:00"
            )
        elif is_large or (is_whole and unit not in (None, HHMM)):
            note = f"{key}: {value:g} is taken as hours; if it is minutes, write {example}"
            notes.setdefault(key, note)
    return questions, list(notes.values())


def doubtful_moment(key: str, given: Any, instance: Instance) -> Iterator[str]:
    """The same question, about a time of day that is no part of a config."""
    latest = max(LONGEST_CLOCK, _last_time(instance))
    if instance.in_hours and str(given).isdecimal() and int(given) > latest:
        yield (
            f"{key}: {given} is ambiguous, since this case's times are in hours; if it is minutes,"
            f" write {_minutes_as_clock(int(given))}, and if hours, {given}:00"
        )


def _minutes_as_clock(minutes: float) -> str:
    return f"{int(minutes) // 60}:{int(minutes) % 60:02}"


def _last_time(instance: Instance) -> float:
    return max((each.latest for each in instance.places if each.latest < inf), default=0.0)


def doubtful_matrix(times: MatrixFile, instance: Instance) -> Iterator[str]:
    if times.titled_unit and not instance.in_hours and _last_time(instance) > LONGEST_CLOCK:
        yield (
            f"{times.source}: its times are in {times.titled_unit}, but those of the table have no"
            " unit; set input.time_unit to minutes, seconds or hours"
        )
    if not (instance.in_hours and times.is_plain):
        return
    arcs = times.values[:200][(times.values[:200] > 0) & (times.values[:200] < inf)]
    if not arcs.size:
        return
    typical = float(np.median(arcs))
    if (arcs.max() if (arcs == arcs.round()).all() else typical) > LONGEST_PLAIN_DURATION:
        yield (
            f"{times.source}: a travel time such as {typical:g} is ambiguous, since this case's"
            " other times are in hours; set input.duration_unit to minutes, seconds or hours"
            " (input.travel_time_unit is for the matrix alone)"
        )
