"""A plugin's penalty or satisfaction shape as a C function that kernels can call.

numba compiles it if it can. Otherwise the kernels call back into Python: slower, as right.
"""

import ctypes
import inspect
import warnings
from collections.abc import Callable
from math import inf
from types import FunctionType
from typing import Any

import numba

from metaroute.config.choice import Choice
from metaroute.kernels.costing.shapes import PLUGIN_ARGUMENTS
from metaroute.model.instance import Window

_FAILED = -1.0
_CALLBACK = ctypes.CFUNCTYPE(ctypes.c_double, *[ctypes.c_double] * PLUGIN_ARGUMENTS)
_compiled: dict[tuple[Any, str], Any] = {}


class PluginShape:
    """`checked` is the shape as the reference calls it, raising on a wrong answer."""

    def __init__(self, choice: Choice, checked: Callable[..., float]) -> None:
        self._choice, self._checked = choice, checked
        self._is_penalty = choice.component.kind == "penalty"
        self._error: BaseException | None = None
        key = (choice.component.target, repr(choice.options))
        if key not in _compiled:
            _compiled[key] = _compile(choice)
        self.is_compiled = _compiled[key] is not None
        self._callback = _CALLBACK(self._call_back)
        self.address = (
            _compiled[key].address
            if self.is_compiled
            else ctypes.cast(self._callback, ctypes.c_void_p).value
        )

    def _call(self, arguments: tuple[float, ...]) -> float:
        if self._is_penalty:
            return self._checked(*arguments[:2])
        return self._checked(arguments[0], Window(*arguments[1:]))

    def _call_back(self, *arguments: float) -> float:
        try:
            return self._call(arguments)
        except BaseException as error:  # it cannot pass through compiled code
            self._error = error
            return _FAILED

    def raise_failure(self, arguments: tuple[float, ...]) -> None:
        """Repeat in Python the call that failed, for an error with a line number."""
        if self._error is not None:
            raise self._error
        self._call(arguments)
        raise self._choice.component.error(f"failed for {arguments} once compiled")


def _compile(choice: Choice) -> Any:
    function = getattr(choice.component.target, "py_func", choice.component.target)
    if not isinstance(function, FunctionType):
        return None
    names = list(inspect.signature(function).parameters)[2:]
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            options = tuple(_frozen(choice.options[name]) for name in names)
            shape = numba.njit(boundscheck=True)(_all_positional(function))
            wrap = _penalty_wrapper if choice.component.kind == "penalty" else _satisfaction_wrapper
            return numba.cfunc(numba.float64(*[numba.float64] * PLUGIN_ARGUMENTS))(
                wrap(shape, options)
            )
    except Exception:  # numba refuses code in many ways
        return None


def _all_positional(function: FunctionType) -> FunctionType:
    """numba cannot fill keyword-only parameters."""
    code = function.__code__
    code = code.replace(co_argcount=code.co_argcount + code.co_kwonlyargcount, co_kwonlyargcount=0)
    return FunctionType(code, function.__globals__, function.__name__, None, function.__closure__)


def _frozen(option: Any) -> Any:
    return tuple(map(_frozen, option)) if isinstance(option, list) else option


def _penalty_wrapper(shape: Any, options: tuple[Any, ...]) -> Callable[..., float]:
    def call(violation: float, rate: float, _c: float, _d: float, _e: float, _f: float) -> float:
        arguments = (violation, rate) + options  # noqa: RUF005 (numba cannot unpack into a tuple)
        try:
            value = float(shape(*arguments))
        except Exception:
            return _FAILED
        return value if 0 <= value < inf else _FAILED

    return call


def _satisfaction_wrapper(shape: Any, options: tuple[Any, ...]) -> Callable[..., float]:
    def call(
        start: float, earliest: float, best_from: float, best_to: float, latest: float, alpha: float
    ) -> float:
        window = Window(earliest, best_from, best_to, latest, alpha)
        arguments = (start, window) + options  # noqa: RUF005
        try:
            value = float(shape(*arguments))
        except Exception:
            return _FAILED
        return value if 0 <= value <= 1 else _FAILED

    return call
