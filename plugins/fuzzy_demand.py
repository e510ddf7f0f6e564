"""Fuzzy demand with a credibility level, after Cao and Lai (2010).

A demand is a triangular fuzzy number (least, demand, most), and so is any sum of such numbers.
So Cr(a trip's load <= capacity) >= level holds just if the crisp amounts below fit the vehicle.
"""

from collections.abc import Iterator
from typing import Annotated

from pydantic import Field

from metaroute import component
from metaroute.protocols import Row


@component("table")
def credible_demand(
    rows: list[Row], *, level: Annotated[float, Field(gt=0, le=1)] = 0.8
) -> Iterator[Row]:
    """Plans for the least amount that each demand stays within, at this level of credibility."""
    for row in rows:
        if row["kind"] == "customer":
            end = row["most_demand"] if level > 0.5 else row["least_demand"]
            row["demand"] += abs(2 * level - 1) * (end - row["demand"])
        yield row
