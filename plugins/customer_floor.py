"""A floor on each customer's satisfaction: a mean can hide one who is badly served."""

from metaroute import Costing, component


@component("constraint")
def customer_floor(costing: Costing, *, floor: float = 0.5) -> float:
    """No customer's satisfaction is below `floor`."""
    return sum(max(0.0, floor - stop.satisfaction) for stop in costing.stops)
