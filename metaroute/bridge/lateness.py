"""How much of a plan's cost lies in when its stops are reached, and on what scale."""

from typing import NamedTuple

import numpy as np

from metaroute.kernels.costing.shapes import LINEAR
from metaroute.kernels.editing.workspace import Workspace


class Lateness(NamedTuple):
    share: float  # of the stops' charges, in those and the travel
    unit_price: float  # about what a unit of delay costs, at a stop and at those that follow
    route_size: float  # that a customer finds itself on, on average


def lateness_of(work: Workspace) -> Lateness:
    """For the plan as segments reckon it."""
    data = work.data
    served = np.flatnonzero(work.nodes["slot"][: data.places] >= 0)
    if not data.soft or not served.size:
        return Lateness(0.0, 0.0, 0.0)
    nodes, visits, in_use = work.nodes[served], data.visits[served], work.slots["in_use"] > 0
    clocks = work.prefixes["segment"]["clock"][nodes["previous"]]
    arrivals = clocks["opens"] + clocks["span"] + work.legs["time"][nodes["previous"]]
    late = (arrivals - visits["latest"]).clip(0)
    charges = work.prefixes["charges"][work.slots["end"][in_use]].sum()
    others = work.reckoned["cost"][in_use].sum() - charges
    rate = visits["late_rate"].clip(0).mean() + data.guide.per_lateness
    if data.shapes.penalty != LINEAR and late.any():
        rate = charges / late.sum()
    late_on_route = np.bincount(nodes["slot"], late > 0)[nodes["slot"]].mean()
    return Lateness(
        share=charges / (charges + others) if others > 0 else 1.0,
        # A delay reaches half of them, but most moves hasten some stops as they delay others.
        unit_price=rate * np.sqrt(1 + late_on_route / 2),
        route_size=work.slots["size"][nodes["slot"]].mean(),
    )
