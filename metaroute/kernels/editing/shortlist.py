"""The cheapest position for a customer in a model that no formula bounds.

The guide's running totals rank the listed positions, and those within a margin of the best are
walked. An estimate is no bound, so some insertions walk many more, and the margin follows how far
down the list their winners were.
"""

from math import inf

from metaroute.kernels.compiler.jit import inline, kernel
from metaroute.kernels.compiler.struct import Record
from metaroute.kernels.costing.data import arc_cost, arc_time
from metaroute.kernels.costing.walk import copy_tally
from metaroute.kernels.editing.cargo import add_cargo_prices
from metaroute.kernels.editing.positions import (
    FORMS,
    least_bound,
    may_reload,
    plain_load_weight,
    price_insertion,
    reload_change,
    reload_times,
)
from metaroute.kernels.editing.workspace import Workspace, floor_price, uniform

_AUDIT_RATE, _FEWEST_AUDITED, _AUDIT_WIDTH = 0.04, 12, 3.0  # the last in margins
_MISSED_SHARE = 0.04  # of the winners, beyond the margin
_ADAPTATION = 0.1
_NARROWEST = 1e-3  # in customers' worth of cost


@inline
def _trip_start(work: Workspace, node: Record) -> Record:
    route = work.routes[node.route]
    if route.reloads == 0:
        return work.nodes[route.start]
    while node.place >= work.data.depots:
        node = work.nodes[node.previous]
    return node


@inline
def _timing(work: Workspace, a: Record, place: Record, arrival: float, onward: float) -> float:
    """The price of the lateness, waiting and ageing that serving `place` after node `a` adds."""
    data, b, end = work.data, work.nodes[a.next], work.nodes[work.routes[a.route].end]
    start = max(arrival, place.wait_until)
    on_time = min(start, place.hard_latest)
    reached = on_time + place.service + onward
    warp = a.warp + start - on_time + max(0.0, reached - b.closes) + b.warp_after - end.warp
    back = min(max(reached, b.opens), b.closes) + b.span
    busy = arrival - a.clock + place.service + onward - a.leg_time
    waiting = back + warp - end.clock - busy
    if data.leaves_late:
        waited = a.waited + start - arrival
        slack = min(a.slack, waited + place.hard_latest - on_time)
        waited += max(0.0, b.opens - reached)
        slack = min(slack, waited + max(0.0, b.closes - max(reached, b.opens)))
        waiting -= min(waited, slack) - min(end.waited, end.slack)
    lateness_price = data.lateness_price if data.lateness_price > 0.0 else work.time_weight
    price = lateness_price * warp + data.waiting_price * waiting
    if data.ageing_price > 0.0:
        # Those served later wait by something between the next one's delay and the last one's.
        was_reached = max(a.clock + a.leg_time, b.opens)
        delay = (max(reached, b.opens) - was_reached + back + warp - end.clock) / 2
        on_board = start - _trip_start(work, a).clock
        price += data.ageing_price * (place.demand * on_board + b.load_after * delay)
    return price


@kernel
def estimate_every_form(work: Workspace, customer: int, forms: int) -> None:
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
        there = arc_cost(data, a.place, customer)
        detour = there + arc_cost(data, customer, b.place) - a.leg_cost
        overload = min(
            place.demand, max(0.0, a.load + b.load_after + place.demand - route.capacity)
        )
        change = route.cost_factor * detour + plain_load_weight(work) * overload
        if data.haul_price > 0.0:
            carried = a.transport - _trip_start(work, a).transport + there
            change += data.haul_price * (place.demand * carried + b.load_after * detour)
        if data.timed:
            arrival = a.clock + arc_time(data, a.place, customer)
            change += _timing(work, a, place, arrival, arc_time(data, customer, b.place))
        work.bounds[index] = change
    if data.has_cargo:
        add_cargo_prices(work, customer)
    for index in range(count, forms * count):
        head, form, change = work.heads[index % count], index // count, inf
        if may_reload(work, head, form):
            change = reload_change(work, customer, nodes[head], form)
            if data.timed:
                arrival, onward = reload_times(work, customer, nodes[head], form)
                change += _timing(work, nodes[head], place, arrival, onward)
        work.bounds[index] = change


@inline
def price_of_broken_limits(work: Workspace, route: Record) -> float:
    """What the splice just priced adds by limits that the estimate cannot see."""
    tally, unhappy = work.first.tally[0], work.dissatisfaction
    price = work.limit_weight * (tally.breach - route.breach)
    price += work.time_weight * (tally.overtime - route.overtime)
    price += floor_price(work, unhappy + tally.dissatisfaction - route.dissatisfaction)
    return max(0.0, price - floor_price(work, unhappy))


@inline
def begin_shortlist(work: Workspace) -> None:
    work.walked, work.best_estimate, work.needed_margin = 0, inf, 0.0
    work.auditing = uniform(work) < _AUDIT_RATE


@inline
def is_worth_walking(work: Workspace, estimate: float) -> bool:
    if not work.auditing:
        return estimate <= work.best_estimate + work.margin
    return (
        work.walked < _FEWEST_AUDITED or estimate <= work.best_estimate + _AUDIT_WIDTH * work.margin
    )


@kernel
def choose_shortlisted(work: Workspace, customer: int, blink: float) -> None:
    """Update the best insertion from the listed positions, overlooking each with chance `blink`."""
    count, forms = work.position_count, FORMS if work.data.has_reloads else 1
    estimate_every_form(work, customer, forms)
    for _ in range(forms * count):
        index, estimate = least_bound(work, forms * count)
        if estimate == inf or not is_worth_walking(work, estimate):
            break
        head, form, work.bounds[index] = work.heads[index % count], index // count, inf
        if uniform(work) < blink and (
            work.best_change < inf or least_bound(work, forms * count)[1] < inf
        ):
            continue
        change = price_insertion(work, customer, head, form)
        work.walked += 1
        if change < work.best_change:
            route = work.routes[work.nodes[head].route]
            work.best_change, work.best_head, work.best_form = change, head, form
            work.needed_margin = max(work.needed_margin, estimate - work.best_estimate)
            work.best_estimate = estimate + price_of_broken_limits(work, route)
            copy_tally(work.first.tally[0], work.known[0])
    work.position_count = 0


@inline
def end_shortlist(work: Workspace) -> None:
    if work.auditing:
        missed = work.needed_margin > work.margin
        margin = work.margin * (1.0 + _ADAPTATION * (missed - _MISSED_SHARE))
        work.margin = max(margin, _NARROWEST * work.data.cost_scale)
