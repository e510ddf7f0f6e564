"""`min`, `max` and `int` as single instructions. numba's own are slow to compile."""

from collections.abc import Callable
from types import FunctionType
from typing import Any

from numba import types
from numba.extending import intrinsic


def _extreme(comparison: str) -> Any:
    def typed(typing_context: Any, a: Any, b: Any) -> Any:
        is_real = isinstance(a, types.Float) or isinstance(b, types.Float)
        kind = types.float64 if is_real else types.int64

        def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
            compare = builder.fcmp_ordered if is_real else builder.icmp_signed
            return builder.select(compare(comparison, values[1], values[0]), values[1], values[0])

        return kind(kind, kind), generate

    return intrinsic(typed)


def _whole(typing_context: Any, number: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        return context.cast(builder, values[0], number, types.int64)

    return types.int64(number), generate


# The first two take two numbers. `int` also widens, which the items of a named tuple need.
_STAND_INS = {"min": _extreme("<"), "max": _extreme(">"), "int": intrinsic(_whole)}


class _Globals(dict[str, Any]):
    """A module's names, also those that it defines later."""

    def __init__(self, module: dict[str, Any]) -> None:
        super().__init__(_STAND_INS, __name__=module["__name__"])
        self._module = module

    def __missing__(self, name: str) -> Any:
        return self._module[name]

    def get(self, name: str, default: Any = None) -> Any:
        return super().get(name, self._module.get(name, default))


def with_stand_ins(function: Callable[..., Any]) -> FunctionType:
    names = _Globals(function.__globals__)
    return FunctionType(function.__code__, names, None, function.__defaults__, function.__closure__)
