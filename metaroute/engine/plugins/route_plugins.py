"""A cost or limit as a C function that the walk can call."""

import ctypes
import inspect
from collections.abc import Sequence
from functools import partial
from math import inf, isclose
from typing import Any, NamedTuple, NoReturn

import numba
import numpy as np

from metaroute.engine.plugins.compiling import LinkedPlugin, compiled_by, frozen, jitted
from metaroute.engine.plugins.route_views import RouteViews
from metaroute.extension.choice import LARGEST_ANSWER, Choice
from metaroute.kernels.compiler.struct import Array
from metaroute.kernels.scheduling.plugin_calls import FAILED
from metaroute.model.plugin_views.itinerary import Itinerary
from metaroute.model.problem import RouteRule
from metaroute.model.schedule import costed_shift

_INTEGERS, _FLOATS = 4, 2  # the arguments that `with_plugins` passes
_CALLBACK = ctypes.CFUNCTYPE(
    ctypes.c_double, *[ctypes.c_int64] * _INTEGERS, *[ctypes.c_double] * _FLOATS
)
# Options that are floats are read at run time, so a grid over one compiles once. The others are
# constants, which lets numba drop the branches that they rule out.
_WRAPPER = """
def call(address, vehicle, leg_count, customer_count, start, distance):
    context = context_at(address)
    legs, floats = legs_at(context.legs, leg_count), floats_at(context.options, {float_count})
    own_vehicle = vehicles_at(context.vehicles, vehicle + 1)[vehicle]
    route = Itinerary(legs, start, legs[-1].arrival, distance, customer_count, own_vehicle)
    try:
        value = function(route, {options}) * {weight}
    except Exception:
        return FAILED
    return value if value <= LARGEST and (is_limit or value >= -LARGEST) else FAILED
"""


class Sample(NamedTuple):
    """A route as the reference has it, and its legs as the walk has them."""

    route: Itinerary
    vehicle_type: int
    legs: Array


class RoutePlugin(LinkedPlugin):
    def __init__(
        self, choice: Choice, rule: RouteRule, views: RouteViews, samples: Sequence[Sample]
    ) -> None:
        self._choice, self._rule, self._views = choice, rule, views
        self._floats = np.array([each for each in choice.options.values() if type(each) is float])
        self.context = views.context(self._floats)
        super().__init__(self._compiled_alike(samples), self._call, _CALLBACK, FAILED)

    def _compiled_alike(self, samples: Sequence[Sample]) -> Any:
        """A compiled function that gives the reference's values, or why there is none."""
        component, views = self._choice.component, self._views
        expected = [self._rule(views.problem, sample.route) for sample in samples]
        noise = 1e-9 * max((abs(each) for each in expected if each > -inf), default=0.0)
        constants = [... if type(each) is float else each for each in self._choice.options.values()]
        build = partial(_compile, self._choice, views)
        compiled = compiled_by(build, component, constants, views.layout)
        will_do = isinstance(compiled, str) or all(
            isclose(self._value(compiled, sample), value, rel_tol=1e-9, abs_tol=noise)
            for sample, value in zip(samples, expected, strict=True)
        )
        return compiled if will_do else f"{component.location}: it gives other values once compiled"

    def _value(self, compiled: Any, sample: Sample) -> float:
        route, context = sample.route, self._views.context(self._floats, sample.legs)
        counts = sample.vehicle_type, len(route.legs), route.customer_count
        return float(compiled.ctypes(context.ctypes.data, *counts, route.start, route.distance))

    def _call(self, _: int, *walked: Any) -> float:
        return self._rule(self._views.problem, self._views.itinerary(*walked))

    def repeat_failure(self) -> NoReturn:
        route = self._views.faulty_route()
        costed_shift(self._views.problem, route)
        # It may have failed at other times than those: on a random day, or after a replan.
        self._rule(self._views.problem, self._views.faulty_itinerary())
        raise self._choice.component.error(
            f"fails once compiled on the trips {route.trips}, though not in Python; a generator"
            " expression is compiled as a list, so write one that stops early as a loop"
        )


def _compile(choice: Choice, views: RouteViews, function: Any) -> Any:
    component = choice.component
    floats = [name for name, value in choice.options.items() if type(value) is float]
    options = ", ".join(
        f"floats[{floats.index(name)}]" if name in floats else f"option_{name}"
        for name in list(inspect.signature(function).parameters)[1:]
    )
    weight = f"floats[{floats.index('term_weight')}]" if component.kind == "cost" else "1.0"
    signature = numba.float64(*[numba.int64] * _INTEGERS, *[numba.float64] * _FLOATS)
    namespace = {f"option_{name}": frozen(value) for name, value in choice.options.items()}
    namespace |= {"function": jitted(function), "is_limit": component.kind == "limit"}
    namespace |= {"Itinerary": Itinerary, "FAILED": FAILED, "LARGEST": LARGEST_ANSWER}
    namespace |= views.compiled_readers()
    exec(_WRAPPER.format(options=options, weight=weight, float_count=len(floats)), namespace)
    return numba.cfunc(signature)(namespace["call"])
