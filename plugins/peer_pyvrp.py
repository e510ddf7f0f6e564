"""PyVRP as a baseline. Needs the `peers` extra."""

from math import inf
from typing import Annotated, Any

import numpy as np
from pydantic import Field

from metaroute import InputError, Plan, Route, Run, component
from metaroute.engine.peers.integer_model import (
    UNLIMITED,
    IntegerModel,
    passed_to,
    refuse_unpassed,
    require,
)
from metaroute.extension.fields import Count, Share
from metaroute.model import rules
from metaroute.model.problem import ANYWHERE

# PyVRP skips a limit's checks only for this very value; any other costs it up to a fifth in speed.
_NO_LIMIT = 2**63 - 1
# A cost alone: as a duration, it would overflow under PyVRP's penalties, and the search would hang.
_BARRED = 2**40


@component("algorithm", "pyvrp")
class PyVRP:
    """PyVRP's iterated local search. An iteration counts as one evaluation.

    The options are PyVRP's own, with its defaults. Its penalties start at half of `max_penalty` and
    fall a tenth every `solutions_between_updates` iterations, so a run of seconds ends before they
    settle. A long `history_length` likewise accepts worse plans for longer than such a run can
    afford. The config `pyvrp-short` shortens both.

    If vehicles come first, each has a high price. With a `fleet_share`, PyVRP's `minimise_fleet`
    also gets that share of the budget first. It takes one vehicle type and no optional customers.
    """

    handles = passed_to(
        "pyvrp",
        *(rules.SEVERAL_TYPES, rules.FIXED_COST, rules.SPEED_FACTOR, rules.VEHICLES_FIRST),
        *(rules.HARD_WINDOWS, rules.END, rules.DEPARTURE, rules.PAUSES, rules.WEIGHTS),
        *(rules.MAX_SHIFT, rules.MAX_DISTANCE, rules.TIME_COST, rules.ENDS_AT, rules.OPTIONAL),
        *(rules.RELOADS, rules.RELOADS_AT, rules.LOADING_TIME, rules.RELEASES),
        *(rules.SEVERAL_LOADS, rules.PICKUPS, rules.SHIPMENTS),
        *(rules.BACKHAULS, rules.SKILLS, rules.MISSING_ARCS),
    )

    def __init__(
        self,
        run: Run,
        *,
        solutions_between_updates: Count = 500,
        penalty_increase: Annotated[float, Field(ge=1)] = 1.5,
        penalty_decrease: Share = 0.9,
        target_feasible: Share = 0.65,
        max_penalty: Annotated[float, Field(ge=0.1, le=1e9)] = 100_000.0,
        history_length: Count = 300,
        fleet_share: Share = 0.0,
    ) -> None:
        self._run, self._pyvrp = run, require("pyvrp")
        self._history_length, self._fleet_share = history_length, fleet_share
        if fleet_share and not run.problem.rules.vehicles_first:
            raise InputError("pyvrp: fleet_share needs model.vehicles_first")
        if fleet_share and (len(run.problem.fleet) > 1 or run.problem.optional):
            raise InputError("pyvrp: fleet_share needs one vehicle type, and no optional customers")
        self._penalties = self._pyvrp.PenaltyParams(
            solutions_between_updates,
            penalty_increase,
            penalty_decrease,
            target_feasible,
            max_penalty=max_penalty,
        )
        model = IntegerModel(run.scorer, self.handles, _NO_LIMIT)
        has_range = any(each.max_distance < inf for each in run.problem.fleet)
        is_unmeasured = has_range and not np.array_equal(model.costs, model.distances)
        refuse_unpassed("pyvrp", {"a distance limit beside other costs of arcs": is_unmeasured})
        self._data = self._problem_data(model)
        run.add_notes(*model.notes)

    def _problem_data(self, model: IntegerModel) -> Any:
        pyvrp, problem = self._pyvrp, self._run.problem
        stays = {
            (x, each.loading_time) for each in problem.fleet for x in (each.depot, *each.reloads_at)
        }
        loading = dict(stays)
        refuse_unpassed(
            "pyvrp", {"different loading times at one depot": len(loading) < len(stays)}
        )
        depots = [
            pyvrp.Depot(at, *model.hard_window(at), model.time.up(loading.get(at, 0)))
            for at in problem.depots
        ]
        locations = [pyvrp.Location(place.x or 0, place.y or 0) for place in problem.places]
        if is_open := any(each.ends_at == ANYWHERE for each in problem.fleet):
            depots.append(pyvrp.Depot(len(locations)))  # a last one, which is no way from anywhere
            locations.append(pyvrp.Location(0, 0))
        self._clients = [each for each in problem.customers if each not in problem.partners]
        clients = [self._client(model, at) for at in self._clients]
        shipments = [self._shipment(model, *pair) for pair in problem.shipments.items()]
        profiles = list(dict.fromkeys((each.skills, each.speed_factor) for each in problem.fleet))
        vehicle_types = [
            pyvrp.VehicleType(
                num_available=min(each.count, len(problem.customers)),
                capacity=[min(model.most(model.load, size), UNLIMITED) for size in each.capacities],
                start_depot=each.depot,
                end_depot=len(depots) - 1 if each.ends_at == ANYWHERE else each.ends_at,
                fixed_cost=model.fixed_cost(each),
                tw_early=model.working_hours(each)[0],
                tw_late=model.working_hours(each)[1],
                shift_duration=model.most(model.time, each.max_shift),
                max_distance=model.most(model.cost, each.max_distance),
                unit_distance_cost=model.cost_factor(each),
                unit_duration_cost=round(model.per_time(each.time_cost)),
                profile=profiles.index((each.skills, each.speed_factor)),
                reload_depots=list(each.reload_depots) if each.multi_trip else [],
            )
            for each in problem.fleet
        ]
        costs, times = list[Any](), list[Any]()
        for skills, speed_factor in profiles:
            unfit = np.array([not skills.issuperset(place.skills) for place in problem.places])
            barred = (model.barred_arcs() | unfit | unfit[:, None]) & ~np.eye(
                len(unfit), dtype=bool
            )
            costs.append(np.pad(np.where(barred, _BARRED, model.costs), (0, int(is_open))))
            times.append(np.pad(model.times(speed_factor), (0, int(is_open))))
        return pyvrp.ProblemData(
            locations,
            clients,
            depots,
            vehicle_types,
            costs,
            times,
            **({"shipments": shipments} if shipments else {}),
        )

    def _client(self, model: IntegerModel, at: int) -> Any:
        place, (opens, closes) = self._run.problem.places[at], model.hard_window(at)
        return self._pyvrp.Client(
            at,
            delivery=list(map(model.load.up, place.demands)),
            pickup=list(map(model.load.up, place.pickups)),
            service_duration=model.time.up(place.service),
            tw_early=opens,
            tw_late=closes,
            release_time=model.time.up(place.release),
            prize=model.money(place.prize or 0),
            required=place.prize is None,
        )

    def _shipment(self, model: IntegerModel, pickup: int, delivery: int) -> Any:
        one, other = (self._run.problem.places[each] for each in (pickup, delivery))
        is_released = max(one.release, other.release) > 0
        refuse_unpassed("pyvrp", {"the release time of a shipment": is_released})
        return self._pyvrp.Shipment(
            pickup,
            delivery,
            *(*model.hard_window(pickup), model.time.up(one.service)),
            *(*model.hard_window(delivery), model.time.up(other.service)),
            amount=list(map(model.load.up, one.pickups)),
            prize=model.money(one.prize or 0),
            required=one.prize is None,
        )

    def __call__(self) -> Plan:
        run, pyvrp, to_plan = self._run, self._pyvrp, self._plan

        class Progress(pyvrp.IteratedLocalSearchCallbacks):  # type: ignore[name-defined]
            reported = -inf

            def on_iteration(self, *_: Any) -> None:
                run.budget.count_improvement(1)

            def on_best(self, best: Any) -> None:
                if (
                    run.progress > self.reported + 0.02
                ):  # rarely, so that our trace does not slow it
                    self.reported = run.progress
                    run.offer(to_plan(best))

        search = pyvrp.IteratedLocalSearchParams(
            history_length=self._history_length, callbacks=Progress()
        )
        params = pyvrp.SolveParams(ils=search, penalty=self._penalties)
        data, seed = self._data, run.seed % 2**32
        if self._fleet_share:
            fleet = pyvrp.minimise_fleet(
                data, lambda _: run.finished or run.progress >= self._fleet_share, seed, params
            )
            data = data.replace(vehicle_types=[fleet])
        result = pyvrp.solve(data, lambda _: run.finished, seed, collect_stats=False, params=params)
        return to_plan(result.best)

    def _plan(self, solution: Any) -> Plan:
        routes, pairs = [], list(self._run.problem.shipments.items())
        for route in solution.routes():
            trips: list[tuple[int, list[int]]] = []
            for activity in route:
                if activity.is_depot():
                    trips.append((activity.idx, []))
                elif activity.is_client():
                    trips[-1][1].append(self._clients[activity.idx])
                else:
                    trips[-1][1].append(pairs[activity.idx][activity.is_delivery()])
            depots, made = zip(*(each for each in trips if each[1]), strict=True)
            whole = Route.of_lists(route.vehicle_type(), made, depots[1:])
            routes.append(self._run.problem.spelt_out(whole))
        return Plan(tuple(routes))
