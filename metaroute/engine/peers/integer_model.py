"""A problem in whole numbers, for the peer solvers in plugins/."""

import importlib
import sys
from collections import Counter
from collections.abc import Mapping
from math import inf
from typing import Any

import numpy as np

from metaroute.engine.packing.arcs import tabulate
from metaroute.engine.peers.whole_numbers import Scale, is_whole
from metaroute.engine.scorer import Scorer
from metaroute.io import limits
from metaroute.kernels.compiler.struct import Array
from metaroute.model import rules
from metaroute.model.errors import InputError, refuse
from metaroute.model.problem import Problem, VehicleType
from metaroute.model.rules.rule import Handles, Rule

RATE_STEPS = 100  # a peer with soft windows counts costs so much finer, for its penalty rates
UNLIMITED = 2**44  # and still safe to add up
_UNPASSED = "metaroute's adapter for {name} does not pass {rule}"  # the peer itself may have it
_WIDEST_RATIO = 1e4  # of a customer's cost to its load or time, in whole numbers


def require(module: str) -> Any:
    try:
        return importlib.import_module(module)
    except ImportError as error:
        name = module.partition(".")[0]
        way = "it comes with metaroute's 'peers' extra"
        if name == "hygese" and sys.version_info >= (3, 14):
            way += " up to Python 3.13"
        raise InputError(f"{name} is not installed; {way}") from error


def refuse_unpassed(peer: str, cases: Mapping[str, object]) -> None:
    """Those that hold, of the special cases of rules that the peer is otherwise given."""
    refuse(_unpassed(peer, cases))


def _unpassed(peer: str, cases: Mapping[str, object]) -> list[str]:
    return [_UNPASSED.format(name=peer, rule=case) for case, holds in cases.items() if holds]


def stop_by_seconds_alone(run: Any, peer: str) -> None:
    """For a peer that cannot be stopped from outside."""
    limits = run.budget.limits
    refuse_unpassed(peer, {f"the stopping rule '{each.name}'": True for each in limits.when})
    unused = {"evaluations": limits.evaluations, "target": limits.target}
    run.add_notes(
        *(
            f"stop.{key} had no effect, since {peer} heeds only stop.seconds"
            for key, value in unused.items()
            if value is not None
        )
    )


def passed_to(peer: str, *handled: Rule) -> Handles:
    """With the rules that change only the arcs, or nothing that a peer would see."""
    common = rules.FREE_RETURNS, rules.UNTIMED_RETURNS, rules.OWN_SATISFACTION, rules.REWRITE
    return Handles(peer, *common, *handled, refusal=_UNPASSED)


def _unusual_fleets(problem: Problem) -> dict[str, bool]:
    sizes = Counter(each.group for each in problem.fleet)
    return {
        "fleet.time_cost for vehicles that leave at once; set model.departure: best": (
            any(each.time_cost for each in problem.fleet) and not problem.rules.best_departure
        ),
        "vehicles whose depot the solver chooses": any(
            each.count < len(problem.customers) and sizes[each.group] > 1 for each in problem.fleet
        ),
    }


