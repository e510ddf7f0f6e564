"""Leaving as early as is sensible. Part of the reference that defines the model."""

from math import inf

from metaroute.model.driving.service import due, excess
from metaroute.model.driving.timetable import Rests, Shift, drive
from metaroute.model.plan import Route
from metaroute.model.problem import Problem
from metaroute.model.timing.legs import latest_departures, timed_legs

_NOISE = 1e-9


def earliest(problem: Problem, route: Route, rests: Rests = ()) -> Shift:
    """A vehicle leaves as soon as it can; with a limited shift, late enough to avoid waiting.

    It does not wait at the depot if that lowers satisfaction and the shift fits anyway.
    """
    prompt = drive(problem, route, (), rests)
    if prompt.vehicle.max_shift == inf:
        return prompt
    legs = timed_legs(problem, prompt)
    dues = iter([due(stop.terms) for trip in prompt.trips for stop in trip.visits])
    deadlines = [leg.deadline if leg.place is None else next(dues) for leg in legs[:-1]]
    delayed = drive(problem, route, latest_departures(legs, [*deadlines, prompt.end])[:1], rests)
    fits = not excess(prompt.length, prompt.vehicle.max_shift)
    is_worse = delayed.dissatisfaction > prompt.dissatisfaction + _NOISE
    return prompt if fits and is_worse else delayed
