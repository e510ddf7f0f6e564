"""A plan file's own word on its cost, against ours."""

from dataclasses import replace

from metaroute.config.case import Case
from metaroute.model.costing import Costing

_ROUNDINGS = ("exact", "nearest", "truncate", "up", "down")
_SCALES = (1, 10, 100, 1000, 0.01)  # some published costs are in whole tenths or thousandths


def scale_of(stated: str, costing: Costing) -> float | None:
    """The factor by which our cost is the stated one, to the digits that it has."""
    last_digit = 10.0 ** -len(stated.partition(".")[2])
    for scale in _SCALES:
        # A cost in whole thousandths is a sum of rounded arcs.
        arcs = len(costing.stops) + len(costing.trips) if scale == 1000 else 1
        slack = 0.5001 * last_digit * arcs + 1e-9 * abs(float(stated))
        if abs(scale * costing.objective - float(stated)) <= slack and (
            scale == 1 or len(stated) > 3
        ):
            return scale
    return None


def remark(stated: str | None, case: Case, costing: Costing) -> list[str]:
    if stated is None or (scale := scale_of(stated, costing)) == 1:
        return []
    opening = f"the plan file states a cost of {stated}, and here it costs {costing.objective:.4f}"
    if scale:
        return [f"{opening}: the same, but for a factor of {scale:g}"]
    for rounding in _ROUNDINGS:
        travel = case.config.travel.model_copy(update={"rounding": rounding})
        other = replace(case, config=replace(case.config, travel=travel))
        if scale_of(stated, other.cost(costing.plan)):
            return [f"{opening}; to get the stated cost, set travel.rounding: {rounding}"]
    return [f"{opening}; no rounding explains that, so it was made under another model"]
