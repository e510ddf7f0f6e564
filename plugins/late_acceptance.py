"""Late acceptance (Burke and Bykov 2017), in place of annealing."""

from collections import deque
from random import Random
from typing import Annotated

from pydantic import Field

from metaroute import component


@component("acceptance")
class LateAcceptance:
    """Accepts a child no worse than its parent, or than the survivor of `length` contests ago."""

    def __init__(self, *, length: Annotated[int, Field(ge=1)] = 2000) -> None:
        self._survivors: deque[float] = deque(maxlen=length)

    def __call__(self, candidate: float, current: float, rng: Random) -> bool:
        accepted = candidate <= current or (
            bool(self._survivors) and candidate <= self._survivors[0]
        )
        self._survivors.append(candidate if accepted else current)
        return accepted
