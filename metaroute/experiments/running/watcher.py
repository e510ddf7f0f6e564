"""Telling the user how a batch of runs goes."""

import logging
from collections.abc import Callable
from typing import Protocol

from metaroute.experiments.running.jobs import Record


class Bar(Protocol):
    def show(self, share: float, text: str) -> None: ...


class Watcher:
    """With no `say`, it only logs warnings."""

    def __init__(self, bar: Bar | None = None, say: Callable[[str], None] | None = None) -> None:
        self._bar, self._say = bar, say
        self._total = self._done = self._failed = 0
        self._is_total_known, self._remarks = False, set[str]()

    def remark(self, text: str) -> None:
        """Each is made once."""
        if text not in self._remarks:
            self._remarks.add(text)
            (self._say or logging.getLogger("metaroute").warning)(text)

    def expect(self, total: int | None) -> None:
        """So many runs will come, in many batches. With None, each batch is announced again."""
        self._is_total_known = total is not None
        self._total, self._done, self._failed = total or 0, 0, 0

    def begun(self, to_run: int, stored: int) -> None:
        """Before any job of a batch starts."""
        if self._is_total_known:
            self._done += stored
            return
        if self._say and (to_run or not self._total):
            more = "more " if self._total else ""
            runs = "run" if to_run == 1 else "runs"
            self._say(f"{to_run:,} {more}{runs} to do; {stored:,} already stored.")
        self._total += to_run
        if to_run:
            self._show()

    def finished(self, label: str, record: Record) -> None:
        """After a job's record is stored."""
        self._done += 1
        if "error" in record:
            self._failed += 1
            if self._say:
                self._say(f"Failed: {label}: {record['error']}")
        self._show()

    def _show(self) -> None:
        failed = f", {self._failed} failed" if self._failed else ""
        if self._bar:
            self._bar.show(
                self._done / self._total, f"{self._done:,} of {self._total:,} runs{failed}"
            )
