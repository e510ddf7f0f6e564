"""OR-Tools' guided local search as a baseline. Needs the `peers` extra."""

from math import inf
from typing import Any, Literal

import numpy as np

from metaroute import Plan, Route, Run, component
from metaroute.engine.peers.integer_model import (
    RATE_STEPS,
    UNLIMITED,
    IntegerModel,
    passed_to,
    refuse_unpassed,
    require,
)
from metaroute.model import rules
from metaroute.model.problem import ANYWHERE

_LONGEST_SECONDS = 10**7


@component("algorithm", "ortools")
class OrTools:
    """OR-Tools' guided local search. A solution that it finds counts as one evaluation."""

    handles = passed_to(
        "ortools",
        *(rules.SEVERAL_TYPES, rules.FIXED_COST, rules.SPEED_FACTOR, rules.VEHICLES_FIRST),
        *(rules.HARD_WINDOWS, rules.END, rules.DEPARTURE, rules.PAUSES, rules.WEIGHTS),
        *(rules.LATENESS, rules.MAX_SHIFT, rules.TIME_COST, rules.ENDS_AT, rules.OPTIONAL),
        *(rules.SEVERAL_LOADS, rules.PICKUPS, rules.BACKHAULS, rules.SKILLS, rules.MISSING_ARCS),
    )

    def __init__(
        self,
        run: Run,
        *,
        start: Literal["parallel_cheapest_insertion", "automatic"] = "parallel_cheapest_insertion",
    ) -> None:
        self._start = start.upper()
        self._run, self._solver = run, require("ortools.constraint_solver.pywrapcp")
        self._enums = require("ortools.constraint_solver.routing_enums_pb2")
        problem, self._model = run.problem, IntegerModel(run.scorer, self.handles)
        has_no_clock = not run.budget.limits.seconds
        refuse_unpassed("ortools", {"a budget other than stop.seconds": has_no_clock})
        count = len(problem.customers)
        self._types = [
            at for at, each in enumerate(problem.fleet) for _ in range(min(each.count, count))
        ]
        homes = [problem.fleet[at].depot for at in self._types]
        ends = [problem.fleet[at].ends_at for at in self._types]
        self._spare = int(ANYWHERE in ends)  # a last node, which is no way from anywhere
        ends = [len(problem.places) if each == ANYWHERE else each for each in ends]
        self._index = self._solver.RoutingIndexManager(
            len(problem.places) + self._spare, len(homes), homes, ends
        )
        self._routing = self._solver.RoutingModel(self._index)
        for depot in set(problem.depots) - {*homes, *ends}:
            self._routing.AddDisjunction([self._index.NodeToIndex(depot)], 0)
        run.add_notes(*self._model.notes)
        self._add_costs()
        for kind in range(len(problem.load_kinds)):
            self._add_load(kind)
        self._add_choices()
        if run.scorer.data.timed:
            self._add_time()

    def _padded(self, matrix: Any) -> list[list[int]]:
        return np.pad(matrix, (0, self._spare)).tolist()

    def _add_costs(self) -> None:
        model, routing, problem = self._model, self._routing, self._run.problem
        # Matrices, not Python callbacks: those would slow it down many times over.
        factors = {model.cost_factor(each) for each in problem.fleet}
        arcs = {
            each: routing.RegisterTransitMatrix(self._padded(model.costs * each * RATE_STEPS))
            for each in factors
        }
        for vehicle, at in enumerate(self._types):
            routing.SetArcCostEvaluatorOfVehicle(
                arcs[model.cost_factor(problem.fleet[at])], vehicle
            )
            routing.SetFixedCostOfVehicle(model.fixed_cost(problem.fleet[at]) * RATE_STEPS, vehicle)

    def _add_load(self, kind: int) -> None:
        """With pickups, the load on board starts as the deliveries that are still to make."""
        model, routing, problem = self._model, self._routing, self._run.problem
        capacities = [
            model.most(model.load, problem.fleet[at].capacities[kind]) for at in self._types
        ]
        demands = np.array([model.load.up(each.demands[kind]) for each in problem.places])
        pickups = np.array([model.load.up(each.pickups[kind]) for each in problem.places])

        def dimension(name: str, changes: Any, starts_empty: bool) -> Any:
            transits = routing.RegisterUnaryTransitVector(
                np.pad(changes, (0, self._spare)).tolist()
            )
            routing.AddDimensionWithVehicleCapacity(transits, 0, capacities, starts_empty, name)
            return routing.GetDimensionOrDie(name)

        if not pickups.any():
            dimension(f"load {kind}", demands, True)
            return
        ahead = dimension(f"ahead {kind}", -demands, False)
        on_board = dimension(f"load {kind}", pickups - demands, False)
        for start in map(routing.Start, range(len(self._types))):
            routing.solver().Add(ahead.CumulVar(start) == on_board.CumulVar(start))

    def _add_choices(self) -> None:
        """Who may be left out, who may serve whom, and which arcs there are."""
        routing, problem = self._routing, self._run.problem
        for customer in problem.customers:
            index, place = self._index.NodeToIndex(customer), problem.places[customer]
            if place.prize is not None:
                routing.AddDisjunction([index], self._model.money(place.prize) * RATE_STEPS)
            for vehicle, at in enumerate(self._types):
                if not problem.fleet[at].skills.issuperset(place.skills):
                    routing.VehicleVar(index).RemoveValue(vehicle)
        barred = np.pad(self._model.barred_arcs(), (0, self._spare))
        nodes = list(map(self._index.IndexToNode, range(self._index.GetNumberOfIndices())))
        if barred.any():
            for index in range(routing.Size()):
                targets = np.flatnonzero(barred[nodes[index], nodes]).tolist()
                is_unused = routing.IsStart(index)  # a vehicle that goes straight to its end
                routing.NextVar(index).RemoveValues(
                    [each for each in targets if not (is_unused and routing.IsEnd(each))]
                )

    def _add_time(self) -> None:
        model, routing, problem = self._model, self._routing, self._run.problem
        services = [[model.time.up(place.service)] for place in problem.places] + [
            [0]
        ] * self._spare
        transits = {
            factor: routing.RegisterTransitMatrix(
                (np.pad(model.times(factor), (0, self._spare)) + services).tolist()
            )
            for factor in {each.speed_factor for each in problem.fleet}
        }
        by_vehicle = [transits[problem.fleet[at].speed_factor] for at in self._types]
        routing.AddDimensionWithVehicleTransits(by_vehicle, UNLIMITED, UNLIMITED, False, "time")
        time = routing.GetDimensionOrDie("time")
        for customer in problem.customers:
            index, terms = self._index.NodeToIndex(customer), problem.terms[customer]
            opens, closes = model.hard_window(customer)
            time.CumulVar(index).SetRange(
                min(max(opens, model.time.up(terms.window.earliest)), closes), closes
            )
            if terms.late_rate and terms.window.latest < inf:
                rate = round(model.per_time(terms.late_rate) * RATE_STEPS)
                time.SetCumulVarSoftUpperBound(index, model.time.down(terms.window.latest), rate)
        for vehicle, at in enumerate(self._types):
            each = problem.fleet[at]
            for index in (routing.Start(vehicle), routing.End(vehicle)):
                time.CumulVar(index).SetRange(*model.working_hours(each))
            if each.time_cost:
                rate = round(model.per_time(each.time_cost) * RATE_STEPS)
                time.SetSpanCostCoefficientForVehicle(rate, vehicle)
            if each.max_shift < inf:
                time.SetSpanUpperBoundForVehicle(model.time.down(each.max_shift), vehicle)

    def __call__(self) -> Plan:
        run, parameters = self._run, self._solver.DefaultRoutingSearchParameters()
        parameters.first_solution_strategy = getattr(self._enums.FirstSolutionStrategy, self._start)
        parameters.local_search_metaheuristic = (
            self._enums.LocalSearchMetaheuristic.GUIDED_LOCAL_SEARCH
        )
        parameters.time_limit.FromMilliseconds(
            int(1000 * min(run.budget.limits.seconds or inf, _LONGEST_SECONDS))
        )
        self._least, self._reported = inf, -inf
        self._routing.AddAtSolutionCallback(self._on_solution)
        solution = self._routing.SolveWithParameters(parameters)
        if solution is None:
            raise RuntimeError("OR-Tools found no feasible plan in the time given")
        return self._plan(solution.Value)

    def _on_solution(self) -> None:
        run, cost = self._run, self._routing.CostVar().Max()
        run.budget.count_improvement(1)
        if cost < self._least and run.progress > self._reported + 0.02:
            self._least, self._reported = cost, run.progress
            run.offer(self._plan(lambda variable: variable.Value()))
        if run.finished:
            self._routing.solver().FinishCurrentSearch()

    def _plan(self, value: Any) -> Plan:
        routes, routing = [], self._routing
        for vehicle, at in enumerate(self._types):
            stops, index = [], value(routing.NextVar(routing.Start(vehicle)))
            while not routing.IsEnd(index):
                stops.append(self._index.IndexToNode(index))
                index = value(routing.NextVar(index))
            if trip := tuple(stop for stop in stops if stop in self._run.problem.customers):
                routes.append(Route(at, (trip,)))
        return Plan(tuple(routes))
