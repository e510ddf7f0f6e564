"""After a cut: leaving out the optional customers who cost more than their prizes."""

from math import inf

from metaroute.kernels.compiler.jit import kernel, optional
from metaroute.kernels.costing.route import (
    RELOAD,
    add_unless_empty,
    end_route,
    read_tour,
    vehicle_mark,
)
from metaroute.kernels.costing.tally import violation_of
from metaroute.kernels.decoding.cuts import DIRECT, VIOLATION_WEIGHT, Decoding
from metaroute.kernels.decoding.groups import own_prize
from metaroute.kernels.scheduling.known_routes import walk_completed


@kernel
def _value_without(work: Decoding, mark: int, end: int, skipped: int) -> tuple[float, float]:
    """The violation and cost of the route less the job at tour[skipped], left in `work.route`."""
    route, partner = work.route, work.data.jobs[max(0, work.tour[skipped])].partner
    route.vehicle_type, route.count = vehicle_mark(work.tour[mark]), 0
    for index in range(mark + 1, end):
        if index != skipped and not 0 < partner == work.tour[index]:
            add_unless_empty(work.data, route, work.tour[index])
    end_route(work.data, route)
    tally, premium = walk_completed(work.data, route, 0.0)[0], work.data.vehicle_premium
    return violation_of(tally, work.data.worths), tally.cost + (premium if route.count > 0 else 0.0)


@kernel
def _replace(work: Decoding, mark: int, end: int, stops: int, length: int) -> int:
    """Put so many stops of `work.route` in the route's place. Returns the tour's new length."""
    for index in range(stops):
        work.tour[mark + 1 + index] = work.route.stops[index]
    gap = end - mark - stops - (stops > 0)
    for index in range(end, length):
        work.tour[index - gap] = work.tour[index]
    return length - gap


@kernel
def _thin_out(work: Decoding, mark: int, length: int, spare: float) -> tuple[int, float]:
    """From the route's last customer to its first. `spare` is dissatisfaction that is allowed."""
    end = read_tour(work.route, work.tour, mark, length)
    (violation, cost), index = _value_without(work, mark, end, mark), end - 1
    while index > mark:
        prize = inf if work.tour[index] == RELOAD else own_prize(work.data, work.tour[index])
        if prize < inf and work.data.jobs[work.tour[index]].first == work.tour[index]:
            (less_violation, less_cost) = _value_without(work, mark, end, index)
            stops, weight = work.route.count, work.data.jobs[work.tour[index]].weight
            pays = less_violation == violation and less_cost + prize < cost and spare >= weight
            if less_violation < violation or pays:
                length, end = _replace(work, mark, end, stops, length), mark + stops + 1
                violation, cost, spare = less_violation, less_cost, spare - weight
        index = min(index, end) - 1
    return length, spare


@kernel
def _weight_of(work: Decoding, mark: int, end: int) -> float:
    """A reload counts as one more customer, which errs on the safe side."""
    weight = 0.0
    for index in range(mark + 1, end):
        weight += 1.0 if work.tour[index] == RELOAD else work.data.visits[work.tour[index]].weight
    return weight


@kernel
def _drop_worst_route(work: Decoding, length: int, spare: float) -> tuple[int, float]:
    """If one loses money, or is a vehicle too many."""
    data, worst, most_lost, mark = work.data, -1, 0.0, 0
    for group in range(len(work.used)):
        work.used[group] = 0
    for index in range(length):
        if work.tour[index] < RELOAD:
            work.used[data.vehicles[vehicle_mark(work.tour[index])].group] += 1
    while mark < length:
        end = read_tour(work.route, work.tour, mark, length)
        vehicle = data.vehicles[work.route.vehicle_type]
        violation, lost = _value_without(work, mark, end, mark)
        for index in range(mark + 1, end):
            lost -= 0.0 if work.tour[index] == RELOAD else own_prize(data, work.tour[index])
        if violation > 0.0 or work.used[vehicle.group] > vehicle.count:
            lost += VIOLATION_WEIGHT * data.stake + data.all_prizes
        elif spare < _weight_of(work, mark, end):
            lost = 0.0
        if lost > most_lost:
            worst, most_lost = mark, lost
        mark = end
    if worst < 0:
        return length, spare
    end = read_tour(work.route, work.tour, worst, length)
    spare -= _weight_of(work, worst, end)
    return _replace(work, worst, end, 0, length), spare


@optional(lambda work: work.method != DIRECT and work.data.has_optional)
def shed(work: Decoding, length: int) -> int:
    """Returns the tour's new length. For cost alone, it leaves out no more than a floor allows."""
    data = work.data
    spare = data.allowed_dissatisfaction if data.allowed_dissatisfaction < data.customers else inf
    for mark in range(length - 1, -1, -1):
        if mark < length and work.tour[mark] < RELOAD:
            length, spare = _thin_out(work, mark, length, spare)
    before = length + 1
    while length < before:
        before = length
        length, spare = _drop_worst_route(work, length, spare)
    return length
