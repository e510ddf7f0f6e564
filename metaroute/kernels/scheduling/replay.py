"""The route in `Data.legs`, on days that go differently: the compiled twin of the reference's."""

from math import ceil, inf

from metaroute.kernels.compiler.jit import inline, kernel, optional, shared
from metaroute.kernels.compiler.struct import Record
from metaroute.kernels.costing.arcs import arc
from metaroute.kernels.costing.data import (
    CUSTOMER,
    Data,
    Route,
    Scenarios,
    is_at_depot,
    leg_between,
)
from metaroute.kernels.costing.legs import fill_visit
from metaroute.kernels.costing.route import visit_at
from metaroute.kernels.costing.shapes import satisfaction, window_penalty
from metaroute.kernels.costing.tally import TOLERANCE
from metaroute.kernels.costing.ways import pass_leg
from metaroute.kernels.costing.windows import visit_by
from metaroute.kernels.scheduling.plugin_calls import plugin_value

# What a day adds to a route's fixed and transport costs; the cost plugins follow.
PENALTY, WAITING, TIME, REFILLS, UNHAPPINESS, TERMS = range(6)


@shared
def note_plan(data: Data, days: Scenarios, route: Route) -> float:
    """Before the legs are overwritten. Returns the cost that is the same on every day."""
    vehicle = data.vehicles[route.vehicle_type]
    here, depot, cost = data.visits[vehicle.start], data.visits[vehicle.start], 0.0
    for index in range(route.count + 1):
        leg, plan, visit = data.legs[index], days.planned[index], visit_at(data, route, index)
        plan.hold = leg.departure if is_at_depot(here) or leg.pause > 0.0 else -inf
        plan.time, plan.stay, plan.distance, plan.late = leg.steady_time, leg.stay, leg.distance, 0
        plan.is_customer = visit.kind == CUSTOMER
        plan.row = (visit.place if plan.is_customer else here.place) % len(days.arriving)
        cost += leg_between(data, vehicle, here, visit).cost
        if days.learns_demands and plan.is_customer:
            _note_refill(data, vehicle, plan, visit, data.visits[depot.place])
        here, depot = visit, visit if is_at_depot(visit) else depot
    return vehicle.fixed_cost + vehicle.cost_factor * cost


@inline
def _note_refill(data: Data, vehicle: Record, plan: Record, visit: Record, depot: Record) -> None:
    there, back = arc(data.arcs, visit, depot), arc(data.arcs, depot, visit)
    plan.refill_cost = vehicle.cost_factor * (there.cost * depot.charged + back.cost)
    plan.refill_time = vehicle.pace * (there.time * depot.clocked + back.time)
    plan.there, plan.back = there.distance, back.distance


@inline
def _refills_for(demand: float, capacity: float) -> float:
    return max(0.0, ceil((demand - TOLERANCE) / capacity) - 1.0) if capacity > 0.0 else 0.0


@kernel
def _learn_demands(data: Data, days: Scenarios, route: Route, day: int) -> float:
    """Each leg gets its load, its distance and its number of refills. Returns their cost."""
    capacity, first, cost = data.vehicles[route.vehicle_type].capacity, 0, 0.0
    handed_over, refills, there = 0.0, 0.0, 0.0
    for index in range(route.count + 1):
        leg, plan = data.legs[index], days.planned[index]
        leg.load = capacity * (refills + 1) - handed_over if capacity < inf else -handed_over
        if plan.is_customer:
            handed_over += days.demands[plan.row, day]
            plan.refills = _refills_for(handed_over, capacity) - refills
            leg.distance = plan.distance + plan.refills * plan.back
            refills, there = refills + plan.refills, there + plan.refills * plan.there
            cost += plan.refills * plan.refill_cost
            continue
        if capacity == inf:
            for at in range(first, index + 1):
                data.legs[at].load += handed_over
        leg.distance, first = plan.distance + there, index + 1
        handed_over, refills, there = 0.0, 0.0, 0.0
    return cost


@inline
def _stay(days: Scenarios, plan: Record, day: int, loading_time: float) -> float:
    if not plan.is_customer:
        return plan.stay
    refill = plan.refill_time * days.refilling[plan.row, day] + loading_time
    return plan.stay * days.serving[plan.row, day] + plan.refills * refill


