"""Satisfaction with perishable goods. It is plain arithmetic, so numba compiles it."""

from math import inf

from metaroute import Window, component


@component("satisfaction")
def freshness(start: float, window: Window, *, half_life: float = 4.0) -> float:
    """Halves every `half_life` after the preferred period begins; 0 outside the window."""
    if start < window.earliest or start > window.latest:
        return 0.0
    if window.preferred_start == -inf:
        return 1.0
    return 0.5 ** (max(0.0, start - window.preferred_start) / half_life)
