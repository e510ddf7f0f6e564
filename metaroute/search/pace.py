"""Keeping to a time limit, whatever the case and the machine."""

import threading
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from time import perf_counter
from typing import TypeVar

from metaroute.kernels.costing.data import Hurry
from metaroute.search.budget import Budget

Item = TypeVar("Item")

_MOMENT, _GRACE = 0.05, 0.15  # seconds
_MOST_GROWTH = 8


class Pace:
    """Cuts work into short pieces. They follow the clock, so no outcome may depend on them."""

    def __init__(self) -> None:
        self._size = 1

    def pieces(self, items: Sequence[Item], budget: Budget) -> Iterator[Sequence[Item]]:
        """At least one. The rest are left out once the time is up, or the user has interrupted."""
        done = 0
        while done < len(items) and not (done and budget.is_out_of_time):
            piece, started = items[done : done + self._size], perf_counter()
            yield piece
            fitting = int(len(piece) * _MOMENT / (perf_counter() - started + 1e-9))
            self._size = max(1, min(fitting, _MOST_GROWTH * self._size))
            done += len(piece)


@contextmanager
def hurrying(budget: Budget, hurry: Hurry) -> Iterator[None]:
    """One call of a kernel may take long, so a thread tells it when the time is well over."""
    is_over = threading.Event()

    def watch() -> None:
        while not is_over.wait(_MOMENT):
            if budget.is_out_of_time:
                hurry.is_on = not is_over.wait(_GRACE)
                return

    watcher = threading.Thread(target=watch, daemon=True)
    watcher.start()
    try:
        yield
    finally:
        is_over.set()
        watcher.join()
        hurry.is_on = False
