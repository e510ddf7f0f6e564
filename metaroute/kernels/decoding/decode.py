"""From genes to scored tours, whole populations at once."""

from math import inf

from metaroute.kernels.charging.completion import complete_tour
from metaroute.kernels.compiler.jit import entry, kernel, optional
from metaroute.kernels.compiler.struct import Array
from metaroute.kernels.costing.groups import is_grouped
from metaroute.kernels.costing.route import (
    RELOAD,
    is_customer,
    is_reload,
    read_tour,
    vehicle_mark,
    visit_number,
)
from metaroute.kernels.costing.tally import (
    NOTHING,
    TOLERANCE,
    Tally,
    excess,
    plus,
    violation_of,
    without_noise,
)
from metaroute.kernels.decoding.cuts import DIRECT, SPLIT, Decoding
from metaroute.kernels.decoding.depots import assign_depots, depots_tally
from metaroute.kernels.decoding.floor import meet_floor
from metaroute.kernels.decoding.greedy import cut_greedily, cut_plainly
from metaroute.kernels.decoding.groups import are_ways_whole, drop_alternatives, left_out_of_groups
from metaroute.kernels.decoding.pairs import form_blocks
from metaroute.kernels.decoding.shedding import shed
from metaroute.kernels.decoding.trips import split
from metaroute.kernels.scheduling.board import (
    FIRST_VIEW,
    keep_legs,
    make_room,
    plan_tally,
    post_route,
)
from metaroute.kernels.scheduling.schedule import walk_route

MALFORMED = -1


@kernel
def _tidy(work: Decoding, genes: Array, first: int, end: int) -> int:
    """Read a mutated tour as a ring, so that it starts with a vehicle; drop its empty trips."""
    start = first
    while genes[start] >= RELOAD:
        start += 1
    data, length, begun, separator, serves = work.data, 0, 0, 0, False
    vehicle = data.vehicles[0]
    for step in range(end - first):
        gene = genes[first + (start - first + step) % (end - first)]
        if gene >= data.depots:
            if length == begun:
                work.tour[length], length = separator, length + 1
            work.tour[length], length, serves = gene, length + 1, serves or gene < data.places
            continue
        if gene < RELOAD:
            vehicle, separator = data.vehicles[vehicle_mark(gene)], gene
        elif serves:
            separator = data.visits[visit_number(data, vehicle, gene)].stop
        length = begun = length if serves else begun
        serves = False
    return length if serves else begun


@kernel
def _left_out(work: Decoding, length: int) -> tuple[float, float, float]:
    """The prizes and the weights of the customers that the tour lacks; and the absent weight."""
    data, tour = work.data, work.tour
    if work.may_lack_customers:
        return 0.0, 0.0, 0.0
    prizes, absent = left_out_of_groups(work, length) if data.has_groups else (0.0, 0.0)
    if not data.has_optional:
        return 0.0, 0.0, absent
    prizes, weights = prizes + data.all_prizes, data.customers - absent
    for index in range(length):
        if is_customer(data, tour[index]):
            prize = data.jobs[tour[index]].prize
            prizes -= prize if prize < inf else 0.0
            weights -= data.visits[tour[index]].weight
    return prizes, weights, absent


@optional(lambda work: work.data.sees_plan)
def whole_tally(work: Decoding, length: int) -> Tally:
    """What the tour adds up to, beyond its routes' own tallies."""
    data, mark, count = work.data, 0, 0
    make_room(data)
    used = data.board.used
    while mark < length:
        mark = read_tour(work.route, work.tour, mark, length)
        post_route(data, work.route, work.rate, FIRST_VIEW + count)
        keep_legs(data, FIRST_VIEW + count)
        count += 1
    tally = plan_tally(data, count)
    data.board.used = used
    return tally


