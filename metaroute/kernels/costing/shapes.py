"""Penalty and satisfaction at one stop. A plugin's shape is called through its address."""

from math import exp, expm1, inf

from metaroute.kernels.compiler.calls import call_address
from metaroute.kernels.compiler.jit import inline, optional
from metaroute.kernels.compiler.struct import Record
from metaroute.kernels.costing.data import UNCHARGED, Data
from metaroute.kernels.costing.tally import TOLERANCE, excess

PLUGIN = -1
LINEAR, EXPONENTIAL, QUADRATIC, STEP, PIECEWISE = range(5)
FUZZY, CRISP = range(2)
LARGEST_EXPONENT = 200.0
PLUGIN_ARGUMENTS = 6

Arguments = tuple[float, float, float, float, float, float]


@inline
def _call_plugin(data: Data, address: int, arguments: Arguments) -> float:
    """A plugin's wrapper reports failure as a negative value; Python raises it afterwards."""
    value: float = call_address(address, arguments)
    if value >= 0.0:
        return value
    data.fault.address = address
    for index in range(PLUGIN_ARGUMENTS):
        data.fault.arguments[index] = arguments[index]
    return 0.0


@inline
def _piecewise(data: Data, violation: float) -> float:
    points = data.shapes.penalty_options  # x, y, x, y, ...
    end = 2
    while end + 2 < len(points) and points[end] < violation:
        end += 2
    slope = (points[end + 1] - points[end - 1]) / (points[end] - points[end - 2])
    return points[end - 1] + slope * (violation - points[end - 2])


@optional(lambda data: data.shapes.penalty != LINEAR)
def shaped_penalty(data: Data, violation: float, rate: float) -> float:
    shape, option = data.shapes.penalty, data.shapes.penalty_options[0]
    if shape == EXPONENTIAL:
        exponent = option * violation
        if exponent > LARGEST_EXPONENT:
            return rate * exp(LARGEST_EXPONENT) * (1 + exponent - LARGEST_EXPONENT) / option
        return rate * (expm1(exponent) / option if exponent > 0 else violation)
    if shape == QUADRATIC:
        return rate * violation * violation
    if shape == STEP:
        return option + rate * violation
    if shape == PIECEWISE:
        return rate * _piecewise(data, violation)
    return _call_plugin(data, data.shapes.penalty_address, (violation, rate, 0.0, 0.0, 0.0, 0.0))


@inline
def early_and_late(visit: Record, arrival: float, ready: float) -> tuple[float, float]:
    """The vehicle is `ready` later than its arrival if it takes a break there."""
    first_seen = arrival if visit.wait_until > -inf else ready
    return excess(visit.earliest, first_seen), excess(ready, visit.latest)


@inline
def window_penalty(data: Data, visit: Record, arrival: float, ready: float) -> float:
    early, late = early_and_late(visit, arrival, ready)
    if data.shapes.penalty == LINEAR:  # without a branch, which random tours would mispredict
        return max(visit.early_rate, 0.0) * early + max(visit.late_rate, 0.0) * late
    penalty = 0.0
    if early > 0.0 and visit.early_rate != UNCHARGED:
        penalty += shaped_penalty(data, early, visit.early_rate)
    if late > 0.0 and visit.late_rate != UNCHARGED:
        penalty += shaped_penalty(data, late, visit.late_rate)
    return penalty


@inline
def stop_charge(data: Data, visit: Record, arrival: float, start: float) -> float:
    return window_penalty(data, visit, arrival, arrival) + data.waiting_cost * (start - arrival)


@inline
def satisfaction(data: Data, visit: Record, start: float) -> float:
    inside = min(max(start, visit.earliest), visit.latest)
    on_time = abs(inside - start) <= TOLERANCE
    if data.shapes.satisfaction == PLUGIN:
        window = visit.earliest, visit.preferred_start, visit.preferred_end, visit.latest
        arguments = (inside if on_time else start, *window, visit.alpha)
        return _call_plugin(data, data.shapes.satisfaction_address, arguments)
    rating = 1.0
    if on_time:  # a crisp visit prefers its whole window
        if inside < visit.preferred_start and visit.earliest > -inf:
            ramp = visit.preferred_start - visit.earliest
            rating -= visit.alpha * (visit.preferred_start - inside) / ramp
        elif inside > visit.preferred_end and visit.latest < inf:
            ramp = visit.latest - visit.preferred_end
            rating -= visit.alpha * (inside - visit.preferred_end) / ramp
    return rating * on_time


@inline
def dissatisfaction_at(data: Data, visit: Record, start: float) -> float:
    return visit.weight * (1.0 - satisfaction(data, visit, start))
