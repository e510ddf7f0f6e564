"""One unit of time for a whole case: asking wherever a plain number may be in another.

Anything written with a unit is turned into hours, so beside it plain numbers must be hours too.
"""

import re
from collections.abc import Iterator
from math import inf
from typing import Any

import numpy as np

from metaroute.config.layers import Origin, Section
from metaroute.config.merge import as_list
from metaroute.config.settings import InputSettings
from metaroute.io.cells import is_plain_number
from metaroute.io.matrix import MatrixFile
from metaroute.io.time_units import LONGEST_CLOCK, LONGEST_PLAIN_DURATION
from metaroute.model.instance import Instance

_MINUTES_IN_A_DAY = 1440
# Above these, a whole number of hours is hard to believe.
_FLEET_TIMES = {
    "start": LONGEST_CLOCK,
    "end": LONGEST_CLOCK,
    "max_shift": LONGEST_CLOCK,
    "loading_time": LONGEST_PLAIN_DURATION,
}


def _fleet_times(merged: Section) -> Iterator[tuple[str, Any, Origin]]:
    for vehicle in as_list(merged.get("fleet")):
        for key in _FLEET_TIMES if isinstance(vehicle, Section) else ():
            if vehicle.get(key) is not None:
                yield key, vehicle[key], vehicle.origins[key]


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


def doubtful_settings(merged: Section, instance: Instance, given: InputSettings) -> Iterator[str]:
    """A saved config has 8.0 where a person writes 8, so only whole numbers are doubted."""
    if not instance.in_hours or given.time_unit == "hours":
        return
    last = max((each.latest for each in instance.places if each.latest < inf), default=0.0)
    for key, value, origin in _fleet_times(merged):
        if not str(value).isdigit() or len(str(value)) > 9 or int(value) <= _FLEET_TIMES[key]:
            continue
        is_no_limit = key == "max_shift" and int(value) > _MINUTES_IN_A_DAY and not given.time_unit
        if not is_no_limit and (key == "loading_time" or int(value) > last):
            example = f"{int(value) // 60}:{int(value) % 60:02}"
            yield (
                f"{origin.label}: fleet.{key}: {value} is ambiguous, since this case's times are in"
                f" hours; if it is minutes, set fleet.{key}: {example}, and if hours, {value}:00"
            )


def doubtful_matrix(times: MatrixFile, instance: Instance) -> Iterator[str]:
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
