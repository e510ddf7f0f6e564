"""A binary for each step, a flow of load along the steps, and big-M rows for the clock."""

from collections import defaultdict
from collections.abc import Iterable
from math import ceil, inf

from metaroute.milp.network import DEPOT, Network, Step
from metaroute.milp.program import Program, unit_for
from metaroute.model.instance import Window
from metaroute.model.problem import TOLERANCE

_NO_TIME = 1e-4  # in customers' worth: the clock cannot rule out a loop of such steps


class Formulation(Program):
    def __init__(self, network: Network, is_crisp: bool) -> None:
        super().__init__(network.watch)
        self._network, self._problem, self._is_crisp = network, network.problem, is_crisp
        self._time_unit = unit_for(self._problem.scales.time)
        self.taken = {step: self.binary(step.name, network.cost(step)) for step in network.steps}
        self._into, self._out_of = defaultdict(list), defaultdict(list)
        self._between: dict[tuple[int, int], list[Step]] = defaultdict(list)
        for step in network.steps:
            self._into[step.target].append(step)
            self._out_of[step.origin].append(step)
            self._between[step.origin, step.target].append(step)
        self._add_routes()
        self._add_loads()
        self._add_clock()
        self._add_order()

    def _sum(self, steps: Iterable[Step], factor: float = 1.0) -> list[tuple[int, float]]:
        return [(self.taken[step], factor) for step in steps]

    def _time(self, name: str, low: float = 0, high: float = inf, cost: float = 0) -> int:
        return self.variable(name, low, high, cost, self._time_unit)

    def _add_routes(self) -> None:
        fleet = self._problem.fleet
        for customer in self._problem.customers:
            self.row(self._sum(self._into[customer]), 1, 1)
            for at in range(len(fleet)):
                entering = (each for each in self._into[customer] if each.vehicle_type == at)
                leaving = (each for each in self._out_of[customer] if each.vehicle_type == at)
                self.row(self._sum(entering) + self._sum(leaving, -1), 0, 0)
        for group, count in {each.group: each.count for each in fleet}.items():
            starts = (
                each for each in self._out_of[DEPOT] if fleet[each.vehicle_type].group == group
            )
            self.row(self._sum(starts), high=count)
        for (one, other), steps in self._between.items():
            if DEPOT < one < other and (other, one) in self._between:
                self.row(self._sum([*steps, *self._between[other, one]]), high=1)

    def _add_loads(self) -> None:
        """The load on board as the vehicle comes to a customer (Gavish and Graves 1978)."""
        places, fleet = self._problem.places, self._problem.fleet
        total, unit = sum(each.demand for each in places), unit_for(self._problem.scales.load)
        if all(each.capacity >= total for each in fleet):
            return
        balance: dict[int, list[tuple[int, float]]] = defaultdict(list)
        carrying: dict[tuple[int, int], list[Step]] = defaultdict(list)
        for step in (each for each in self._network.steps if each.target != DEPOT):
            carrying[DEPOT if step.begins_trip else step.origin, step.target].append(step)
        for (origin, target), steps in carrying.items():
            load = self.variable(f"load_{'d' if origin == DEPOT else origin}_{target}", unit=unit)
            delivered = 0.0 if origin == DEPOT else places[origin].demand
            room = [min(total, fleet[each.vehicle_type].capacity) - delivered for each in steps]
            most = [(self.taken[each], -x) for each, x in zip(steps, room, strict=True)]
            self.row([(load, 1), *most], high=0)
            self.row([(load, 1), *self._sum(steps, -places[target].demand)], low=0)
            balance[target].append((load, 1))
            balance[origin].append((load, -1))
        for customer in self._problem.customers:
            self.row(balance[customer], places[customer].demand, places[customer].demand)
        trips = ceil(total / (max(each.capacity for each in fleet) + TOLERANCE))
        self.row(self._sum(each for each in self._network.steps if each.begins_trip), low=trips)

    def _may_delay_pay(self) -> bool:
        """If so, rows must also keep a vehicle from dawdling, which the model does not allow."""
        rules, soonest = self._problem.rules, self._network.soonest
        for customer, arrival in soonest.items():
            terms = self._problem.terms[customer]
            is_charged = (
                terms.early_rate or rules.waiting_cost
            ) and arrival < terms.window.earliest
            is_rated = rules.min_satisfaction and arrival < terms.window.preferred_start
            is_barred = (rules.waiting_cost or not rules.wait) and arrival < terms.hard_earliest
            if is_charged or is_rated or is_barred:
                return True
        return False

    def _add_clock(self) -> None:
        problem, network, is_exact = self._problem, self._network, self._may_delay_pay()
        arrivals, starts, ratings = dict[int, int](), dict[int, int](), []
        for each in problem.customers:
            arrivals[each], starts[each] = self._add_visit(each, is_exact)
            by_step = [(self.taken[x], -network.soonest_by(x)) for x in self._into[each]]
            self.row([(arrivals[each], 1), *by_step], low=0)
            if problem.rules.min_satisfaction:
                ratings.append((self._add_rating(each, starts[each]), 1.0))
        for (origin, target), steps in self._between.items():
            alike: dict[float, list[int]] = defaultdict(list)
            for step in steps:
                closing = (
                    problem.closing(problem.fleet[step.vehicle_type]) if target == DEPOT else 0
                )
                alike[network.durations[step] - closing].append(self.taken[step])
            gap = [(starts[origin], 1.0)] if origin != DEPOT else []
            gap += [(arrivals[target], -1.0)] if target != DEPOT else []
            for duration, switches in alike.items():
                self.at_most_if(switches, gap, -duration)
                if is_exact and target != DEPOT:
                    self.at_most_if(switches, [(at, -x) for at, x in gap], duration)
        if ratings:
            self.row(ratings, low=problem.rules.min_satisfaction * len(ratings) - TOLERANCE / 2)

    def _add_visit(self, customer: int, is_exact: bool) -> tuple[int, int]:
        """Its arrival and its start of service, with what they cost."""
        terms, rules, network = self._problem.terms[customer], self._problem.rules, self._network
        soonest, ready, window = network.soonest[customer], network.ready[customer], terms.window
        first = max(soonest, ready, terms.hard_earliest)
        last = max(first, network.latest[customer])
        start = arrival = self._time(f"start_{customer}", first, last)
        if is_exact and ready > soonest:
            arrival = self._time(f"arrival_{customer}", soonest, last, -rules.waiting_cost)
            self.costs[start] = rules.waiting_cost
            waits, is_prompt = self._either(f"waits_{customer}")
            self.row([(start, 1), (arrival, -1)], low=0)
            self.at_most_if([waits], [(start, 1)], ready)
            self.at_most_if([is_prompt], [(start, 1), (arrival, -1)], 0)
        if terms.early_rate and soonest < window.earliest:
            early = self._time(f"early_{customer}", cost=terms.early_rate)
            self.row([(early, 1), (arrival, 1)], low=window.earliest)
        if terms.late_rate and last > window.latest:
            late = self._time(f"late_{customer}", cost=terms.late_rate)
            self.row([(late, 1), (arrival, -1)], low=-window.latest)
        return arrival, start

    def _either(self, name: str) -> tuple[int, int]:
        yes, no = self.binary(name), self.binary(f"not_{name}")
        self.row([(yes, 1), (no, 1)], 1, 1)
        return yes, no

    def _add_rating(self, customer: int, start: int) -> int:
        """At most its satisfaction: 0 outside the window, and inside it under both ramps."""
        window: Window = self._problem.terms[customer].window
        rating = self.variable(f"rating_{customer}", 0, 1)
        inside = self.binary(f"inside_{customer}")
        self.row([(rating, 1), (inside, -1)], high=0)
        for sign, end, best in (
            (-1, window.earliest, window.preferred_start),
            (1, window.latest, window.preferred_end),
        ):
            if abs(end) < inf:
                self.at_most_if([inside], [(start, sign)], sign * end)
            if abs(end) < inf and best != end and window.alpha and not self._is_crisp:
                slope = window.alpha / (end - best)
                self.at_most_if([inside], [(rating, 1), (start, slope)], 1 + slope * best)
        return rating

    def _add_order(self) -> None:
        """Positions in a row (Miller, Tucker and Zemlin 1960), for steps that take no time."""
        least, count = _NO_TIME * self._problem.scales.time, len(self._problem.customers)
        positions: dict[int, int] = {}
        for ends, steps in self._between.items():
            instant = [self.taken[x] for x in steps if self._network.durations[x] < least]
            if instant and DEPOT not in ends:
                for each in set(ends) - positions.keys():
                    positions[each] = self.variable(f"position_{each}", 1, count)
                self.at_most_if(instant, [(positions[ends[0]], 1), (positions[ends[1]], -1)], -1)
