"""What a search minimises."""

from metaroute.extension.component import compiled
from metaroute.kernels.costing.data import ALL_LEGS, LOADED_LEGS
from metaroute.model.costing import Costing


@compiled("objective", ALL_LEGS)
def total_distance(costing: Costing) -> float:
    """The cost of every leg, plus penalties, waiting, fixed costs and `model.costs`."""
    return costing.total_cost


@compiled("objective", LOADED_LEGS)
def loaded_distance(costing: Costing) -> float:
    """The paper's objective: as total_distance, but each trip's empty return is free."""
    return costing.loaded_transport_cost + costing.charges
