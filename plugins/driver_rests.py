"""A driver's rests, which depend on the time driven."""

from typing import Annotated, Any

from pydantic import Field

from metaroute import component


@component("timetable", excludes="travel.speed_profile")
def driver_rests(
    route: Any, *, most: Annotated[float, Field(gt=0)] = 4.5, rest: float = 0.75
) -> None:
    """A rest by the road follows every `most` of driving. A wait that is as long counts as one."""
    clock, driven = route.legs[0].departure, 0.0
    for leg in route.legs:
        leg.departure, leg.arrival, driven = clock, clock + leg.time, driven + leg.time
        while driven > most:
            leg.arrival, driven = leg.arrival + rest, driven - most
        leg.start = max(leg.arrival, leg.earliest)
        if leg.start - leg.arrival >= rest:
            driven = 0.0
        clock = leg.start + leg.service
