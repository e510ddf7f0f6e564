"""A plugin's penalty or satisfaction shape as a C function that kernels can call.

numba compiles it if it can. Otherwise the kernels call back into Python: slower, as right.
"""

import ctypes
import inspect
import warnings
from collections.abc import Callable
from math import inf
from typing import Any, NoReturn

import numba

from metaroute.bridge.compiling import frozen, jitted, objection, plain_function
from metaroute.config.choice import Choice
from metaroute.kernels.costing.data import Data
from metaroute.kernels.costing.shapes import PLUGIN_ARGUMENTS
from metaroute.model.instance import Window

_FAILED = -1.0
_CALLBACK = ctypes.CFUNCTYPE(ctypes.c_double, *[ctypes.c_double] * PLUGIN_ARGUMENTS)
_compiled: dict[tuple[Any, str], Any] = {}


class PluginShape:
    """`checked` is the shape as the reference calls it, raising on a wrong answer."""

    def __init__(self, choice: Choice, checked: Callable[..., float], data: Data) -> None:
        self._choice, self._checked, self._data = choice, checked, data
        self._is_penalty = choice.component.kind == "penalty"
        self._error: BaseException | None = None
        key = (choice.component.target, repr(choice.options))
        if key not in _compiled:
            _compiled[key] = _compile(choice)
        self.objection = _compiled[key] if isinstance(_compiled[key], str) else ""
        self._callback = _CALLBACK(self._call_back)
        self.address = (
            ctypes.cast(self._callback, ctypes.c_void_p).value
            if self.objection
            else _compiled[key].address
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

    def raise_failure(self) -> NoReturn:
        """Repeat in Python the call that failed, for an error with a line number."""
        if self._error is not None:
            raise self._error
        arguments = tuple(self._data.fault.arguments.tolist())
        self._call(arguments)
        raise self._choice.component.error(f"failed for {arguments} once compiled")


def _compile(choice: Choice) -> Any:
    function = plain_function(choice.component)
    if isinstance(function, str):
        return function
    names = list(inspect.signature(function).parameters)[2:]
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            options = tuple(frozen(choice.options[name]) for name in names)
            shape = jitted(function)
            wrap = _penalty_wrapper if choice.component.kind == "penalty" else _satisfaction_wrapper
            return numba.cfunc(numba.float64(*[numba.float64] * PLUGIN_ARGUMENTS))(
                wrap(shape, options)
            )
    except Exception as error:  # numba refuses code in many ways
        return objection(error, function)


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
