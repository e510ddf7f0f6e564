"""The price of arriving outside a soft window by `violation` > 0."""

from itertools import pairwise
from math import exp, expm1
from typing import Annotated

from pydantic import AfterValidator, Field

from metaroute.extension.component import compiled
from metaroute.extension.fields import Amount, Duration
from metaroute.kernels.costing import shapes

Points = list[tuple[Duration, Amount]]


@compiled("penalty", shapes.LINEAR)
def linear(violation: float, rate: float) -> float:
    """rate x violation, as in the paper."""
    return rate * violation


@compiled("penalty", shapes.EXPONENTIAL)
def exponential(violation: float, rate: float, *, growth: Amount = 1.0) -> float:
    """rate x (exp(growth x violation) - 1) / growth."""
    exponent = growth * violation
    if exponent > shapes.LARGEST_EXPONENT:  # go on along the tangent: finite and still rising
        return (
            rate * exp(shapes.LARGEST_EXPONENT) * (1 + exponent - shapes.LARGEST_EXPONENT) / growth
        )
    return rate * (expm1(exponent) / growth if exponent > 0 else violation)


@compiled("penalty", shapes.QUADRATIC)
def quadratic(violation: float, rate: float) -> float:
    """rate x violation squared."""
    return rate * violation * violation


@compiled("penalty", shapes.STEP)
def step(violation: float, rate: float, *, fee: Amount = 1.0) -> float:
    """A flat fee plus rate x violation."""
    return fee + rate * violation


def _rising(points: Points) -> Points:
    if points[-1][0] == 0 or any(b[0] <= a[0] or b[1] < a[1] for a, b in pairwise(points)):
        raise ValueError("[violation, penalty] points must rise: violations strictly and past 0")
    return points


@compiled("penalty", shapes.PIECEWISE)
def piecewise(
    violation: float,
    rate: float,
    *,
    points: Annotated[Points, Field(min_length=1), AfterValidator(_rising)],
) -> float:
    """rate x the line through [violation, penalty] points, from [0, 0] and on past the last."""
    segments = list(pairwise(points if points[0][0] == 0 else [(0.0, 0.0), *points]))
    (x1, y1), (x2, y2) = next((each for each in segments if violation <= each[1][0]), segments[-1])
    return rate * (y1 + (y2 - y1) / (x2 - x1) * (violation - x1))
