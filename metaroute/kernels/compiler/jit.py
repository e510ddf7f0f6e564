"""How kernels are compiled and cached."""

import gc
import hashlib
import os
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
from numba.core import event

from metaroute.kernels.compiler.linking import Entry, LinkOnly

Function = TypeVar("Function", bound=Callable[..., Any])

_config: Any = numba.config  # its attributes are made at run time
# Kernels never allocate, so reference counting is off. They never meet NaN, but do use infinity.
_OPTIONS: dict[str, Any] = {
    "_nrt": False,
    "error_model": "numpy",
    "fastmath": {"nnan", "nsz"},
    "no_cfunc_wrapper": True,
}


def _cache_folder() -> str:
    """Named by all kernel sources: numba alone misses a change to a callee in another file."""
    sources = b"".join(
        path.read_bytes() for path in sorted(Path(__file__).parents[1].rglob("*.py"))
    )
    digest = hashlib.sha256(sources + str(_config.BOUNDSCHECK).encode()).hexdigest()[:16]
    user_cache = os.environ.get("XDG_CACHE_HOME") or os.path.expanduser("~/.cache")
    return os.path.join(_config.CACHE_DIR or user_cache, "metaroute", digest)


_CACHE_FOLDER = _cache_folder()


def entry(function: Function) -> Function:
    """A kernel that Python calls. Its machine code is kept on disk."""
    users_folder, _config.CACHE_DIR = _config.CACHE_DIR, _CACHE_FOLDER
    try:
        return _compiled_once(function, cache=True, nogil=True, pipeline_class=Entry)
    except RuntimeError:  # no folder is writable
        return _compiled_once(function, nogil=True, pipeline_class=Entry)
    finally:
        _config.CACHE_DIR = users_folder


def kernel(function: Function) -> Function:
    """A kernel that only other kernels call."""
    return _compiled_once(function, no_cpython_wrapper=True, pipeline_class=LinkOnly)


def inline(function: Function) -> Function:
    """A kernel small and hot enough to be copied into its callers, with all that it calls."""
    return _compiled_once(
        function, no_cpython_wrapper=True, pipeline_class=LinkOnly, forceinline=True
    )


def _compiled_once(function: Function, **options: Any) -> Function:
    dispatcher: Any = numba.njit(**_OPTIONS, **options)(function)
    specialise = dispatcher.get_call_template

    # numba would compile it again for every literal argument and every width of integer.
    def widened(arguments: Any, keywords: Any) -> Any:
        wide = [numba.int64 if isinstance(a, numba.types.Integer) else a for a in arguments]
        return specialise([numba.types.unliteral(argument) for argument in wide], keywords)

    dispatcher.get_call_template = widened
    return cast(Function, dispatcher)


@contextmanager
def on_first_compile(announce: Callable[[], None]) -> Iterator[None]:
    """Call `announce` once if a kernel has to be compiled inside the block."""

    class Listener(event.Listener):
        announced = False

        def on_start(self, started: Any) -> None:
            module = started.data["dispatcher"].py_func.__module__ or ""
            if not self.announced and module.startswith("metaroute.kernels."):
                self.announced = True
                announce()

        def on_end(self, ended: Any) -> None:
            """Only the start matters."""

    with event.install_listener("numba:compile", Listener()):
        yield


def precompile(function: Any, *examples: Any) -> Callable[..., float]:
    """Compile or load an entry for arguments like these, without running it.

    Returns that version of it, which is quicker to call since it looks at no types.
    """
    collects = gc.isenabled()
    gc.disable()  # it would scan the compiler's many objects again and again
    try:
        return function.compile(tuple(numba.typeof(example) for example in examples))
    finally:
        if collects:
            gc.enable()
