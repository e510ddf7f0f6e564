"""Carrying out jobs on local processes or a Dask cluster. A crash costs only its own job."""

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
from metaroute.model.errors import InputError

Outcomes = Iterator[tuple[Job, Record]]

_ONE_THREAD = dict.fromkeys(("OPENBLAS_NUM_THREADS", "OMP_NUM_THREADS", "MKL_NUM_THREADS"), "1")
_CONNECT_SECONDS = 10
_RETRIES_AFTER_WORKER_LOSS = 1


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
            self._start(
                waiting
            )  # before the results are stored, so that no worker waits for the disk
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


class DaskExecutor:
    def __init__(self, address: str) -> None:
        try:
            import distributed
        except ImportError as error:
            raise InputError(
                "--scheduler needs dask.distributed; it comes with metaroute's 'cluster' extra"
            ) from error
        self._distributed = distributed
        try:
            self._client = distributed.Client(
                address, timeout=_CONNECT_SECONDS, set_as_default=False
            )
        except (OSError, ValueError) as error:
            raise InputError(f"--scheduler: cannot connect to {address}: {error}") from error

    def outcomes(self, jobs: Sequence[Job]) -> Outcomes:
        waiting = deque((job, 0) for job in jobs)
        running: dict[Any, tuple[Job, int]] = {}
        finishing = self._distributed.as_completed(loop=self._client.loop)
        while waiting or running:
            # Enough to keep a growing cluster busy, without sending every instance at once.
            room = (
                4 * max(16, sum(self._client.nthreads().values())) - len(running) if waiting else 0
            )
            for _ in range(min(room, len(waiting))):
                job, tries = waiting.popleft()
                future = self._client.submit(_carry_out_apart, job.parcel, job.seed, pure=False)
                running[future] = job, tries
                finishing.add(future)
            for future in finishing.next_batch():
                job, tries = running.pop(future)
                try:
                    yield job, future.result()
                except self._distributed.KilledWorker:
                    if tries < _RETRIES_AFTER_WORKER_LOSS:
                        waiting.append((job, tries + 1))
                    else:
                        yield job, failure(job, "every worker that took this run died")
                except Exception as error:
                    if future.status != "error":
                        raise InputError(
                            f"--scheduler: the connection was lost ({error}); run again to resume"
                        ) from error
                    yield job, failure(job, f"{type(error).__name__}: {error}")

    def close(self) -> None:
        self._client.close()


_child = threading.local()


def _carry_out_apart(parcel: Any, seed: int) -> Record:
    """In a child of the Dask worker: a crash spares the worker, and threads share no generator."""
    import multiprocessing

    job = Job(parcel, seed)
    if multiprocessing.current_process().daemon:  # as under a nanny; our child ends with us anyway
        multiprocessing.current_process()._config["daemon"] = False  # type: ignore[attr-defined]
    if not hasattr(_child, "executor"):
        _child.executor = LocalExecutor(1)
    ((_, record),) = _child.executor.outcomes([job])
    return record
