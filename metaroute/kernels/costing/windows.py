"""A customer with several windows has a visit that spans them all, and one for each."""

from metaroute.kernels.compiler.jit import inline, optional
from metaroute.kernels.compiler.struct import Record
from metaroute.kernels.costing.data import Data
from metaroute.kernels.costing.shapes import stop_charge
from metaroute.kernels.costing.tally import excess


@inline
def _harm(data: Data, visit: Record, ready: float) -> tuple[float, float]:
    start = max(ready, visit.wait_until)
    outside = excess(start, visit.hard_latest) + excess(visit.hard_earliest, start)
    return outside, stop_charge(data, visit, ready, start)


@optional(lambda data: data.has_several_windows)
def weigh_windows(data: Data, missed: int, ready: float) -> int:
    """The visit of the window just missed, if that is cheaper than the next."""
    if not excess(data.visits[missed + 1].earliest, ready):
        return missed + 1
    outside, cost = _harm(data, data.visits[missed], ready)
    next_outside, next_cost = _harm(data, data.visits[missed + 1], ready)
    is_cheaper = not excess(outside, next_outside) and excess(next_cost, cost) > 0.0
    return missed if excess(next_outside, outside) or is_cheaper else missed + 1


@inline
def visit_by(data: Data, visit: Record, ready: float) -> Record:
    """The one that counts for a vehicle that is there by then."""
    if visit.windows == 0:
        return visit
    at, last = int(visit.first_window), visit.first_window + visit.windows - 1
    while at < last and excess(ready, data.visits[at].latest):
        at += 1
    if at > visit.first_window and not visit.waits_for_next and ready < data.visits[at].earliest:
        at = weigh_windows(data, at - 1, ready)
    return data.visits[at]


@inline
def last_visit_by(data: Data, visit: Record, leaving: float) -> Record:
    """That of the last window in which the vehicle can be done by then; or else of the first."""
    at = visit.first_window + visit.windows - 1
    while at > visit.first_window and data.visits[at].ready + visit.service > leaving:
        at -= 1
    return data.visits[at]
