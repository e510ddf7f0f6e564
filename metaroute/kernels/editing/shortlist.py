"""The cheapest position for a customer in a model that no formula bounds.

The guide's running totals rank the listed positions, and the first few are walked. An estimate
only sets that order: the list grows for as long as the winners come from far down it.
"""

from math import inf

from metaroute.kernels.compiler.jit import inline, kernel
from metaroute.kernels.compiler.struct import Record
from metaroute.kernels.costing.data import arc_cost, arc_time
from metaroute.kernels.editing.positions import (
    least_bound,
    may_reload,
    price_insertion,
    reload_change,
    reload_times,
)
from metaroute.kernels.editing.workspace import Workspace, floor_price, uniform

_SHORTEST, _LONGEST = 3.0, 100.0
_LATE_WINNERS = 0.05  # the share of winners wanted from the second half of the list
_ADAPTATION = 0.01


@inline
def _timing(work: Workspace, a: Record, place: Record, arrival: float, onward: float) -> float:
    """The price of the lateness and waiting that serving `place` after node `a` adds."""
    data, b, end = work.data, work.nodes[a.next], work.nodes[work.routes[a.route].end]
    start = max(arrival, place.wait_until)
    on_time = min(start, place.hard_latest)
    reached = on_time + place.service + onward
    warp = a.warp + start - on_time + max(0.0, reached - b.closes) + b.warp_after - end.warp
    back = min(max(reached, b.opens), b.closes) + b.span
    busy = arrival - a.clock + place.service + onward - a.leg_time
    waiting = back + warp - end.clock - busy
    lateness_price = data.lateness_price if data.lateness_price > 0.0 else work.time_weight
    return lateness_price * warp + data.waiting_price * waiting


@kernel
def _estimate(work: Workspace, customer: int, forms: int) -> None:
    """Form f of the i-th position gets bounds[f * position_count + i]."""
    data, nodes, place, count = (
        work.data,
        work.nodes,
        work.data.places[customer],
        work.position_count,
    )
    for index in range(count):
        a = nodes[work.heads[index]]
        b, route = nodes[a.next], work.routes[a.route]
        detour = arc_cost(data, a.place, customer) + arc_cost(data, customer, b.place) - a.leg_cost
        overload = min(
            place.demand, max(0.0, a.load + b.load_after + place.demand - route.capacity)
        )
        change = route.cost_factor * detour + work.load_weight * overload
        if data.timed:
            arrival = a.clock + arc_time(data, a.place, customer)
            change += _timing(work, a, place, arrival, arc_time(data, customer, b.place))
        work.bounds[index] = change
    for index in range(count, forms * count):
        head, form, change = work.heads[index % count], index // count, inf
        if may_reload(work, head, form):
            change = reload_change(work, customer, nodes[head], form)
            if data.timed:
                arrival, onward = reload_times(work, customer, nodes[head], form)
                change += _timing(work, nodes[head], place, arrival, onward)
        work.bounds[index] = change


@inline
def _price_of_broken_limits(work: Workspace, route: Record) -> float:
    """What the splice just priced adds by limits that the estimate cannot see."""
    tally, unhappy = work.first.tally[0], work.dissatisfaction
    price = work.limit_weight * (tally.breach - route.breach)
    price += work.time_weight * (tally.overtime - route.overtime)
    price += floor_price(work, unhappy + tally.dissatisfaction - route.dissatisfaction)
    return max(0.0, price - floor_price(work, unhappy))


@kernel
def choose_shortlisted(work: Workspace, customer: int, blink: float) -> None:
    """Update the best insertion from the listed positions, overlooking each with chance `blink`.

    It goes on past the shortlist while the best so far breaks a limit that others might keep.
    """
    count, forms = work.position_count, 3 if work.data.has_reloads else 1
    _estimate(work, customer, forms)
    for _ in range(forms * count):
        index, estimate = least_bound(work, forms * count)
        if estimate == inf or (work.walked >= work.shortlist and estimate >= work.best_estimate):
            break
        head, form, work.bounds[index] = work.heads[index % count], index // count, inf
        if uniform(work) < blink and least_bound(work, forms * count)[1] < inf:
            continue
        change = price_insertion(work, customer, head, form)
        if change < work.best_change:
            route = work.routes[work.nodes[head].route]
            work.best_change, work.best_head, work.best_form = change, head, form
            work.best_estimate = estimate + _price_of_broken_limits(work, route)
            work.best_rank = work.walked
        work.walked += 1
    work.position_count = 0


@inline
def adapt_shortlist(work: Workspace) -> None:
    """After an insertion's last listing."""
    late = work.shortlist / 2 <= work.best_rank < work.shortlist
    length = work.shortlist * (1.0 + _ADAPTATION * (late - _LATE_WINNERS))
    work.shortlist = min(max(length, _SHORTEST), _LONGEST)
