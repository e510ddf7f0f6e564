"""An ant's walk in the Ant Colony System (Dorigo and Gambardella 1997).

Its sense of nearness is our own. Like that of Gambardella, Taillard and Agazzi (1999), it counts
the wait and the time until a window closes; but it adds them to the cost, where they multiply.
"""

from math import inf

import numpy as np

from metaroute.kernels.compiler.jit import entry, inline, kernel
from metaroute.kernels.compiler.struct import Array, Floats, FloatTable, Ints, Record, Struct
from metaroute.kernels.costing import segments
from metaroute.kernels.costing.data import Data, leg_between, travel_price
from metaroute.kernels.costing.segments import Prefix
from metaroute.kernels.costing.tally import violation_of

_LEAST_REMOTENESS = 1e-3  # in customers' worth of cost
_SEEN_IN_A_HURRY = 20  # customers


class Colony(Struct):
    data: Data
    pheromone: FloatTable  # by origin and target, where row 0 stands for all depots; 1 at first
    alpha: float
    beta: float
    greed: float  # q0: the chance of taking the most attractive customer
    wear: float  # of the pheromone on an arc, by each ant that takes it
    haste: float  # what the time until a window closes counts, against driving
    waiting: Ints  # the customers not served yet
    attractions: Floats


@inline
def _remoteness(
    colony: Colony, vehicle: Record, prefix: Prefix, here: Record, visit: Record
) -> float:
    """In money. It is infinite if the vehicle could not serve the customer and get home."""
    data, end = colony.data, colony.data.visits[vehicle.end]
    leg = leg_between(data, vehicle, here, visit)
    arrival = segments.arrival_after(prefix, leg)
    if arrival > visit.hard_latest + data.worths.overtime:
        return inf
    served = segments.serve(data, prefix, leg, visit)
    home = segments.reach_depot(vehicle, served, leg_between(data, vehicle, visit, end), end, -inf)
    if violation_of(segments.tally_of(data, vehicle, home, 0.0), data.worths) > 0.0:
        return inf
    start = max(arrival, visit.ready)
    slack = max(0.0, min(visit.due - start, 10 * data.worths.overtime)) if data.timed else 0.0
    time = (start - arrival + colony.haste * slack) * data.worths.cost / data.worths.overtime
    price = travel_price(data, vehicle, leg) + served.charges - prefix.charges + time
    return max(price, _LEAST_REMOTENESS * data.worths.cost)


@kernel
def _choose(
    colony: Colony, vehicle: Record, prefix: Prefix, here: Record, left: int, draw: float
) -> int:
    """An index into `waiting`, by the pseudo-random proportional rule; -1 if nobody fits."""
    data, total, best = colony.data, 0.0, -1
    origin = here.place if here.place >= data.depots else 0
    left = min(left, _SEEN_IN_A_HURRY) if data.hurry.is_on else left
    for at in range(left):
        customer = colony.waiting[at]
        remoteness = _remoteness(colony, vehicle, prefix, here, data.visits[customer])
        colony.attractions[at] = 0.0
        if remoteness < inf:
            trail = colony.pheromone[origin, customer]
            trail = trail if colony.alpha == 1.0 else trail**colony.alpha
            colony.attractions[at] = trail * (data.worths.cost / remoteness) ** colony.beta
            total += colony.attractions[at]
            best = at if best < 0 or colony.attractions[at] > colony.attractions[best] else best
    if draw < colony.greed:
        return best
    mark = total * (draw - colony.greed) / (1.0 - colony.greed)
    for at in range(left):
        mark -= colony.attractions[at]
        if mark < 0.0:
            return at
    return best


@entry
def walk_ant(colony: Colony, vehicle_type: int, draws: Array, order: Array) -> None:
    """Put the customers into `order`, as 0..n-1, trip after trip. `draws` has one for each."""
    data, vehicle = colony.data, colony.data.vehicles[vehicle_type]
    for at in range(data.customers):
        colony.waiting[at] = data.depots + at
    here, prefix, used = data.visits[vehicle.start], segments.set_out(data, vehicle, -inf), 1
    for served in range(data.customers):
        left = data.customers - served
        at = _choose(colony, vehicle, prefix, here, left, draws[served])
        if at < 0 and vehicle.multi_trip and used >= vehicle.count:
            reload = data.visits[vehicle.reload]
            leg = leg_between(data, vehicle, here, reload)
            here, prefix = reload, segments.reach_depot(vehicle, prefix, leg, reload, -inf)
            at = _choose(colony, vehicle, prefix, here, left, draws[served])
        if at < 0:
            here, prefix = data.visits[vehicle.start], segments.set_out(data, vehicle, -inf)
            at, used = max(0, _choose(colony, vehicle, prefix, here, left, draws[served])), used + 1
        customer, colony.waiting[at] = np.int64(colony.waiting[at]), colony.waiting[left - 1]
        origin, visit = here.place if here.place >= data.depots else 0, data.visits[customer]
        colony.pheromone[origin, customer] += colony.wear * (1 - colony.pheromone[origin, customer])
        prefix = segments.serve(data, prefix, leg_between(data, vehicle, here, visit), visit)
        here, order[served] = visit, customer - data.depots
