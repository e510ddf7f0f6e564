"""What a route is expected to cost, and whether its customers are likely enough to be on time."""

from metaroute.kernels.compiler.jit import entry, inline, kernel, optional
from metaroute.kernels.compiler.struct import Array
from metaroute.kernels.costing.data import Data, Route, Scenarios
from metaroute.kernels.costing.route import visit_at
from metaroute.kernels.costing.tally import Tally, plus
from metaroute.kernels.costing.walk import Shift, drive_in_detail
from metaroute.kernels.scheduling.replay import (
    REFILLS,
    TERMS,
    UNHAPPINESS,
    add_terms,
    note_plan,
    replay_day,
    replay_plainly,
)

_LEAST_BREACH = 0.2  # for a customer who is late too often, however slightly


@inline
def _refills_by_formula(data: Data, route: Route) -> float:
    """Their expected cost. A table has their number for each mean of a Poisson demand."""
    days, cost, mean, before = data.days, 0.0, 0.0, 0.0
    table, row, step = days.refills, route.vehicle_type, days.refill_steps[route.vehicle_type]
    for index in range(route.count):
        if not days.planned[index].is_customer:
            mean = before = 0.0
            continue
        mean += visit_at(data, route, index).demand
        at = min(int(mean / step), table.shape[1] - 2)
        refills = table[row, at] + (mean / step - at) * (table[row, at + 1] - table[row, at])
        cost, before = cost + (refills - before) * days.planned[index].refill_cost, refills
    return cost


@kernel
def _replay(data: Data, route: Route, first: int, end: int) -> None:
    days = data.days
    if days.is_plain and (first > 0 or len(days.parts) == TERMS or data.timing.is_sketch):
        replay_plainly(data, days, route, first, end)
        if first == 0:  # a sketch takes any cost plugins as they are on the planned day
            add_terms(data, days, route)
            for at in range(TERMS, len(days.parts)):
                days.parts[at] *= end
        return
    for day in range(first, end):
        if not data.fault.address:
            replay_day(data, days, route, day)
            if first == 0:  # later days only count who is late
                add_terms(data, days, route)


@inline
def _risk(data: Data, route: Route) -> float:
    """A breach, unless the days show that no one is late too often. In doubt, it looks at more."""
    days, seen, worst = data.days, data.days.count, 0
    for check in days.checks:
        if check.days > seen:
            _replay(data, route, seen, check.days)
        seen = check.days
        for index in range(route.count):
            worst = max(worst, days.planned[index].late)
        if worst <= check.safe:
            return 0.0
        if worst > days.allowed_lateness * seen:
            break
    breach, last = 0.0, days.checks[len(days.checks) - 1]
    for index in range(route.count):
        over = days.planned[index].late / seen - last.safe / last.days
        breach += _LEAST_BREACH + over if over > 0.0 else 0.0
    return breach


@inline
def _sketched_risk(data: Data, route: Route, seen: int) -> float:
    """By the few days that were replayed."""
    breach = 0.0
    for index in range(route.count):
        over = data.days.planned[index].late / seen - data.days.allowed_lateness
        breach += _LEAST_BREACH + over if over > 0.0 else 0.0
    return breach


@optional(lambda data: data.is_uncertain)
def with_expected_cost(data: Data, route: Route, shift: Shift) -> Shift:
    """For the shift that was scheduled last. Its limits stay those of the planned day."""
    days, parts, added = data.days, data.days.parts, 0.0
    if data.best_departure:
        drive_in_detail(data, route)
    steady = note_plan(data, days, route)
    count = days.sketched if data.timing.is_sketch else days.count
    if count:
        for at in range(len(parts)):
            parts[at] = 0.0
        _replay(data, route, 0, count)
        parts[UNHAPPINESS] *= data.dissatisfaction_price
        if len(days.refills):  # a formula gives them
            parts[REFILLS] = 0.0
        for at in range(len(parts)):
            added += parts[at] / count
        added += steady - shift.tally.cost
    added += _refills_by_formula(data, route) if len(days.refills) else 0.0
    breach = 0.0
    if len(days.checks):
        breach = _sketched_risk(data, route, count) if data.timing.is_sketch else _risk(data, route)
    tally = plus(shift.tally, Tally(added, 0.0, 0.0, 0.0, breach, 0.0), 1.0)
    return Shift(tally, shift.start, shift.end, shift.distance, shift.harmless_departure)


@entry
def simulate_route(data: Data, days: Scenarios, route: Route, parts: Array, arrivals: Array) -> int:
    """Under the route's holds. It adds to the `parts` by day, and fills in the `arrivals`."""
    drive_in_detail(data, route)
    note_plan(data, days, route)
    for day in range(days.count):
        for at in range(len(days.parts)):
            days.parts[at] = 0.0
        replay_day(data, days, route, day)
        add_terms(data, days, route)
        if data.fault.address:
            return day
        for at in range(len(days.parts)):
            parts[at, day] += days.parts[at]
        for index in range(route.count):
            arrivals[index, day] = data.legs[index].arrival
    return days.count
