"""From genes to scored tours, whole populations at once."""

from math import inf

from metaroute.kernels.compiler.jit import entry, kernel
from metaroute.kernels.compiler.struct import Array
from metaroute.kernels.costing.data import (
    RELOAD,
    excess,
    vehicle_mark,
)
from metaroute.kernels.costing.walk import violation_of, walk_route
from metaroute.kernels.decoding.cuts import (
    DIRECT,
    NEW_VEHICLE,
    SPLIT,
    Decoding,
    survey_fleet,
    write_cuts,
)
from metaroute.kernels.decoding.greedy import cut_greedily, cut_plainly, is_plain
from metaroute.kernels.decoding.shedding import shed
from metaroute.kernels.decoding.trips import grow_trip
from metaroute.kernels.decoding.walked_trips import pass_over_spent_vehicles

MALFORMED = -1


@kernel
def _split(work: Decoding) -> None:
    """A shortest path over the cuts (Prins 2004), keeping the cheapest way to reach each."""
    data = work.data
    for end in range(1, data.customers + 1):
        work.cuts[end].cost = inf
    for start in range(data.customers):
        survey_fleet(work, start)
        if data.has_limits:
            pass_over_spent_vehicles(work, start)
        for vehicle_type in range(len(data.vehicles)):
            vehicle, previous = data.vehicles[vehicle_type], work.free_first[vehicle_type]
            if previous != NEW_VEHICLE:
                grow_trip(work, start, vehicle_type, previous)
            if previous == NEW_VEHICLE or work.used[vehicle.group] < vehicle.count:
                grow_trip(work, start, vehicle_type, NEW_VEHICLE)


@kernel
def _cut(work: Decoding) -> int:
    if work.method == SPLIT:
        _split(work)
    elif is_plain(work.data):
        return cut_plainly(work)
    else:
        cut_greedily(work)
    return write_cuts(work)


@kernel
def _tidy(work: Decoding, genes: Array, first: int, end: int) -> int:
    """Read a mutated tour as a ring, so that it starts with a vehicle; drop its empty trips."""
    start = first
    while genes[start] >= RELOAD:
        start += 1
    length, separator = 0, 0
    for step in range(end - first):
        gene = genes[first + (start - first + step) % (end - first)]
        if gene < RELOAD or (gene == RELOAD and separator == 0):
            separator = gene
        elif gene >= 0:
            if separator < 0:
                work.tour[length] = separator
                length, separator = length + 1, 0
            work.tour[length] = gene
            length += 1
    return length


@kernel
def _score_tour(work: Decoding, length: int) -> tuple[float, float, float]:
    """Objective, violation and mean satisfaction."""
    data, tour, used, tally = work.data, work.tour, work.used, work.tally[0]
    for group in range(len(used)):
        used[group] = 0
    objective = violation = dissatisfaction = 0.0
    mark = 0
    while mark < length:
        vehicle, end = data.vehicles[vehicle_mark(tour[mark])], mark + 1
        while end < length and tour[end] >= RELOAD:
            if tour[end] == RELOAD and not vehicle.multi_trip:
                violation += 1.0
            end += 1
        used[vehicle.group] += 1
        if used[vehicle.group] > vehicle.count:
            violation += 1.0
        walk_route(data, vehicle, tour, mark + 1, end, tally)
        objective += tally.cost
        violation += violation_of(data, tally)
        dissatisfaction += tally.dissatisfaction
        mark = end
    if data.has_optional and not work.may_lack_customers:
        objective, dissatisfaction = objective + data.all_prizes, dissatisfaction + data.customers
        for index in range(length):
            if tour[index] >= 0:
                objective -= data.prizes[tour[index]] if data.prizes[tour[index]] < inf else 0.0
                dissatisfaction -= 1.0
    violation += excess(dissatisfaction, data.allowed_dissatisfaction)
    return objective, violation, 1.0 - dissatisfaction / data.customers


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
        elif is_tour and gene < 0 and vehicle_mark(gene) < len(data.vehicles):
            vehicles += gene != RELOAD
        else:
            return False
    is_whole = customers == data.customers or work.may_lack_customers
    if is_tour and data.has_optional and not is_whole:
        for customer in range(lowest, highest + 1):
            if seen[customer] != check and data.prizes[customer] == inf:
                return False
        is_whole = True
    return is_whole and (vehicles > 0 or not is_tour)


@entry
def score_tours(work: Decoding, genes: Array, lengths: Array, scores: Array) -> int:
    """Score each chromosome. Returns the last one's length in `work.tour`, or MALFORMED."""
    first, length = 0, 0
    for row in range(len(lengths)):
        if not _is_well_formed(work, genes, first, first + lengths[row]):
            return MALFORMED
        length = _tidy(work, genes, first, first + lengths[row])
        scores[row, 0], scores[row, 1], scores[row, 2] = _score_tour(work, length)
        first += lengths[row]
    return length


@entry
def score_orders(work: Decoding, genes: Array, lengths: Array, scores: Array) -> int:
    """The same for orders, which are cut first. Searches that hold tours never compile it."""
    data, first, length = work.data, 0, 0
    for row in range(len(lengths)):
        if not _is_well_formed(work, genes, first, first + lengths[row]):
            return MALFORMED
        for position in range(data.customers):
            work.order[position] = genes[first + position] + data.depots
        length = _cut(work)
        if data.has_optional:
            length = shed(work, length)
        scores[row, 0], scores[row, 1], scores[row, 2] = _score_tour(work, length)
        first += lengths[row]
    return length
