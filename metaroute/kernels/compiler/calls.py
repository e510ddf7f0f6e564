"""Calling by address: how cached kernels reach what is compiled later, and only if needed."""

from collections.abc import Callable
from typing import Any, cast

from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic


def _call_address(typing_context: Any, address: Any, arguments: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        unpacked = [builder.extract_value(values[1], index) for index in range(len(arguments))]
        function = ir.FunctionType(ir.DoubleType(), [each.type for each in unpacked])
        return builder.call(builder.inttoptr(values[0], function.as_pointer()), unpacked)

    return types.float64(address, arguments), generate


# The function takes just the types in the tuple of arguments, and returns a double.
call_address = cast(Callable[[int, tuple[Any, ...]], float], intrinsic(_call_address))


def _call_entry(typing_context: Any, address: Any, arguments: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        convention, kinds = context.call_conv, tuple(arguments)
        function = convention.get_function_type(types.none, kinds).as_pointer()
        callee, unpacked = (
            builder.inttoptr(values[0], function),
            cgutils.unpack_tuple(builder, values[1]),
        )
        status, _ = convention.call_function(builder, callee, types.none, kinds, unpacked)
        with cgutils.if_unlikely(builder, status.is_error):
            convention.return_status_propagate(builder, status)
        return context.get_dummy_value()

    return types.none(address, arguments), generate


# The same for an entry that returns nothing, at the address that `jit.address_of` gives.
call_entry = cast(Callable[[int, tuple[Any, ...]], None], intrinsic(_call_entry))
