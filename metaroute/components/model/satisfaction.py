"""How a customer rates the start of service, from 0 to 1."""

from math import inf

from metaroute.extension.component import compiled
from metaroute.kernels.costing import shapes
from metaroute.model.instance import Window


@compiled("satisfaction", shapes.CRISP)
def crisp(start: float, window: Window) -> float:
    """1 inside the window, else 0."""
    return float(window.earliest <= start <= window.latest)


@compiled("satisfaction", shapes.FUZZY)
def fuzzy(start: float, window: Window) -> float:
    """1 in the preferred period, falling linearly to 1 - alpha at the window's ends; 0 outside."""
    earliest, preferred_start, preferred_end, latest, alpha = window
    if not earliest <= start <= latest:
        return 0.0
    if start < preferred_start and earliest > -inf:
        return 1 - alpha * (preferred_start - start) / (preferred_start - earliest)
    if start > preferred_end and latest < inf:
        return 1 - alpha * (start - preferred_end) / (latest - preferred_end)
    return 1.0
