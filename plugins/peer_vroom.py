"""VROOM as a baseline. Needs the `peers` extra."""

from datetime import timedelta
from typing import Any

import numpy as np

from metaroute import Plan, Route, Run, component
from metaroute.engine.peers.integer_model import (
    IntegerModel,
    passed_to,
    refuse_unpassed,
    require,
    stop_by_seconds_alone,
)
from metaroute.model import rules

_LARGEST = 2**32 - 1


@component("algorithm", "vroom")
class Vroom:
    """VROOM's local search. It may end before the time is over, and counts as one evaluation."""

    handles = passed_to(
        "vroom",
        *(rules.SEVERAL_TYPES, rules.FIXED_COST, rules.SPEED_FACTOR, rules.VEHICLES_FIRST),
        *(rules.HARD_WINDOWS, rules.END, rules.DEPARTURE, rules.PAUSES, rules.WEIGHTS),
        *(rules.SEVERAL_WINDOWS, rules.BREAK, rules.SEVERAL_LOADS, rules.PICKUPS, rules.SHIPMENTS),
    )

    def __init__(self, run: Run, *, exploration: int = 5) -> None:
        self._run, self._vroom, self._exploration = run, require("vroom"), exploration
        problem = run.problem
        self._model = model = IntegerModel(run.scorer, self.handles, _LARGEST)
        run.add_notes(*model.notes)
        stop_by_seconds_alone(run, "vroom")
        self._cost_unit = self._coarsest_cost()
        if self._cost_unit > 1:
            run.add_notes(
                f"vroom sees costs {self._cost_unit} times coarser, so that their sum fits"
            )
        self._input, self._types = self._vroom.Input(), list[int]()
        for vehicle_type in range(len(problem.fleet)):
            self._add_vehicles(vehicle_type)
        for customer in problem.customers:
            self._add_job(customer)

    def _coarsest_cost(self) -> int:
        """VROOM adds up each stop's most costly arc, and refuses a sum beyond 32 bits."""
        model, problem = self._model, self._run.problem
        vehicles = [(x, min(x.count, len(problem.customers))) for x in problem.fleet]
        arcs = len(problem.customers) + 2 * sum(count for _, count in vehicles)
        longest = int(model.costs.max()) * max(map(model.cost_factor, problem.fleet))
        fixed = sum(model.fixed_cost(each) * count for each, count in vehicles)
        return (arcs * longest + fixed) // _LARGEST + 1

    def _breaks(self, vehicle: Any) -> list[Any]:
        """Those that fit into its working hours."""
        closing = self._run.problem.closing(vehicle)
        return [
            each
            for each in vehicle.breaks
            if each.latest >= vehicle.start
            and max(each.earliest, vehicle.start) + each.length <= closing
        ]

    def _amount(self, loads: tuple[float, ...]) -> Any:
        return self._vroom.Amount(list(map(self._model.load.up, loads)))

    def _window(self, start: float, end: float) -> Any:
        return self._vroom.TimeWindow(*self._model.period(start, end))

    def _add_vehicles(self, vehicle_type: int) -> None:
        vroom, model, problem = self._vroom, self._model, self._run.problem
        own, profile = problem.fleet[vehicle_type], str(vehicle_type)
        costs = np.rint(model.costs * (model.cost_factor(own) / self._cost_unit))
        times = model.times(own.speed_factor)
        refuse_unpassed("vroom", {"times that differ so widely in size": times.max() > _LARGEST})
        rests, (start, end) = self._breaks(own), model.working_hours(own)
        self._input.set_costs_matrix(profile, costs.astype(np.uint32))
        self._input.set_durations_matrix(profile, times.astype(np.uint32))
        breaks = [
            vroom.Break(at, [self._window(each.earliest, each.latest)], model.time.up(each.length))
            for at, each in enumerate(rests)
        ]
        for each in (x for x in own.breaks if x not in rests and x.latest >= own.start):
            end = min(end, model.time.down(each.latest))  # a shift that is over by then needs none
        for _ in range(min(own.count, len(problem.customers))):
            vehicle = vroom.Vehicle(
                len(self._types),
                own.depot,
                own.depot,
                profile,
                capacity=[model.most(model.load, each) for each in own.capacities],
                time_window=vroom.TimeWindow(start, max(start, end)),
                breaks=breaks,
                costs=vroom.VehicleCosts(fixed=round(model.fixed_cost(own) / self._cost_unit)),
            )
            self._input.add_vehicle(vehicle)
            self._types.append(vehicle_type)

    def _visit(self, place: int) -> dict[str, Any]:
        problem = self._run.problem
        windows = problem.windows[place] or [problem.terms[place]]
        return {
            "id": place,
            "location": place,
            "default_service": self._model.time.up(problem.places[place].service),
            "time_windows": [self._window(x.hard_earliest, x.hard_latest) for x in windows],
        }

    def _add_job(self, customer: int) -> None:
        vroom, problem, place = self._vroom, self._run.problem, self._run.problem.places[customer]
        if customer in problem.shipments:
            ends = (customer, problem.shipments[customer])
            steps = (vroom.ShipmentStep(**self._visit(each)) for each in ends)
            self._input.add_shipment(*steps, self._amount(place.pickups))
        elif customer not in problem.partners:
            loads = {"delivery": self._amount(place.demands), "pickup": self._amount(place.pickups)}
            self._input.add_job(vroom.Job(**self._visit(customer), **loads))

    def __call__(self) -> Plan:
        seconds = self._run.budget.limits.seconds
        timeout = timedelta(seconds=seconds) if seconds else None
        solution = self._input.solve(self._exploration, 1, timeout)
        self._run.budget.count_improvement(1)
        if solution.unassigned:
            raise RuntimeError("VROOM found no plan that serves everyone")
        steps = solution.routes
        stops = steps[steps["type"].isin(["job", "pickup", "delivery"])].groupby("vehicle_id")
        return Plan(
            tuple(Route(self._types[at], (tuple(map(int, own["id"])),)) for at, own in stops)
        )
