"""Ending a worker whose run is far past its time limit, whatever code it is stuck in."""

import faulthandler
import re
import tempfile
import uuid
from contextlib import suppress
from pathlib import Path

from metaroute.experiments.running.jobs import Job, Record, carry_out
from metaroute.extension.user_code import is_library
from metaroute.search import patience
from metaroute.search.run import Run

_LONGEST_SECONDS = 2e6  # a timer on Windows cannot count much further


class Deadline:
    """The driver makes it, the worker keeps it, and a file tells the driver where it struck."""

    def __init__(self) -> None:
        self._stacks = Path(tempfile.gettempdir(), f"metaroute-{uuid.uuid4().hex}.txt")
        self._spare = patience.SPARE_SECONDS

    def carry_out(self, job: Job) -> Record:
        """faulthandler's timer needs no Python, which compiled code may never come back to."""

        def begin(run: Run) -> None:
            allowed = patience.allowed_seconds(run.case, run.budget.limits.seconds, self._spare)
            if allowed < _LONGEST_SECONDS:
                faulthandler.dump_traceback_later(allowed, file=file, exit=True)

        try:
            with self._stacks.open("w") as file:
                return carry_out(job, begin)
        finally:
            faulthandler.cancel_dump_traceback_later()
            self.discard()

    def overrun(self) -> str:
        """Why the worker has died, if this ended it."""
        stacks = ""
        with suppress(OSError):
            stacks = self._stacks.read_text(errors="replace")
        self.discard()
        if not (timeout := re.match(r"Timeout \((\d+):(\d+):(\d+)", stacks)):
            return ""
        seconds = sum(int(part) * 60**at for at, part in enumerate(reversed(timeout.groups())))
        places = re.findall(r'File "(.*)", line (\d+)', stacks)
        own = (f"{file}, line {line}" for file, line in places if not is_library(file))
        return (
            f"it was ended after {seconds} s, far past its time limit, in"
            f" {next(own, 'compiled code, perhaps an endless plugin')}"
        )

    def discard(self) -> None:
        with suppress(OSError):
            self._stacks.unlink()
