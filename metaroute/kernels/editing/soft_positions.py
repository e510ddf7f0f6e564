"""The cheapest position for a customer where a delay can pay: ranked by `delays`, then priced."""

from math import inf

from metaroute.kernels.compiler.jit import inline, kernel
from metaroute.kernels.compiler.struct import Record
from metaroute.kernels.costing.data import arc_time
from metaroute.kernels.editing.delays import delay_price, stop_price
from metaroute.kernels.editing.positions import (
    AFTER_RELOAD,
    FORMS,
    PLAIN,
    THEN_RELOAD,
    added_overtime,
    bound_plain,
    may_reload,
    offer,
    overloads,
    price_insertion,
    reload_change,
    reload_times,
)
from metaroute.kernels.editing.workspace import Workspace, is_depot, uniform

# In customers' worth of cost: how far behind the best an estimate may be and still be kept, and the
# most that a delay is expected to spare.
_MARGIN, _MOST_SPARED = 0.15, 0.2
_MOST_PRICED = 3
_SPLIT_RATE = 0.4  # of the positions in full trips, at which a further reload is tried

Times = tuple[float, float]  # the arrival, and how long it takes from there to the next node
Shortlist = tuple[int, float]  # where it ends in `heads` and `bounds`, and the estimate to beat


@inline
def _consider(
    work: Workspace,
    place: Record,
    head: int,
    form: int,
    change: float,
    times: Times,
    kept: Shortlist,
) -> Shortlist:
    """`change` is all that the position adds but for charges and dissatisfaction."""
    a, (arrival, onward), (end, worst) = work.nodes[head], times, kept
    delay = max(arrival, place.wait_until) + place.service + onward - a.clock - a.leg_time
    change += delay_price(work, work.nodes[a.next], delay)
    if change >= worst:
        return kept
    change += stop_price(work, place, arrival)
    work.heads[end], work.bounds[end] = FORMS * head + form, change
    return end + (change < worst), min(worst, change + _MARGIN * work.data.cost_scale)


@kernel
def _shortlist(work: Workspace, customer: int) -> int:
    """It follows the listed positions in their arrays. Returns where it ends."""
    data, nodes, place = work.data, work.nodes, work.data.places[customer]
    kept, spared = (work.position_count, work.best_change), _MOST_SPARED * data.cost_scale
    bound_plain(work, customer)
    for index in range(work.position_count):
        if work.bounds[index] - spared < kept[1]:
            head = int(work.heads[index])
            arrival = nodes[head].clock + arc_time(data, nodes[head].place, customer)
            times = arrival, arc_time(data, customer, nodes[nodes[head].next].place)
            kept = _consider(work, place, head, PLAIN, work.bounds[index], times, kept)
    for index in range(work.position_count if data.has_reloads else 0):
        head = int(work.heads[index])
        a = nodes[head]
        is_at_depot = is_depot(work, head) or is_depot(work, a.next)
        if not is_at_depot and not (overloads(work, customer, a) and uniform(work) < _SPLIT_RATE):
            continue
        for form in (THEN_RELOAD, AFTER_RELOAD):
            change = reload_change(work, customer, a, form) if may_reload(work, head, form) else inf
            if change - spared < kept[1]:
                times = reload_times(work, customer, a, form)
                change += work.time_weight * added_overtime(work, a, place, times[0], times[1])
                kept = _consider(work, place, head, form, change, times, kept)
    return kept[0]


@kernel
def choose_by_delays(work: Workspace, customer: int, blink: float) -> None:
    """Update the best insertion from the listed positions, overlooking each with chance `blink`."""
    first, end, bounds = work.position_count, _shortlist(work, customer), work.bounds
    for remaining in range(min(end - first, _MOST_PRICED), 0, -1):
        at = first
        for index in range(first, end):
            at = index if bounds[index] < bounds[at] else at
        if bounds[at] >= work.best_change:
            break
        head, form, bounds[at] = work.heads[at] // FORMS, work.heads[at] % FORMS, inf
        if remaining == 1 or uniform(work) >= blink:
            offer(work, price_insertion(work, customer, head, form), head, form)
    work.position_count = 0
