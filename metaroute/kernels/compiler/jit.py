"""How kernels are compiled."""

import gc
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any, TypeVar, cast

import numba
from numba.core import event

from metaroute.kernels.compiler.cache import KernelCache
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


@contextmanager
def _jit_enabled() -> Iterator[None]:
    """Kernels work on raw memory and cannot run as Python: NUMBA_DISABLE_JIT is for plugins."""
    users, _config.DISABLE_JIT = _config.DISABLE_JIT, False
    try:
        yield
    finally:
        _config.DISABLE_JIT = users


def entry(function: Function) -> Function:
    """A kernel that Python calls. Its machine code is kept on disk."""
    dispatcher: Any = _compiled_once(function, nogil=True, pipeline_class=Entry)
    dispatcher._cache = KernelCache(function)
    dispatcher.compile = _jit_enabled()(dispatcher.compile)
    return cast(Function, dispatcher)


def kernel(function: Function) -> Function:
    """A kernel that only other kernels call."""
    return _compiled_once(function, no_cpython_wrapper=True, pipeline_class=LinkOnly)


def inline(function: Function) -> Function:
    """A kernel small and hot enough to be copied into its callers, with all that it calls."""
    return _compiled_once(
        function, no_cpython_wrapper=True, pipeline_class=LinkOnly, forceinline=True
    )


def _compiled_once(function: Function, **options: Any) -> Function:
    with _jit_enabled():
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


def address_of(function: Any, *examples: Any) -> int:
    """Of an entry's machine code, for arguments like these."""
    precompile(function, *examples)
    compiled = function.overloads[tuple(numba.typeof(example) for example in examples)]
    return compiled.library.get_pointer_to_function(compiled.fndesc.llvm_func_name)
