"""Fitting an annealing to a plan whose cost lies in when its stops are reached."""

from math import inf
from typing import NamedTuple

import numpy as np

from metaroute.engine.scorer import Scorer
from metaroute.kernels.compiler.jit import load_needed
from metaroute.kernels.costing.data import EXACT
from metaroute.kernels.costing.shapes import LINEAR
from metaroute.kernels.editing.workspace import Workspace
from metaroute.kernels.improving.annealer import Annealer

# Moves of blocks for each stop of a route, if all its cost is lateness: where the stops' rates
# price them, and where most need segments or the walk.
_MOVES, _SLOW_MOVES = 6.0, 0.5
_FEWEST_STOPS, _STOPS_PER_STEP = 10, 25  # the moves for the second take about as long as a step
_USUAL_DELAY, _LONGER_BY = 0.8, 0.8  # in spreads of the driving times


class _Lateness(NamedTuple):
    share: float  # of the stops' charges, in those and the travel
    unit_price: float  # about what a unit of delay costs, at a stop and at those that follow
    route_size: float  # that a customer finds itself on, on average


def _lateness_of(work: Workspace) -> _Lateness:
    """For the plan as segments reckon it."""
    data = work.data
    served = np.flatnonzero(work.nodes["slot"][: data.places] >= 0)
    if not data.soft or not served.size:
        return _Lateness(0.0, 0.0, 0.0)
    # The field comes before the index, since numpy is slow to gather whole records.
    slots, previous = work.nodes["slot"][served], work.nodes["previous"][served]
    clocks, in_use = work.prefixes["segment"]["clock"], work.slots["in_use"] > 0
    arrivals = clocks["opens"][previous] + clocks["span"][previous] + work.legs["time"][previous]
    late = np.maximum(arrivals - data.visits["latest"][served], 0.0)
    charges = work.prefixes["charges"][work.slots["end"][in_use]].sum()
    others = work.reckoned["cost"][in_use].sum() - charges
    rate = np.maximum(data.visits["late_rate"][served], 0.0).mean() + data.guide.per_lateness
    if data.shapes.penalty != LINEAR and late.any():
        rate = charges / late.sum()
    late_on_route = np.bincount(slots, late > 0)[slots].mean()
    return _Lateness(
        share=charges / (charges + others) if others > 0 else 1.0,
        # A delay reaches half of them, but most moves hasten some stops as they delay others.
        unit_price=rate * np.sqrt(1 + late_on_route / 2),
        route_size=work.slots["size"][slots].mean(),
    )


def delay_price(work: Workspace, scorer: Scorer) -> float:
    """What choosing one leg over another usually costs in lateness."""
    lateness = _lateness_of(work)
    price = _USUAL_DELAY * lateness.share * lateness.unit_price
    return price and price * scorer.time_spread


def fit_block_moves(state: Annealer, scorer: Scorer) -> int:
    """The more lies in lateness, the more are tried. Returns the evaluations that a step is."""
    data, lateness = scorer.data, _lateness_of(state.work)
    stops = lateness.route_size * lateness.share**2
    if stops < _FEWEST_STOPS:
        state.exchanges = 0
        return 1
    has_rates = data.reckoning == EXACT and data.shapes.penalty == LINEAR and data.later_is_worse
    state.exchanges = round(stops * (_MOVES if has_rates else _SLOW_MOVES))
    state.longer_by = inf if data.best_departure else _LONGER_BY * scorer.time_spread
    load_needed(state)
    return 1 + int(stops / _STOPS_PER_STEP)
