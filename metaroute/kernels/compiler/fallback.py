"""Doing without a shortcut through numba's private code, once a new numba has changed that code."""

import logging
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import numba


class Shortcut:
    """It only makes things quicker: numba's stock way gives the same results."""

    def __init__(self, purpose: str, cost: str) -> None:
        self._purpose, self._cost, self.fits = purpose, cost, True

    @contextmanager
    def tried(self) -> Iterator[None]:
        """Any error in the block gives the shortcut up, with a note."""
        try:
            yield
        except Exception as error:
            if self.fits:
                cause = f"{type(error).__name__}: {error}".splitlines()[0]
                logging.getLogger("metaroute").warning(
                    f"metaroute's way to {self._purpose} does not fit numba {numba.__version__}"
                    f" ({cause:.120}), so numba's stock way is used: {self._cost}, with the same"
                    " results."
                )
            self.fits = False


def require(owner: Any, *names: str) -> None:
    """Overriding a name that numba no longer has would do nothing, and go unnoticed."""
    for name in names:
        getattr(owner, name)


QUICK_COMPILING = Shortcut("compile quickly", "the first search starts several times later")
CACHING = Shortcut("keep compiled kernels", "each run compiles them again")
