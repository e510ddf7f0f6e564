"""A drive with the breaks that fall on it. Part of the reference that defines the model."""

from math import inf
from typing import NamedTuple

from metaroute.model.problem import Break
from metaroute.model.speeds import SpeedProfile

_NOISE = 1e-9


class Passage(NamedTuple):
    arrival: float
    ready: float  # once any breaks after the arrival are over
    rested: float  # how long those took
    starts: tuple[float, ...]  # of all its breaks


class Way(NamedTuple):
    """Each break starts as soon as it may: before the drive, in the middle of it, or after it."""

    profile: SpeedProfile
    time: float
    breaks: tuple[Break, ...] = ()

    def passage(self, clock: float) -> Passage:
        time, arrival, rested, starts = self.time, inf, 0.0, []
        for each in self.breaks:
            starts.append(start := max(clock, each.earliest))
            if arrival == inf and (reached := self.profile.arrival(clock, time)) < start - _NOISE:
                arrival = reached
            time = max(0.0, time - self.profile.covered(clock, start))
            clock, rested = start + each.length, rested + (each.length if arrival < inf else 0.0)
        ready = self.profile.arrival(clock, time)
        return Passage(min(arrival, ready), ready, rested, tuple(starts))

    def departure(self, ready: float) -> float:
        """The latest from which the vehicle is ready by then, and starts no break too late."""
        time = self.time
        for each in reversed(self.breaks):
            start = min(self.profile.departure(ready, time) - each.length, each.latest)
            if start >= each.earliest:
                ready, time = start, 0.0
            else:
                time -= self.profile.covered(each.earliest + each.length, ready)
                ready = each.earliest
        return self.profile.departure(ready, time)
