"""Calling by address: how cached kernels reach what is compiled later, and only if needed."""

import inspect
from collections.abc import Callable
from typing import Any, cast

import numpy as np
from llvmlite import binding, ir
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic

from metaroute.kernels.compiler.struct import numba_type


def _call_address(typing_context: Any, address: Any, arguments: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        unpacked = [builder.extract_value(values[1], index) for index in range(len(arguments))]
        function = ir.FunctionType(ir.DoubleType(), [each.type for each in unpacked])
        return builder.call(builder.inttoptr(values[0], function.as_pointer()), unpacked)

    return types.float64(address, arguments), generate


# The function takes just the types in the tuple of arguments, and returns a double.
call_address = cast(Callable[[int, tuple[Any, ...]], float], intrinsic(_call_address))


def _address_of(typing_context: Any, record: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        return builder.ptrtoint(values[0], ir.IntType(64))

    return types.int64(record), generate


address_of = cast(Callable[[Any], int], intrinsic(_address_of))  # a record in an array


class Part:
    """A kernel compiled by itself, for the types in its annotations.

    Kernels call `caller`, which looks up its address in a slot that `link` fills.
    """

    def __init__(self, function: Callable[..., Any], dispatcher: Any, is_optional: bool) -> None:
        self.dispatcher, self.is_optional = dispatcher, is_optional
        self._name = f"{function.__module__}.{function.__name__}"
        own = inspect.signature(function)
        self.argument_types = tuple(numba_type(each.annotation) for each in own.parameters.values())
        self._result_type = numba_type(own.return_annotation)
        self._slot = np.zeros(1, np.int64)
        binding.add_symbol(self._name, self._slot.ctypes.data)

        def typed(*_: Any) -> Any:
            return self._result_type(*self.argument_types), self._generate

        context = inspect.Parameter("typing_context", inspect.Parameter.POSITIONAL_OR_KEYWORD)
        typed.__signature__ = own.replace(parameters=[context, *own.parameters.values()])  # type: ignore[attr-defined]
        self.caller = intrinsic(typed)

    @property
    def is_linked(self) -> bool:
        return bool(self._slot[0])

    def link(self) -> None:
        compiled = self.dispatcher.overloads[self.argument_types]
        if compiled.signature.return_type != self._result_type:
            raise TypeError(f"{self._name} returns {compiled.signature.return_type}")
        self._slot[0] = compiled.library.get_pointer_to_function(compiled.fndesc.llvm_func_name)

    def _generate(self, context: Any, builder: Any, signature: Any, values: Any) -> Any:
        convention, kinds = context.call_conv, (self._result_type, self.argument_types)
        pointer, module = convention.get_function_type(*kinds).as_pointer(), builder.module
        slot = module.globals.get(self._name) or ir.GlobalVariable(module, pointer, self._name)
        callee = builder.load(slot)
        with cgutils.if_unlikely(builder, cgutils.is_null(builder, callee)):
            convention.return_user_exc(builder, RuntimeError, (f"{self._name} is not loaded",))
        status, result = convention.call_function(builder, callee, *kinds, values)
        with cgutils.if_unlikely(builder, status.is_error):
            convention.return_status_propagate(builder, status)
        return result
