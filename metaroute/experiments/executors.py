"""Carrying out jobs on local processes. A crash costs only its own job."""

import os
import signal
import threading
import time
from collections import deque
from collections.abc import Iterator, Sequence
from concurrent.futures import FIRST_COMPLETED, Future, wait
from typing import Any

import loky

from metaroute.experiments.jobs import Job, Record, carry_out, failure

Outcomes = Iterator[tuple[Job, Record]]

_ONE_THREAD = dict.fromkeys(("OPENBLAS_NUM_THREADS", "OMP_NUM_THREADS", "MKL_NUM_THREADS"), "1")


class LocalExecutor:
    """Each worker is a pool of its own, since one dead process breaks a whole pool."""

    def __init__(self, workers: int | None) -> None:
        self.workers = workers or loky.cpu_count()
        self._idle: list[Any] = []
        self._earlier_threads = set(threading.enumerate())
        self._busy: dict[Future[Record], tuple[Any, Job]] = {}

    def outcomes(self, jobs: Sequence[Job]) -> Outcomes:
        waiting = deque(jobs)
        self._start(waiting)
        while self._busy:
            finished = [
                self._collect(future)
                for future in wait(self._busy, return_when=FIRST_COMPLETED).done
            ]
            self._start(waiting)  # first, so that no worker waits while the results are stored
            yield from finished

    def _start(self, waiting: deque[Job]) -> None:
        while waiting and len(self._busy) < self.workers:
            pool = (
                self._idle.pop()
                if self._idle
                else loky.ProcessPoolExecutor(
                    1, initializer=_serve, initargs=(os.getpid(),), env=_ONE_THREAD
                )
            )
            try:
                future = pool.submit(carry_out, waiting[0])
            except loky.BrokenProcessPool:  # it died while idle
                continue
            self._busy[future] = pool, waiting.popleft()

    def _collect(self, future: Future[Record]) -> tuple[Job, Record]:
        pool, job = self._busy.pop(future)
        if error := future.exception():
            pool.shutdown(wait=False, kill_workers=True)
            code = str(error).partition("The exit codes of the workers are")[2].split("\n")[0]
            return job, failure(job, f"the worker process crashed{code}")
        self._idle.append(pool)
        return job, future.result()

    def close(self) -> None:
        for pool, _ in self._busy.values():
            pool.shutdown(kill_workers=True)
        for pool in self._idle:
            pool.shutdown(kill_workers=True)
        # These free the pools' semaphores; exiting before they have done so prints a leak warning.
        for thread in set(threading.enumerate()) - self._earlier_threads:
            if thread.name == "QueueFeederThread":
                thread.join(timeout=1)


def _serve(driver: int) -> None:
    """Leave Ctrl-C to the driver, and do not outlive it."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)

    def watch() -> None:
        while os.getppid() == driver:
            time.sleep(0.5)
        os._exit(1)

    if os.name == "posix":
        threading.Thread(target=watch, daemon=True).start()
