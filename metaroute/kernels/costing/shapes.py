"""Penalty and satisfaction at one stop. A plugin's shape is called through its address."""

from math import exp, expm1, inf

from metaroute.kernels.compiler.calls import call_address
from metaroute.kernels.compiler.jit import inline, kernel
from metaroute.kernels.compiler.struct import Record
from metaroute.kernels.costing.data import TOLERANCE, UNCHARGED, Data, excess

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
    data.faulty_address = address
    for index in range(PLUGIN_ARGUMENTS):
        data.faulty_arguments[index] = arguments[index]
    return 0.0


@inline
def _piecewise(data: Data, violation: float) -> float:
    points = data.penalty_options  # x, y, x, y, ...
    end = 2
    while end + 2 < len(points) and points[end] < violation:
        end += 2
    slope = (points[end + 1] - points[end - 1]) / (points[end] - points[end - 2])
    return points[end - 1] + slope * (violation - points[end - 2])


@kernel
def _shaped_penalty(data: Data, violation: float, rate: float) -> float:
    shape, option = data.penalty_shape, data.penalty_options[0]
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
    return _call_plugin(data, data.penalty_address, (violation, rate, 0.0, 0.0, 0.0, 0.0))


@inline
def window_penalty(data: Data, place: Record, arrival: float) -> float:
    early, late = excess(place.earliest, arrival), excess(arrival, place.latest)
    if data.penalty_shape == LINEAR:  # without a branch, which random tours would mispredict
        return max(place.early_rate, 0.0) * early + max(place.late_rate, 0.0) * late
    rate = place.late_rate if late > 0.0 else place.early_rate
    if early + late == 0.0 or rate == UNCHARGED:
        return 0.0
    return _shaped_penalty(data, early + late, rate)


@inline
def stop_charge(data: Data, place: Record, arrival: float, start: float) -> float:
    return window_penalty(data, place, arrival) + data.waiting_cost * (start - arrival)


@inline
def satisfaction(data: Data, place: Record, start: float) -> float:
    inside = min(max(start, place.earliest), place.latest)
    on_time = abs(inside - start) <= TOLERANCE
    if data.satisfaction_shape == PLUGIN:
        window = place.earliest, place.preferred_start, place.preferred_end, place.latest
        arguments = (inside if on_time else start, *window, place.alpha)
        return _call_plugin(data, data.satisfaction_address, arguments)
    rating = 1.0
    if data.has_ramps and on_time:
        if inside < place.preferred_start and place.earliest > -inf:
            ramp = place.preferred_start - place.earliest
            rating -= place.alpha * (place.preferred_start - inside) / ramp
        elif inside > place.preferred_end and place.latest < inf:
            ramp = place.latest - place.preferred_end
            rating -= place.alpha * (inside - place.preferred_end) / ramp
    return rating * on_time