@shared
def replay_day(data: Data, days: Scenarios, route: Route, day: int) -> None:
    """Adds to `days.parts` and to each stop's count of late days. The legs are then that day's."""
    vehicle, parts = data.vehicles[route.vehicle_type], days.parts
    loading, clock, loaded_at = data.visits[vehicle.start].service, days.planned[0].hold, 0.0
    if days.learns_demands:
        parts[REFILLS] += _learn_demands(data, days, route, day)
    for index in range(route.count + 1):
        leg, plan = data.legs[index], days.planned[index]
        sets_out, leg.departure = index == 0 or data.legs[index - 1].to_depot, max(clock, plan.hold)
        leg.loaded_at = loaded_at = leg.departure if sets_out else loaded_at
        leg.pause = 0.0 if sets_out else leg.departure - clock
        leg.steady_time = (
            plan.time * (days.arriving if plan.is_customer else days.leaving)[plan.row, day]
        )
        arrival, ready, rested, _ = pass_leg(data, index, leg.departure)
        visit = visit_by(data, visit_at(data, route, index), ready)
        leg.stay = _stay(days, plan, day, loading)
        leg.arrival = ready if leg.to_depot else arrival
        leg.start = ready if leg.to_depot else max(ready, visit.wait_until)
        leg.wait = 0.0 if leg.to_depot else leg.start - arrival - rested
        clock = leg.start + leg.stay
        rating = satisfaction(data, visit, leg.start) if plan.is_customer else 1.0
        fill_visit(data, index, visit, arrival, ready, rating)
        parts[WAITING] += data.waiting_cost * (leg.wait + leg.pause)
        if plan.is_customer:
            leg.demand = days.demands[plan.row, day] if days.learns_demands else leg.demand
            parts[PENALTY] += window_penalty(data, visit, arrival, ready)
            parts[UNHAPPINESS] += visit.weight * (1.0 - leg.satisfaction)
            plan.late += leg.start > visit.latest + TOLERANCE
    parts[TIME] += vehicle.time_cost * (clock - days.planned[0].hold + loading)


@shared
def add_terms(data: Data, days: Scenarios, route: Route) -> None:
    """What the cost plugins charge for the day that was replayed last."""
    start = days.planned[0].hold - data.visits[data.vehicles[route.vehicle_type].start].service
    distance = 0.0
    for index in range(route.count + 1):
        distance += data.legs[index].distance
    for at in range(len(days.parts) - TERMS):
        days.parts[TERMS + at] += plugin_value(data, route, data.route_plugins[at], start, distance)


@optional(lambda data: data.days.is_plain)
def replay_plainly(data: Data, days: Scenarios, route: Route, first: int, end: int) -> None:
    """Many days at once, stop by stop, where only times vary and all charges are linear."""
    clocks, costs, vehicle = days.clocks, days.costs, data.vehicles[route.vehicle_type]
    count, waiting_cost = end - first, data.waiting_cost
    for day in range(count):
        clocks[day], costs[day] = days.planned[0].hold, 0.0
    for index in range(route.count + 1):
        plan, visit = days.planned[index], visit_at(data, route, index)
        drives, services = days.arriving if plan.is_customer else days.leaving, days.serving
        row, hold, time = int(plan.row), plan.hold, plan.time
        service, stay = (plan.stay, 0.0) if plan.is_customer else (0.0, plan.stay)
        pause_cost = waiting_cost if index > 0 and not data.legs[index - 1].to_depot else 0.0
        opens = -inf if is_at_depot(visit) else visit.wait_until
        earliest, latest, late = visit.earliest, visit.latest, 0
        early_rate, late_rate = max(0.0, visit.early_rate), max(0.0, visit.late_rate)
        for day in range(count):
            departure = max(clocks[day], hold)
            arrival = departure + time * drives[row, first + day]
            start = max(arrival, opens)
            penalty = early_rate * max(0.0, earliest - arrival) + late_rate * max(
                0.0, arrival - latest
            )
            idling = pause_cost * (departure - clocks[day]) + waiting_cost * (start - arrival)
            costs[day] = costs[day] + penalty + idling
            clocks[day] = start + stay + service * services[row, first + day]
            late += start > latest + TOLERANCE
        if plan.is_customer:
            plan.late += late
    begun = days.planned[0].hold - data.visits[vehicle.start].service
    for day in range(count):
        days.parts[PENALTY] += costs[day] + vehicle.time_cost * (clocks[day] - begun)
