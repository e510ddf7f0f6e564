"""A progress bar in a notebook's cell. It needs no widgets."""

import sys
from collections.abc import Iterator
from contextlib import contextmanager
from html import escape
from time import perf_counter
from typing import Any

_SECONDS_BETWEEN = 0.3  # and before the first, so that a loop of short searches shows none


class NotebookBar:
    def __init__(self) -> None:
        self._handle: Any = None
        self._shown_at = perf_counter()

    def show(self, share: float, text: str) -> None:
        if perf_counter() - self._shown_at < _SECONDS_BETWEEN:
            return
        from IPython.display import display

        bar = f'<progress value="{share:.3f}"></progress> {escape(text)}'
        content = {"text/html": bar, "text/plain": text}
        if self._handle:
            self._handle.update(content, raw=True)
        else:
            self._handle = display(content, raw=True, display_id=True)
        self._shown_at = perf_counter()

    def clear(self) -> None:
        if self._handle:
            self._handle.update({"text/plain": ""}, raw=True)


@contextmanager
def notebook_bar() -> Iterator[NotebookBar | None]:
    """None outside a notebook."""
    get_shell = getattr(sys.modules.get("IPython"), "get_ipython", lambda: None)
    bar = NotebookBar() if hasattr(get_shell(), "kernel") else None
    try:
        yield bar
    finally:
        if bar:
            bar.clear()
