"""Carrying out jobs on local processes. A crash costs only its own job."""

import os
import signal
import threading
from collections import deque
from collections.abc import Iterator, Sequence
from concurrent.futures import FIRST_COMPLETED, Future, wait
from contextlib import suppress
from multiprocessing import Pipe
from typing import Any

import loky

from metaroute.experiments.running.deadline import Deadline
from metaroute.experiments.running.jobs import Job, Record, failure

Outcomes = Iterator[tuple[Job, Record]]

_ONE_THREAD = dict.fromkeys(("OPENBLAS_NUM_THREADS", "OMP_NUM_THREADS", "MKL_NUM_THREADS"), "1")
_POLL_SECONDS = 0.2  # on Windows, Ctrl-C does not end a wait


class LocalExecutor:
    """Each worker is a pool of its own, since one dead process breaks a whole pool."""

    def __init__(self, workers: int | None) -> None:
        self.workers = workers or loky.cpu_count()
        self._idle: list[Any] = []
        self._earlier_threads = set(threading.enumerate())
        self._busy: dict[Future[Record], tuple[Any, Job, Deadline]] = {}
        self._lifeline = Pipe(duplex=False)  # the system closes our end, however we die

    def outcomes(self, jobs: Sequence[Job]) -> Outcomes:
        waiting = deque(jobs)
        self._start(waiting)
        while self._busy:
            finished = list(
                map(self._collect, wait(self._busy, _POLL_SECONDS, FIRST_COMPLETED).done)
            )
            self._start(waiting)  # first, so that no worker waits while the results are stored
            yield from finished

    def _start(self, waiting: deque[Job]) -> None:
        while waiting and len(self._busy) < self.workers:
            pool = (
                self._idle.pop()
                if self._idle
                else loky.ProcessPoolExecutor(
                    1, initializer=_serve, initargs=self._lifeline[:1], env=_ONE_THREAD
                )
            )
            deadline = Deadline()
            try:
                future = pool.submit(deadline.carry_out, waiting[0])
            except loky.BrokenProcessPool:  # it died while idle
                continue
            self._busy[future] = pool, waiting.popleft(), deadline

    def _collect(self, future: Future[Record]) -> tuple[Job, Record]:
        pool, job, deadline = self._busy.pop(future)
        if error := future.exception():
            pool.shutdown(wait=False, kill_workers=True)
            code = str(error).partition("The exit codes of the workers are")[2].split("\n")[0]
            return job, failure(job, deadline.overrun() or f"the worker process crashed{code}")
        self._idle.append(pool)
        return job, future.result()

    def close(self) -> None:
        for pool, _, deadline in self._busy.values():
            pool.shutdown(kill_workers=True)
            deadline.discard()
        for pool in self._idle:
            pool.shutdown(kill_workers=True)
        for end in self._lifeline:
            end.close()
        # These free the pools' semaphores; exiting before they have done so prints a leak warning.
        for thread in set(threading.enumerate()) - self._earlier_threads:
            if thread.name == "QueueFeederThread":
                thread.join(timeout=1)


def _serve(lifeline: Any) -> None:
    """Leave Ctrl-C to the driver, and do not outlive it."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)

    def watch() -> None:
        with suppress(EOFError, OSError):
            lifeline.recv()
        os._exit(1)

    threading.Thread(target=watch, daemon=True).start()
