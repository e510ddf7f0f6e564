"""Plugins are shown the whole day, while the search sees only the rest of it."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import Any

from metaroute.config.keys.settings import ModelSettings
from metaroute.model.costing import Costing
from metaroute.model.plan import Plan
from metaroute.model.plugin_views.itinerary import Itinerary, itinerary
from metaroute.model.plugin_views.route_rules import RouteFunction
from metaroute.model.plugin_views.sequel import Beginning, Sequel
from metaroute.model.problem import Rules
from metaroute.replanning.joining import in_order, whole_days
from metaroute.replanning.past import Past
from metaroute.replanning.remainder import Remainder


class History:
    def __init__(self, rest: Remainder) -> None:
        self._rest = rest
        self._types = {vehicle: at for at, vehicle in enumerate(rest.problem.fleet)}
        beginnings = [self._beginning(*each) for each in rest.origins]
        self._sequel = Sequel(rest.whole, rest.sources, rest.anchors, beginnings)

    def rules(self, model: ModelSettings) -> Rules:
        rules, is_plugin = self._rest.problem.rules, model.objective.component.kernel is None
        return replace(
            rules,
            costs=tuple(self._route_rule(x) if x in rules.cost_plugins else x for x in rules.costs),
            limits=tuple(map(self._route_rule, rules.limits)),
            objective=partial(self._of_plan, rules.objective) if is_plugin else rules.objective,
            constraints={name: partial(self._of_plan, x) for name, x in rules.constraints.items()},
            sequel=self._sequel,
        )

    def _route_rule(self, rule: Any) -> RouteFunction:
        def of_route(route: Itinerary) -> float:
            return self._sequel.value(rule, self._types[route.vehicle], route)

        return replace(rule, function=of_route)

    def _of_plan(self, function: Callable[[Costing], float], costing: Costing) -> float:
        ordered = in_order(self._rest, costing.plan)
        costing = costing if ordered == costing.plan else Costing(costing.problem, ordered)
        days = whole_days(self._rest, costing).values()
        plan, holds = Plan(tuple(x for x, _ in days)), [x for _, x in days]
        return function(Costing(self._rest.whole, plan, holds=holds))

    def _beginning(self, vehicle_type: int, past: Past | None) -> Beginning:
        if past is None:
            return Beginning(vehicle_type)
        numbers, done = self._rest.renumbered, itinerary(past.problem, past.shift).legs[: past.legs]
        legs = (x._replace(origin=numbers[x.origin], place=numbers[x.place]) for x in done)
        return Beginning(vehicle_type, tuple(legs), past.shift.start)
