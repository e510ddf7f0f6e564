"""What a plugin reads as `problem.travel`."""

from typing import Annotated

from metaroute.kernels.compiler.jit import on_request
from metaroute.kernels.compiler.struct import Array, Struct
from metaroute.kernels.costing.arcs import Arc, Arcs, arc
from metaroute.kernels.costing.data import VISIT


class Roads(Struct, changing=()):
    arcs: Arcs
    places: Annotated[Array, VISIT, 1]


@on_request
def road_between(roads: Roads, origin: int, target: int) -> Arc:
    return arc(roads.arcs, roads.places[origin], roads.places[target])