@kernel
def _score_tour(work: Decoding, length: int) -> tuple[float, float, float]:
    """Objective, violation and mean satisfaction."""
    data, tour, used, route = work.data, work.tour, work.used, work.route
    for group in range(len(used)):
        used[group] = 0
    total, violation, mark = NOTHING, 0.0, 0
    if not work.may_lack_customers:  # a part of a plan keeps the rate of the whole
        work.rate = 0.0
    while mark < length:
        mark = read_tour(route, tour, mark, length)
        vehicle = data.vehicles[route.vehicle_type]
        total = plus(total, walk_route(data, route, work.rate).tally, 1.0)
        if work.method == DIRECT and not vehicle.multi_trip:
            for index in range(route.count):
                violation += is_reload(data, route.stops[index])
        used[vehicle.group] += 1
        violation += used[vehicle.group] > vehicle.count
    forgone, unserved, absent = _left_out(work, length)
    allowed = data.allowed_dissatisfaction * (1.0 - absent / data.customers) - unserved
    is_short = excess(total.dissatisfaction, allowed) > 0.0
    if is_short and data.best_departure and not work.may_lack_customers:
        total = meet_floor(work, length, total, allowed)
    if data.chooses_depots and not work.may_lack_customers:
        total = plus(total, depots_tally(work, length), 1.0)
    if data.sees_plan and not work.may_lack_customers:
        total = plus(total, whole_tally(work, length), 1.0)
        total = without_noise(total)
    violation += violation_of(total, data.worths) + excess(total.dissatisfaction, allowed)
    rated = max(TOLERANCE, data.customers - absent)
    return total.cost + forgone, violation, 1.0 - (total.dissatisfaction + unserved) / rated


@kernel
def _is_well_formed(work: Decoding, genes: Array, first: int, end: int) -> bool:
    """Genes can come from any user's operator, and every kernel after this one trusts them."""
    data, seen, is_tour = work.data, work.seen, work.method == DIRECT
    lowest = data.depots if is_tour else 0
    work.check = check = work.check % 2_000_000_000 + 1  # stays within the 32 bits of `seen`
    highest, customers, vehicles = lowest + data.customers - 1, 0, 0
    for index in range(first, end):
        gene = genes[index]
        if lowest <= gene <= highest and seen[gene] != check:
            seen[gene], customers = check, customers + 1
        elif (
            is_tour
            and gene < (data.depots if data.chooses_reloads else 0)
            and vehicle_mark(gene) < len(data.vehicles)
        ):
            vehicles += gene < RELOAD
        elif not (is_tour and data.places <= gene < data.places + data.stations):
            return False
    if data.has_batteries and end - first > data.most_stops:
        return False
    is_whole = customers == data.customers or work.may_lack_customers
    if is_tour and (data.has_optional or data.has_groups) and not work.may_lack_customers:
        for customer in range(lowest, highest + 1):
            is_needed = data.jobs[customer].prize == inf and not is_grouped(data, customer)
            if is_needed and seen[customer] != check:
                return False
        is_whole = not data.has_groups or are_ways_whole(work)
    return is_whole and (vehicles > 0 or not is_tour)


@optional(lambda work: work.method != DIRECT and work.data.has_batteries)
def add_stations_to(work: Decoding, length: int) -> int:
    for index in range(length):
        work.data.charging.bare[index] = work.tour[index]
    length = complete_tour(work.data, work.route, length)
    for index in range(length):
        work.tour[index] = work.data.charging.tour[index]
    return length


@kernel
def _cut(work: Decoding, genes: Array, first: int) -> int:
    work.size = work.data.customers
    for position in range(work.size):
        work.order[position] = genes[first + position] + work.data.depots
    if work.data.has_groups:
        drop_alternatives(work)
    if work.data.has_shipments:
        form_blocks(work)
    if work.method == SPLIT:
        length = split(work)
    else:
        length = cut_plainly(work) if work.is_plain else cut_greedily(work)
    length = shed(work, length) if work.data.has_optional else length
    if work.assigns_depots:
        assign_depots(work, length)
    return add_stations_to(work, length) if work.data.has_batteries else length


@entry
def score_genes(work: Decoding, genes: Array, lengths: Array, scores: Array) -> int:
    """Score each chromosome. Returns the last one's length in `work.tour`, or MALFORMED."""
    first, length = 0, 0
    for row in range(len(lengths)):
        end = first + lengths[row]
        if not _is_well_formed(work, genes, first, end):
            return MALFORMED
        length = (
            _tidy(work, genes, first, end) if work.method == DIRECT else _cut(work, genes, first)
        )
        scores[row, 0], scores[row, 1], scores[row, 2] = _score_tour(work, length)
        first = end
    return length