class IntegerModel:
    """Times and loads round against the solver, so that what it calls feasible is feasible."""

    def __init__(self, scorer: Scorer, handles: Handles, no_limit: int = UNLIMITED) -> None:
        self._peer, self._no_limit = handles.name, no_limit
        self._problem, data = scorer.problem, scorer.data
        limits.check_places(len(self._problem.places), self._peer, limits.MATRIX_PLACES)
        refusals = handles.refusals(self._problem, scorer.used_rules)
        refuse([*refusals, *_unpassed(self._peer, _unusual_fleets(self._problem))])
        self.has_soft_windows = rules.LATENESS in scorer.used_rules
        self._data = data
        self._scale_all()

    def _scale_all(self) -> None:
        data, problem = self._data, self._problem
        places, arcs, worths = data.visits[: data.places], data.arcs, problem.scales
        tabulate(arcs, problem.travel, places)
        costs = arcs.costs * arcs.unit_cost * places["charged"]
        self._times = arcs.times * arcs.pace * places["clocked"]
        drives = [self._times / factor for factor in {each.speed_factor for each in problem.fleet}]
        own = self._stated()
        usual = _usual_factor([costs, *drives, data.jobs["prize"], *own["of places"]])
        self.cost = Scale.suiting(usual, worths.cost, own["cost"], [costs])
        least = problem.stake * self.cost.factor / _WIDEST_RATIO  # or its penalties cannot bite
        self.time = Scale.suiting(usual, worths.time, own["time"], drives, least)
        self._per_time = self.cost.factor / self.time.factor
        rates = [data.vehicles["cost_factor"], data.vehicles["time_cost"] * self._per_time]
        usual_for_rates = _usual_factor(rates)
        if self.has_soft_windows:
            rates.append(places["late_rate"].clip(0) * self._per_time * RATE_STEPS)
        size = max(each.max() for each in rates) or 1.0
        self._rates = Scale.suiting(usual_for_rates, size, [], rates)
        least *= self._rates.factor
        self.load = Scale.suiting(usual, min(problem.load_scales), own["load"], [], least)
        # A limit on distance is judged by these, so they must then round against the solver.
        has_range = (data.vehicles["max_distance"] < inf).any()
        rounded = self.cost.all_up if has_range else self.cost.all_nearest
        self.costs, self.distances = rounded(costs), rounded(arcs.distances)

    def _stated(self) -> dict[str, list[Array]]:
        """The numbers other than arcs, by what they measure."""
        problem, vehicles = self._problem, self._data.vehicles
        times = np.array([(x.service, x.earliest, x.latest, x.release) for x in problem.places])
        loads = np.array([(*each.demands, *each.pickups) for each in problem.places])
        ends = np.array([(each.hard_earliest, each.hard_latest) for each in problem.terms])
        shifts = np.array([(x.start, x.end, x.max_shift, x.loading_time) for x in problem.fleet])
        return {
            "of places": [times, loads],
            "cost": [self._data.jobs["prize"], vehicles["fixed_cost"], vehicles["max_distance"]],
            "time": [times, ends, shifts],
            "load": [loads, np.array([each.capacities for each in problem.fleet])],
        }

    @property
    def notes(self) -> list[str]:
        scales = {"costs": self.cost, "loads": self.load}
        scales |= {"times": self.time} if self._data.timed else {}
        rounded = [f"{name} to {1 / x.factor:.2g}" for name, x in scales.items() if not x.is_exact]
        if not rounded:
            return []
        return [
            f"{self._peer} takes whole numbers, so it sees {' and '.join(rounded)}; limits round"
            " against it, and its plan is costed exactly"
        ]

    def times(self, speed_factor: float) -> Array:
        return self.time.all_up(self._times / speed_factor)

    def barred_arcs(self) -> Array:
        """True where there is no arc, or where it would put a pickup before the deliveries."""
        problem = self._problem
        everywhere = range(len(problem.places))
        collects = np.array(list(map(problem.is_backhaul, everywhere)))
        is_depot = np.array(everywhere) < len(problem.depots)
        barred = np.outer(is_depot, collects) | np.outer(collects, ~collects & ~is_depot)
        return barred if problem.travel.missing is None else barred | problem.travel.missing

    def money(self, cost: float) -> int:
        return round(cost * self.cost.factor * self._rates.factor)

    def per_time(self, rate: float) -> float:
        return rate * self._per_time * self._rates.factor

    def most(self, scale: Scale, limit: float) -> int:
        return self._no_limit if limit == inf else min(scale.down(limit), UNLIMITED)

    def period(self, start: float, end: float) -> tuple[int, int]:
        """Rounded inwards, but never to nothing."""
        return self.time.up(start), max(self.time.up(start), self.most(self.time, end))

    def hard_window(self, place: int) -> tuple[int, int]:
        terms = self._problem.terms[place]
        return self.period(terms.hard_earliest, terms.hard_latest)

    def working_hours(self, vehicle: VehicleType) -> tuple[int, int]:
        return self.period(vehicle.start, self._problem.closing(vehicle))

    def cost_factor(self, vehicle: VehicleType) -> int:
        return round(vehicle.cost_factor * self._rates.factor)

    def fixed_cost(self, vehicle: VehicleType) -> int:
        return self.money(vehicle.fixed_cost + self._data.vehicle_premium)


def _usual_factor(arrays: list[Array]) -> int:
    """As in PyVRP's benchmarks: the least power of ten that loses nothing, else 1,000."""
    return next((each for each in (1, 10, 100) if is_whole(arrays, each)), 1000)
