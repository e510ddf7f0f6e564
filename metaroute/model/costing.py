"""The reference costing. It defines the model; the kernels are tested against it."""

from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from functools import cached_property

from metaroute.model.driving.service import excess
from metaroute.model.driving.timetable import Kept, Shift, Stop, Trip
from metaroute.model.plan import Plan
from metaroute.model.plugin_views.itinerary import PlanView, plan_view
from metaroute.model.plugin_views.report import Report
from metaroute.model.problem import Problem
from metaroute.model.rules.depots import depot_violations, shipped_by_depot
from metaroute.model.rules.plugins import limit_violations
from metaroute.model.rules.rule import Violation
from metaroute.model.schedule import costed_shift, costed_shifts
from metaroute.model.uncertainty import Outlook
from metaroute.model.violations import route_violations, timing_violations

Holds = Sequence[Sequence[float] | Kept]
REST = "rest"


@dataclass(frozen=True, eq=False)
class Costing:
    """A plan with its timetable, costs and violations."""

    problem: Problem
    plan: Plan
    # By route, as `drive` takes them. Without any, the model decides when vehicles leave.
    holds: Holds | None = field(default=None, kw_only=True)
    # Where there is one, it gives the objective. All else is of the day that goes as planned.
    outlook: Outlook | None = field(default=None, kw_only=True)
    # What an objective of one's own adds to the total cost. A plugin's own costing has none yet.
    rest: float = field(default=0.0, kw_only=True)

    @cached_property
    def shifts(self) -> list[Shift]:
        problem, routes = self.problem, self.plan.routes
        if self.holds is not None and not problem.rules.timetable:
            held = zip(routes, self.holds, strict=True)
            return [costed_shift(problem, *each) for each in held]
        unserved = sum(map(problem.weight, self.unserved))
        allowed = (1 - problem.rules.min_satisfaction) * self._total_weight - unserved
        return costed_shifts(problem, routes, allowed)

    @cached_property
    def _total_weight(self) -> float:
        return sum(map(self.problem.weight, [*self.plan.customers, *self.unserved]))

    @cached_property
    def trips(self) -> list[Trip]:
        return [trip for shift in self.shifts for trip in shift.trips]

    @cached_property
    def stops(self) -> list[Stop]:
        return [stop for trip in self.trips for stop in trip.stops]

    @cached_property
    def visits(self) -> list[Stop]:
        """The stops, and those at stations."""
        return [stop for trip in self.trips for stop in trip.visits]

    @property
    def settled(self) -> list[int]:
        """The customers that lay in the past when the day was last planned again."""
        pairs = zip(self.plan.routes, self.holds or (), strict=False)
        return [x for a, b in pairs if isinstance(b, Kept) for x in a.customers[: b.settled]]

    @cached_property
    def has_pauses(self) -> bool:
        """Whether the model allows any, or the holds make some."""
        return self.problem.rules.pauses or any(stop.pause for stop in self.visits)

    @property
    def loaded_distance(self) -> float:
        return sum(trip.loaded_distance for trip in self.trips)

    @property
    def total_distance(self) -> float:
        return self.loaded_distance + sum(trip.return_distance for trip in self.trips)

    @property
    def loaded_transport_cost(self) -> float:
        return sum(trip.loaded_cost for trip in self.trips)

    @property
    def transport_cost(self) -> float:
        return self.loaded_transport_cost + sum(trip.return_cost for trip in self.trips)

    @property
    def penalty(self) -> float:
        return sum(stop.penalty for stop in self.stops)

    @property
    def waiting_cost(self) -> float:
        return self.problem.rules.waiting_cost * sum(stop.wait + stop.pause for stop in self.visits)

    @property
    def fixed_cost(self) -> float:
        return sum(shift.vehicle.fixed_cost for shift in self.shifts)

    @property
    def time_cost(self) -> float:
        return sum(shift.vehicle.time_cost * shift.length for shift in self.shifts)

    @cached_property
    def unserved(self) -> list[int]:
        """The optional customers that the plan leaves out. A group has its leader here."""
        problem = self.problem
        if not (problem.optional or problem.groups):
            return []
        served = set(self.plan.customers)
        groups = (each for each in problem.groups if problem.may_leave_out(each))
        leaders = [each.leader for each in groups if served.isdisjoint(each.rows)]
        return sorted([*problem.optional - served, *leaders])

    @property
    def unserved_cost(self) -> float:
        return sum(self.problem.places[each].prize or 0.0 for each in self.unserved)

    @cached_property
    def shipped(self) -> dict[int, float]:
        """By each depot that a vehicle uses."""
        return shipped_by_depot(self.problem, self.plan.routes)

    @property
    def opened(self) -> list[int]:
        return list(self.shipped)

    @property
    def opening_cost(self) -> float:
        depots = self.opened if self.problem.rules.chooses_depots else ()
        return sum(self.problem.places[each].opening_cost for each in depots)

    @property
    def terms(self) -> dict[str, float]:
        """What each of `model.costs` charges in all."""
        of_routes = {
            cost.name: sum(shift.terms[cost.name] for shift in self.shifts)
            for cost in self.problem.rules.costs
        }
        return of_routes | self._plan_terms

    @cached_property
    def _view(self) -> PlanView:
        return plan_view(self.problem, self.shifts)

    @cached_property
    def _plan_terms(self) -> dict[str, float]:
        return {cost.name: cost(self.problem, self._view) for cost in self.problem.rules.plan_costs}

    @cached_property
    def report(self) -> Report:
        """What the parts of the model add to the outputs."""
        report = Report(len(self.shifts))
        for show in self.problem.rules.shows if self.shifts else ():
            show(self._view, report)
        return report

    @property
    def parts(self) -> dict[str, float]:
        """The total cost by what it pays for: the built-in parts, then the terms.

        In a result under an objective of your own, `rest` is what that adds to them.
        """
        built_in = {
            "transport": self.transport_cost,
            "penalty": self.penalty,
            "waiting": self.waiting_cost,
            "fixed": self.fixed_cost,
            "time": self.time_cost,
            "unserved": self.unserved_cost,
        }
        built_in |= {"opening": self.opening_cost} if self.problem.rules.chooses_depots else {}
        return cost_parts(built_in, self.terms, self.rest)

    @property
    def charges(self) -> float:
        """Every cost but transport."""
        of_vehicles = self.fixed_cost + self.time_cost + sum(self.terms.values())
        return (
            self.penalty + self.waiting_cost + of_vehicles + self.unserved_cost + self.opening_cost
        )

    @property
    def total_cost(self) -> float:
        return self.transport_cost + self.charges

    @property
    def satisfaction(self) -> float:
        """The weighted mean, in which an unserved customer counts 0."""
        rated = sum(stop.weight * stop.satisfaction for stop in self.stops)
        return rated / self._total_weight if self._total_weight else 1.0

    @cached_property
    def objective(self) -> float:
        return self.outlook.expected if self.outlook else self.problem.rules.objective(self)

    @cached_property
    def violations(self) -> list[Violation]:
        found = list(self._plan_violations())
        for number, shift in enumerate(self.shifts, 1):
            found += route_violations(self.problem, shift, f"vehicle {number}")
            found += timing_violations(self.problem, shift, f"vehicle {number}")
        return found

    @property
    def violation(self) -> float:
        return sum(violation.weight for violation in self.violations)

    @property
    def feasible(self) -> bool:
        return not self.violations

    def _plan_violations(self) -> Iterator[Violation]:
        rules, rated = self.problem.rules, self._total_weight / self.problem.mean_weight
        groups = {vehicle.group: vehicle for vehicle in self.problem.fleet}
        for group, used in Counter(shift.vehicle.group for shift in self.shifts).items():
            count, name = groups[group].count, groups[group].name
            if used > count:
                message = f"{used} vehicles of type '{name}' are used, of {count}"
                yield Violation("fleet", used - count, used - count, message)
        if rules.chooses_depots:
            yield from depot_violations(self.problem, self.shipped)
        if short := excess(rules.min_satisfaction * rated, self.satisfaction * rated):
            message = f"mean satisfaction {self.satisfaction:.4f} is below {rules.min_satisfaction}"
            yield Violation("satisfaction", short / rated, short, message)
        least = self.problem.on_time or 0.0
        if self.outlook:
            for place, chance in self.outlook.on_time.items():
                if short := excess(least, chance):
                    who = f"customer {self.problem.places[place].id}"
                    message = f"{who} is on time on {chance:.1%} of days, not on {least:.1%}"
                    yield Violation("on_time", short, short, message)
        overs = {limit.name: limit(self.problem, self._view) for limit in rules.plan_limits}
        yield from limit_violations(self.problem, overs, "the plan")
        for name, constraint in rules.constraints.items():
            if amount := excess(constraint(self), 0.0):
                yield Violation(name, amount, amount, f"{name} is broken by {amount:.4g}")


def cost_parts(
    built_in: dict[str, float], terms: dict[str, float], rest: float = 0.0
) -> dict[str, float]:
    """A term may have the name of a built-in part."""
    last = {REST: rest} if rest else {}
    named = {f"{x} (term)" if x in built_in | last else x: cost for x, cost in terms.items()}
    return built_in | named | last
