"""How long a run may take, and ending a plugin's call that alone takes longer."""

import ctypes
import signal
import sys
import threading
from collections.abc import Container, Iterator
from contextlib import contextmanager
from math import inf
from time import monotonic
from traceback import walk_stack
from types import CodeType, FrameType

from metaroute.config.case import Case
from metaroute.extension.choice import plugins_among
from metaroute.interrupts import HALT

SPARE_SECONDS = 20.0  # for a run, beyond twice its limit: a kernel may compile, off the clock
_CALLS_SHARE = 0.5  # of that, for one call of any plugin but a whole algorithm
_SPARE_PER_PLACE = 0.01  # and a large case takes a while to start and to cost
_POLL_SECONDS = 0.25
_SLOW_TO_LOAD = ("numba.", "importlib.")


class _Overdue(BaseException):
    """No `Exception`, or a trial on samples would pass over it and try the next."""


def allowed_seconds(case: Case, limit: float | None, spare: float) -> float:
    return 2 * (limit or inf) + spare + _SPARE_PER_PLACE * len(case.instance.places)


@contextmanager
def calls_watched(case: Case) -> Iterator[None]:
    """Under a time limit, a call that takes far too long ends with a `PluginError`."""
    owners = {code: each for each in plugins_among(case.config.choices) for code in each.codes}
    limit = case.config.stop.seconds
    if not owners or not limit:
        yield
        return
    is_over, thread, ended = threading.Event(), threading.get_ident(), list[CodeType]()

    def allowed(code: CodeType) -> float:
        is_whole_run = code in owners and owners[code].kind == "algorithm"
        return allowed_seconds(case, limit, SPARE_SECONDS * (1 if is_whole_run else _CALLS_SHARE))

    def watch() -> None:
        in_plugin, in_kernel = _Stopwatch(), _Stopwatch()
        while not is_over.wait(_POLL_SECONDS):
            stack = _stack_of(thread)
            if _is_loading(stack, owners):
                stack = []
            call = next((each for each in stack if each.f_code in owners), None)
            if call and in_plugin.seconds_in(call) > allowed(call.f_code):
                ended.append(call.f_code)
                _raise_in(thread)
                in_plugin = _Stopwatch()
            if stack and in_kernel.seconds_in(stack[0], stack[0].f_lasti) > allowed(
                stack[0].f_code
            ):
                HALT.value = 1

    watcher = threading.Thread(target=watch, daemon=True)
    try:
        with _sleeps_breakable():
            watcher.start()
            try:
                yield
            finally:
                is_over.set()
                watcher.join()
                HALT.value = 0
    except _Overdue:
        cause = f"was ended after {allowed(ended[-1]):.0f} s in one call, far past the time limit"
        raise owners[ended[-1]].error(cause) from None


class _Stopwatch:
    def __init__(self) -> None:
        self._place: tuple[object, ...] = ()
        self._seconds, self._last_look = 0.0, monotonic()

    def seconds_in(self, *place: object) -> float:
        """How long it has been seen there. A gap between looks, as on a laptop asleep, is short."""
        passed, self._last_look = monotonic() - self._last_look, monotonic()
        self._seconds = (
            self._seconds + min(passed, 4 * _POLL_SECONDS) if place == self._place else 0
        )
        self._place = place
        return self._seconds


def _stack_of(thread: int) -> list[FrameType]:
    """The innermost frame first."""
    top = sys._current_frames().get(thread)
    return [frame for frame, _ in walk_stack(top)] if top else []


def _is_loading(stack: list[FrameType], plugins: Container[CodeType]) -> bool:
    """Compiling and importing take their time, and so may a plugin's `__init__`, to read data."""
    return any(
        (frame.f_code in plugins and frame.f_code.co_name == "__init__")
        or f"{frame.f_globals.get('__name__')}.".startswith(_SLOW_TO_LOAD)
        for frame in stack
    )


def _raise_in(thread: int) -> None:
    ctypes.pythonapi.PyThreadState_SetAsyncExc(ctypes.c_ulong(thread), ctypes.py_object(_Overdue))
    if sys.platform != "win32" and signal.getsignal(signal.SIGURG) is _wake:
        signal.pthread_kill(thread, signal.SIGURG)


def _wake(*_: object) -> None:
    """Running it lets the exception that is on its way come through."""


@contextmanager
def _sleeps_breakable() -> Iterator[None]:
    """A thread that waits for a lock or a pipe sees an exception only if a signal wakes it."""
    is_main = threading.current_thread() is threading.main_thread()
    if sys.platform == "win32" or not is_main or signal.getsignal(signal.SIGURG) != signal.SIG_DFL:
        yield
        return
    signal.signal(signal.SIGURG, _wake)
    try:
        yield
    finally:
        signal.signal(signal.SIGURG, signal.SIG_DFL)
