"""Carrying out jobs on a Dask cluster."""

import logging
import multiprocessing
import threading
import time
from collections import deque
from collections.abc import Callable, Sequence
from contextlib import suppress
from typing import Any

from metaroute.experiments.running.executors import LocalExecutor, Outcomes
from metaroute.experiments.running.jobs import Job, Record, failure
from metaroute.model.errors import InputError

_CONNECT_SECONDS = 10
_POLL_SECONDS, _CENSUS_SECONDS = 0.02, 2.0
_RETRIES_AFTER_WORKER_LOSS = 1
_LOGGERS = ("distributed", "tornado", "asyncio")  # they log a lost connection with tracebacks


class DaskExecutor:
    """`remark` is told when there is no worker."""

    def __init__(self, address: str, remark: Callable[[str], None]) -> None:
        try:
            import distributed
        except ImportError as error:
            raise InputError(
                "--scheduler needs dask.distributed; it comes with metaroute's 'cluster' extra"
            ) from error
        self._distributed, self._address, self._remark = distributed, address, remark
        try:
            self._client = distributed.Client(
                address, timeout=_CONNECT_SECONDS, set_as_default=False
            )
        except (OSError, ValueError) as error:
            raise InputError(f"--scheduler: cannot connect to {address}: {error}") from error
        self._levels = {logger: logger.level for logger in _loggers()}
        for logger in self._levels:
            logger.setLevel(logging.CRITICAL + 1)
        self._threads, self._counted_at = -1, -_CENSUS_SECONDS

    def outcomes(self, jobs: Sequence[Job]) -> Outcomes:
        waiting = deque((job, 0) for job in jobs)
        running: dict[Any, tuple[Job, int]] = {}
        while waiting or running:
            try:
                finished = self._advance(waiting, running)
            except Exception as error:  # a lost scheduler shows in many ways
                raise InputError(
                    f"--scheduler: the connection to {self._address} was lost. Finished runs are"
                    " kept; run again to resume"
                ) from error
            yield from finished

    def _advance(
        self, waiting: deque[tuple[Job, int]], running: dict[Any, tuple[Job, int]]
    ) -> list[tuple[Job, Record]]:
        self._count_workers()
        # Enough to keep a growing cluster busy, without sending every instance at once.
        while waiting and len(running) < 4 * max(16, self._threads):
            job, tries = waiting.popleft()
            future = self._client.submit(_carry_out_apart, job.parcel, job.seed, pure=False)
            running[future] = job, tries
        finished = []
        for future in [each for each in running if each.done()]:
            job, tries = running.pop(future)
            try:
                finished.append((job, future.result()))
            except self._distributed.KilledWorker:
                if tries < _RETRIES_AFTER_WORKER_LOSS:
                    waiting.append((job, tries + 1))
                else:
                    finished.append((job, failure(job, "every worker that took this run died")))
            except Exception as error:
                if future.status != "error":
                    raise
                finished.append((job, failure(job, f"{type(error).__name__}: {error}")))
        time.sleep(0 if finished else _POLL_SECONDS)
        return finished

    def _count_workers(self) -> None:
        if time.monotonic() - self._counted_at < _CENSUS_SECONDS:
            return
        before, self._threads = self._threads, sum(self._client.nthreads().values())
        self._counted_at = time.monotonic()
        if before and not self._threads:
            self._remark(f"The cluster at {self._address} has no workers; waiting for some.")

    def close(self) -> None:
        with suppress(Exception):  # there may be nothing left to close
            self._client.close(timeout=2)
        for logger, level in self._levels.items():
            logger.setLevel(level)


def _loggers() -> list[logging.Logger]:
    names = [name for name in logging.root.manager.loggerDict if name.split(".")[0] in _LOGGERS]
    return list(map(logging.getLogger, names))


_child = threading.local()


def _carry_out_apart(parcel: Any, seed: int) -> Record:
    """In a child of the Dask worker: a crash spares the worker, and threads share no generator."""
    job = Job(parcel, seed)
    if multiprocessing.current_process().daemon:  # as under a nanny; our child ends with us anyway
        multiprocessing.current_process()._config["daemon"] = False  # type: ignore[attr-defined]
    if not hasattr(_child, "executor"):
        _child.executor = LocalExecutor(1)
    ((_, record),) = _child.executor.outcomes([job])
    return record
