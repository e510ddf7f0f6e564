"""Printing: results on standard output, progress and errors on standard error."""

import json
import os
import sys
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, redirect_stdout
from pathlib import Path
from typing import Any

from rich import box
from rich.console import Console
from rich.progress import BarColumn, Progress, TaskProgressColumn, TextColumn, TimeRemainingColumn
from rich.table import Table

from metaroute.io.files import shown

_WIDTH_WHEN_PIPED = 200


def _console(stderr: bool = False) -> Console:
    """With no markup: users' text stays text."""
    piped = not (sys.stderr if stderr else sys.stdout).isatty()
    return Console(
        stderr=stderr,
        markup=False,
        highlight=False,
        emoji=False,
        width=_WIDTH_WHEN_PIPED if piped else None,
    )


def say(text: str) -> None:
    print(text, file=sys.stderr, flush=True)


def announce_compiling() -> None:
    say("Compiling the kernels. This happens once, and takes up to a minute.")


def print_table(
    header: Sequence[str], rows: Sequence[Sequence[Any]], text_columns: int = 1
) -> None:
    table = Table(box=box.SIMPLE_HEAD, pad_edge=False, collapse_padding=True)
    for at, title in enumerate(header):
        table.add_column(title, justify="left" if at < text_columns else "right", overflow="fold")
    for row in rows:
        table.add_row(*map(str, row))
    _console().print(table)


def print_json(data: dict[str, Any]) -> None:
    print(json.dumps(data, indent=1))


def print_saved(folder: Path, paths: Sequence[Path]) -> None:
    say(
        f"Saved in {shown(folder)}:"
        f" {', '.join(path.name for path in paths if path.parent == folder)}"
    )


@contextmanager
def output_to_stderr() -> Iterator[None]:
    """Keep what plugins and compiled solvers print out of the results."""
    sys.stdout.flush()
    original = os.dup(1)
    os.dup2(2, 1)
    try:
        with redirect_stdout(sys.stderr):
            yield
    finally:
        if os.name == "posix":
            import ctypes

            ctypes.CDLL(None).fflush(None)  # C buffers would empty after the switch back
        os.dup2(original, 1)
        os.close(original)


class ProgressBar:
    """A bar with the time left on a terminal; elsewhere, a line for each fifth."""

    def __init__(self) -> None:
        console = _console(stderr=True)
        columns = (
            BarColumn(),
            TaskProgressColumn(),
            TimeRemainingColumn(),
            TextColumn("{task.description}", markup=False),
        )
        self._bar = Progress(
            *columns,
            console=console,
            transient=True,
            refresh_per_second=5,
            disable=not console.is_terminal,
        )
        self._task = self._bar.add_task("", total=1.0)
        self._fifths = 0

    def __enter__(self) -> "ProgressBar":
        return self

    def __exit__(self, *_: object) -> None:
        if self._bar.live.is_started:
            self._bar.stop()

    def show(self, share: float, text: str) -> None:
        self._bar.start()
        self._bar.update(self._task, completed=share, description=text)
        if self._bar.disable and int(5 * share) > self._fifths:
            self._fifths, left = int(5 * share), self._bar.tasks[0].time_remaining
            say(f"{share:4.0%}  {text}" + (f", {left:.0f} s left" if left else ""))
