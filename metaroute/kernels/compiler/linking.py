"""A numba pipeline that leaves an inner kernel unoptimised until an entry links it in.

By default numba optimises and assembles each function with all its callees, so a deep call tree
is compiled many times over. This more than halves the first run's wait; the machine code of the
entries is optimised as ever.
"""

from typing import Any

from numba.core.codegen import JITCodeLibrary
from numba.core.compiler import Compiler


class _NeverLoaded:
    def set_env(self, name: str, environment: Any) -> None:
        """There is no machine code to hand an environment to."""


class _LinkOnlyLibrary(JITCodeLibrary):
    @property
    def codegen(self) -> Any:
        return _NeverLoaded() if self._finalized else self._codegen

    def _optimize_final_module(self) -> None:
        """Left to the entry."""

    def _finalize_final_module(self) -> None:
        self._finalize_dynamic_globals()
        self._finalized = True

    def get_pointer_to_function(self, name: str) -> int:
        self._ensure_finalized()
        return 0


class LinkOnly(Compiler):
    def compile_extra(self, function: Any) -> Any:
        self.state.library = _LinkOnlyLibrary(self.state.targetctx.codegen(), function.__qualname__)
        return super().compile_extra(function)
