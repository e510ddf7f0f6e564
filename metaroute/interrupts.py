"""Ctrl-C. Python's handlers wait for compiled code to return, so a thread listens as well."""

import ctypes
import os
import signal
import socket
import sys
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from typing import Any, NoReturn

# While it is set, the `while` loops of compiled plugins end with an error.
HALT = ctypes.c_int32(0)

_PATIENCE = 0.5  # seconds, before each harder way to stop
_BUSY = b"\nStopping as soon as compiled code returns. Ctrl-C again quits without a plan.\n"
_STUCK = b"\nInterrupted: compiled code did not return, so there is no plan to show.\n"

_bells = set[int]()  # the sockets of our own listeners


@contextmanager
def graceful_interrupt(stop: Callable[[], None]) -> Iterator[None]:
    """Ctrl-C calls `stop`. If the block does not end soon after, KeyboardInterrupt follows."""
    calls, signals, is_over = 0, 0, threading.Event()

    def handle(*_: object) -> None:
        nonlocal calls
        calls += 1
        stop()
        if max(calls, signals) > 1 and not is_over.is_set():
            is_over.set()
            raise KeyboardInterrupt

    def follow_up() -> None:
        """The second signal is its own, unless the user was quicker."""
        nonlocal signals
        signals += 1
        stop()
        if signals == 1 and not is_over.wait(_PATIENCE):
            _interrupt_main_thread()
        elif signals == 2:
            HALT.value = 1
            if not is_over.wait(_PATIENCE / 2):
                os.write(2, _BUSY)
        elif signals > 2 and not is_over.wait(_PATIENCE):
            _quit(_STUCK)

    try:
        with _handling(handle, follow_up):
            try:
                yield
            finally:
                is_over.set()
    finally:
        if signals > 1:
            HALT.value = 0


@contextmanager
def prompt_interrupt() -> Iterator[None]:
    """For a whole command: Ctrl-C ends it even while a kernel compiles."""
    is_heard, usual_hook = threading.Event(), sys.unraisablehook

    def handle(*_: object) -> None:
        is_heard.set()
        raise KeyboardInterrupt

    def follow_up() -> None:
        if not is_heard.wait(_PATIENCE):
            _quit(b"\nInterrupted.\n")

    def hook(unraisable: Any) -> None:
        """The compiler calls back into Python, where an exception has nowhere to go."""
        if unraisable.exc_type is KeyboardInterrupt:
            _quit(b"\nInterrupted.\n")
        usual_hook(unraisable)

    sys.unraisablehook = hook
    try:
        with _handling(handle, follow_up):
            yield
    finally:
        sys.unraisablehook = usual_hook


def _interrupt_main_thread() -> None:
    """By a real signal, which also ends a sleep."""
    if sys.platform == "win32":
        signal.raise_signal(signal.SIGINT)
    else:
        signal.pthread_kill(threading.main_thread().ident or 0, signal.SIGINT)


def _quit(message: bytes) -> NoReturn:
    """Saving is safe against this, and workers end when their driver does."""
    show_cursor = b"\x1b[?25h" * os.isatty(2)  # which a progress bar hides
    os.write(2, show_cursor + message)
    os._exit(130)


@contextmanager
def _handling(handle: Callable[..., None], follow_up: Callable[[], None]) -> Iterator[None]:
    """On each Ctrl-C, Python calls `handle` when it can, and a thread `follow_up` at once."""
    previous = signal.getsignal(signal.SIGINT)
    is_main = threading.current_thread() is threading.main_thread()
    if not is_main or previous in (signal.SIG_IGN, None):
        yield
        return
    listener, bell = socket.socketpair()
    bell.setblocking(False)
    _bells.add(bell.fileno())
    signal.signal(signal.SIGINT, handle)
    earlier = signal.set_wakeup_fd(bell.fileno())

    def listen() -> None:
        while numbers := listener.recv(64):
            if earlier >= 0 and earlier not in _bells:  # an event loop's
                with suppress(OSError):
                    os.write(earlier, numbers)
            for _ in range(numbers.count(signal.SIGINT)):
                follow_up()

    thread = threading.Thread(target=listen, daemon=True)
    thread.start()
    try:
        yield
    finally:
        _bells.discard(bell.fileno())
        with listener, bell:
            signal.set_wakeup_fd(earlier)
            bell.shutdown(socket.SHUT_WR)
            thread.join()
        signal.signal(signal.SIGINT, previous)
