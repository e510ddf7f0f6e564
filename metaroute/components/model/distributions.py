"""How a time or a demand scatters around its mean. `cv` is the standard deviation over the mean."""

from math import log1p, sqrt
from typing import Annotated

from numpy.random import Generator
from pydantic import Field

from metaroute.extension.component import component
from metaroute.model.uncertainty import Table

Spread = Annotated[float, Field(ge=0, le=10)]


@component("distribution")
def lognormal(rng: Generator, mean: Table, *, cv: Spread) -> Table:
    """Never below 0, with a long tail of large values."""
    variance = log1p(cv * cv)
    return mean * rng.lognormal(-variance / 2, sqrt(variance), mean.shape)


@component("distribution")
def gamma(rng: Generator, mean: Table, *, cv: Spread) -> Table:
    """Likewise, with a shorter tail. At cv 1 it is the exponential distribution."""
    return mean * rng.gamma(cv**-2, cv**2, mean.shape) if cv > 1e-9 else mean


@component("distribution")
def normal(rng: Generator, mean: Table, *, cv: Spread) -> Table:
    """A draw below 0 counts as 0. Above a cv of 0.4, that raises the mean noticeably."""
    return mean * rng.normal(1.0, cv, mean.shape).clip(0.0)


@component("distribution")
def uniform(rng: Generator, mean: Table, *, cv: Annotated[float, Field(ge=0, le=0.577)]) -> Table:
    """Any value within sqrt(3) x cv x mean of the mean."""
    return mean * (1 + sqrt(3) * cv * rng.uniform(-1, 1, mean.shape))


@component("distribution")
def triangular(
    rng: Generator, mean: Table, *, cv: Annotated[float, Field(ge=0, le=0.408)]
) -> Table:
    """Most often the mean, and at most sqrt(6) x cv x mean from it."""
    return mean * (1 + sqrt(6) * cv * rng.triangular(-1, 0, 1, mean.shape))


@component("distribution")
def poisson(rng: Generator, mean: Table) -> Table:
    """Whole numbers whose variance equals their mean. It is for demands only."""
    return 1.0 * rng.poisson(mean)
