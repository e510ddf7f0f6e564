"""The factor that turns one kind of quantity into whole numbers, losing as little as it can."""

from dataclasses import dataclass
from fractions import Fraction
from math import ceil, floor

import numpy as np

from metaroute.kernels.compiler.struct import Array

_GUARD = 1e-6
_LARGEST_DENOMINATOR = 100_000  # seconds in hours are 3,600
_COARSEST, _FINEST = 5e3, 1e7  # a usual value, once scaled


@dataclass(frozen=True)
class Scale:
    factor: float
    is_exact: bool

    @classmethod
    def suiting(
        cls, usual: int, size: float, stated: list[Array], arcs: list[Array], least: float = 0.0
    ) -> "Scale":
        """The `usual` factor where that serves. A value of this `size` becomes `least` or more."""
        everything = [*stated, *arcs]
        exact = _whole_under(everything, usual)
        exact = exact if size * exact <= _FINEST else _whole_under(everything, 1)
        factor: float = exact if 0 < size * exact <= _FINEST else 0
        if not factor:
            factor = _whole_under(stated, usual) or usual
            least = max(least, _COARSEST)
            while size * factor > max(_FINEST, 10 * least):
                factor /= 10
        while size * factor < least:
            factor *= 10
        return cls(factor, is_whole(everything, factor))

    def up(self, value: float) -> int:
        return ceil(max(0.0, value) * self.factor - _GUARD)

    def down(self, value: float) -> int:
        return floor(value * self.factor + _GUARD)

    def all_up(self, values: Array) -> Array:
        return np.ceil(values * self.factor - _GUARD).astype(np.int64)

    def all_nearest(self, values: Array) -> Array:
        return np.rint(values * self.factor).astype(np.int64)


def is_whole(arrays: list[Array], factor: float) -> bool:
    return _first_fraction(arrays, factor) is None


def _first_fraction(arrays: list[Array], factor: float) -> float | None:
    for values in arrays:
        scaled = values[np.isfinite(values)] * factor
        errors = np.abs(scaled - np.rint(scaled))
        if (is_off := errors > _GUARD * np.minimum(1.0, np.abs(scaled))).any():
            return float(scaled[is_off.argmax()])
    return None


def _whole_under(arrays: list[Array], usual: int) -> int:
    """The least multiple of `usual` that makes them all whole; 0 if there is no small one."""
    more = 1
    while (value := _first_fraction(arrays, usual * more)) is not None:
        denominator = Fraction(value).limit_denominator(_LARGEST_DENOMINATOR).denominator
        more *= denominator
        if denominator == 1 or more > _LARGEST_DENOMINATOR:
            return 0
    return usual * more
