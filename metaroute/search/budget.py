"""How much of a search is left, and why it stopped."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from math import inf
from time import perf_counter
from typing import Any

from metaroute.config.keys.settings import StopSettings
from metaroute.extension.choice import Choice

DEFAULT_EVALUATIONS = 200_000
INTERRUPTED = "interrupted"
_HALFWAY_GENERATION = 100  # of a loop that has no known end


class Budget:
    _paused_at: float | None = None

    def __init__(self, limits: StopSettings) -> None:
        self.limits = limits
        self.rules: list[tuple[Choice, Callable[[], bool]]] = []  # further reasons to stop
        self.head_start = 0.0  # seconds that were spent on the case before the clock could start
        self.restart()

    def restart(self) -> None:
        self.generation = self.evaluations = self.improvement_evaluations = 0
        self.idle_generations = 0  # in a row, without a changed child
        self.stopped_by: str | None = None
        self.start_clock()

    def start_clock(self) -> None:
        self._started = perf_counter() - self.head_start

    @contextmanager
    def paused(self) -> Iterator[None]:
        """For a kernel whose need shows only during the search: compiling is not on the clock."""
        if self._paused_at is not None:
            yield
            return
        self._paused_at = before = perf_counter()
        try:
            yield
        finally:
            self._started += perf_counter() - before
            self._paused_at = None

    @property
    def is_open_ended(self) -> bool:
        return not (self.limits.evaluations or self.limits.seconds or self.limits.generations)

    def default_to(self, **limits: float) -> None:
        """The budget to use if the config sets none."""
        if self.is_open_ended:
            self.limits = self.limits.model_copy(update=limits)

    @property
    def seconds(self) -> float:
        return (self._paused_at or perf_counter()) - self._started

    @property
    def is_out_of_time(self) -> bool:
        """The two reasons to stop that never make a repeatable search differ."""
        return self.stopped_by == INTERRUPTED or self.seconds >= (self.limits.seconds or inf)

    @property
    def spent(self) -> float:
        """The share of the budget in evaluations or seconds that is used."""
        evaluations, seconds = self.limits.evaluations or inf, self.limits.seconds or inf
        return min(1.0, max(self.evaluations / evaluations, self.seconds / seconds))

    @property
    def progress(self) -> float:
        """From 0 to 1, by whichever budget is nearest its end."""
        if self.is_open_ended:
            return self.generation / (self.generation + _HALFWAY_GENERATION)
        return max(self.spent, min(1.0, self.generation / (self.limits.generations or inf)))

    @property
    def evaluations_left(self) -> float:
        return (self.limits.evaluations or inf) - self.evaluations

    def count_improvement(self, evaluations: int) -> None:
        self.evaluations += evaluations
        self.improvement_evaluations += evaluations

    def stop(self, reason: str) -> None:
        self.stopped_by = self.stopped_by or reason

    def interrupt(self) -> None:
        """It counts even if the search had come to its end."""
        self.stopped_by = INTERRUPTED

    def check(self, best: float, last_improved: int) -> None:
        """Stop if a limit is reached. `best` is the least feasible objective so far."""
        limits = self.limits
        if limits.target is not None and best <= limits.target:
            self.stop("target")
        elif limits.evaluations and self.evaluations >= limits.evaluations:
            self.stop("evaluations")
        elif limits.seconds and self.seconds >= limits.seconds:
            self.stop("seconds")
        elif limits.generations and self.generation > limits.generations:
            self.stop("generations")
        elif limits.stagnation and self.generation - last_improved > limits.stagnation:
            self.stop("stagnation")

    def __getstate__(self) -> dict[str, Any]:
        """The clock's zero differs between processes, so a copy goes on from the time elapsed."""
        return vars(self) | {"_started": self.seconds}

    def __setstate__(self, state: dict[str, Any]) -> None:
        vars(self).update(state, _started=perf_counter() - state["_started"])
