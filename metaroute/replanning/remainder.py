"""The rest of a day as a problem of its own, which any search can take.

A vehicle that has begun is a type of its own. One that is on a trip starts from a made-up depot at
the stop that it is bound for. Its first stop is an *anchor* at that same place, which is due at
once, so that the vehicle must be used and cannot wait. Each type has a skill that no other has, and
its anchor and the goods on board need that skill.

Two made-up kinds of load keep goods on the right trip. The anchor fills up the first kind, which
all goods at a depot need. It makes room in the second, which the goods on board need.
"""

from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import replace
from math import inf
from typing import Any

import numpy as np

from metaroute.model.instance import Place
from metaroute.model.plan import Route
from metaroute.model.problem import Problem, VehicleType
from metaroute.model.rules.depots import shipped_by_depot
from metaroute.model.rules.rule import rules_of
from metaroute.model.travel import Travel
from metaroute.replanning.past import Past

_MADE_UP_KINDS, _MADE_UP_WORTH = ("goods at a depot", "goods on board"), 0.25


class Remainder:
    """`problem` is what is left of `whole`. The pasts are of an earlier version of that."""

    def __init__(self, whole: Problem, before: Problem, pasts: Sequence[Past], at: float) -> None:
        self.whole, self.pasts, self._at = whole, pasts, at
        numbers = {(each.id, each.part): number for number, each in enumerate(whole.places)}
        # For each earlier place, its number in `whole`, unless it is cancelled.
        self.renumbered = {
            number: numbers[x.id, x.part]
            for number, x in enumerate(before.places)
            if (x.id, x.part) in numbers
        }
        self._open = [each for each in pasts if not each.is_closed]
        settled = {self.renumbered[stop.place] for past in pasts for stop in past.stops}
        self.free = [each for each in whole.customers if each not in settled]
        self.carriers = {
            self.renumbered[each]: past
            for past in self._open
            for each in past.aboard
            if each in self.renumbered
        }
        bound_for = [self.renumbered[each.visits[-1].place] for each in self._open]
        # For each of its places, the one of `whole` where it lies.
        self.sources = [*whole.depots, *bound_for, *bound_for, *self.free, *whole.stations]
        first_anchor = len(whole.depots) + len(self._open)
        self.anchors = range(first_anchor, first_anchor + len(self._open))
        self.numbers = {x: at for at, x in enumerate(self.sources) if at >= self.anchors.stop}
        # For each of its vehicle types, the one of `whole` that it is, and any past that it has.
        self.origins: list[tuple[int, Past | None]] = []
        self.problem = self._problem()

    def anchor_of(self, past: Past) -> int:
        return self.anchors[self._open.index(past)]

    def is_at_a_depot(self, customer: int) -> bool:
        """Whether a customer of `whole` needs goods that have yet to be loaded there."""
        return any(self.whole.loaded(customer)) and customer not in self.carriers

    def _skill(self, past: Past) -> str:
        return f"(vehicle {self.pasts.index(past) + 1})"

    def _problem(self) -> Problem:
        whole = self.whole
        kinds = _MADE_UP_KINDS if self._open else ()
        places = (
            *self._depots(),
            *(Place(x.visits[-1].customer, True, **self._blank(x)) for x in self._open),
            *map(self._anchor, self._open),
            *map(self._customer, self.free),
            *(whole.places[each] for each in whole.stations),
        )
        if kinds:
            places = tuple(map(self._with_made_up_loads, range(len(places)), places))
        weights = [
            0.0 if at in self.anchors else whole.weight(x) for at, x in enumerate(self.sources)
        ]
        problem = replace(
            whole,
            places=places,
            fleet=tuple(self._fleet()),
            travel=_between(whole.travel, self.sources),
            rules=replace(whole.rules, min_satisfaction=self._floor(), vehicles_first=False),
            load_kinds=whole.load_kinds + kinds,
            weights=tuple(weights) if any(map(whole.weight, self.free)) else (),
            shipments={
                self.numbers[a]: self.numbers[b]
                for a, b in whole.shipments.items()
                if a in self.numbers
            },
            listing=(),
        )
        vars(problem)["load_scales"] = whole.load_scales + (_MADE_UP_WORTH,) * len(kinds)
        vars(problem)["scales"] = whole.scales
        return problem

    def _depots(self) -> Iterator[Place]:
        """Those in use are open, and have shipped some of what they can."""
        shipped = Counter[int]()
        for past in self.pasts:
            begun = Route(
                past.route.vehicle_type,
                past.route.trips[: len(past.paths)],
                past.route.reloads[: len(past.paths) - 1],
            )
            shipped.update(shipped_by_depot(past.problem, [begun]))
        for at in self.whole.depots:
            own = self.whole.places[at]
            left = max(0.0, own.depot_capacity - shipped[at])
            yield replace(own, opening_cost=0.0, depot_capacity=left) if at in shipped else own

    def _blank(self, past: Past) -> dict[str, Any]:
        own = self.whole.places[self.renumbered[past.visits[-1].place]]
        nothing = (0.0,) * len(own.other_demands)
        return {"x": own.x, "y": own.y, "extra": own.extra, "other_demands": nothing}

    def _anchor(self, past: Past) -> Place:
        """It picks up all that is on board and stays there, such as earlier pickups."""
        last, own = past.visits[-1], [x for x, each in self.carriers.items() if each is past]
        to_deliver = [self.whole.places[each].demands for each in own]
        stays = np.subtract((last.load, *last.other_loads), np.sum(to_deliver, 0)).clip(0).tolist()
        return Place(
            last.customer,
            **self._blank(past),
            pickup=stays[0],
            other_pickups=tuple(stays[1:]),
            hard_latest=max(past.ready, self._at),
            skills=(self._skill(past),),
        )

    def _customer(self, number: int) -> Place:
        place = self.whole.places[number]
        if past := self.carriers.get(number):
            return replace(place, skills=(self._skill(past),), prize=None, release=-inf)
        return place

    def _with_made_up_loads(self, at: int, place: Place) -> Place:
        source, demands, pickups = self.sources[at], (0.0, 0.0), (0.0, 0.0)
        if at in self.anchors:
            pickups = len(self.free) + 1.0, -1.0 * len(self.carriers)
        elif at >= self.anchors.stop:
            demands = float(self.is_at_a_depot(source)), 0.0
            pickups = 0.0, float(source in self.carriers)
        return replace(
            place,
            other_demands=place.other_demands + demands,
            other_pickups=place.pickups[1:] + pickups,
        )

    def _floor(self) -> float:
        """What the rest must reach, for the whole day to meet its floor."""
        whole = self.whole
        needed = whole.rules.min_satisfaction * sum(map(whole.weight, whole.customers))
        needed -= sum(x.weight * x.satisfaction for past in self.pasts for x in past.stops)
        return min(1.0, max(0.0, needed / (sum(map(whole.weight, self.free)) or inf)))

    def _fleet(self) -> Iterator[VehicleType]:
        groups, begun = dict[object, int](), Counter(x.shift.vehicle.group for x in self.pasts)
        room = (len(self.free) + 1.0, 0.0) if self._open else ()
        for past in (*self.pasts, None):
            for number, vehicle in enumerate(self.whole.fleet):
                own = self._going_on(past, vehicle) if past else self._idle(vehicle, begun)
                if own:
                    group = groups.setdefault(id(past) if past else str(vehicle.group), len(groups))
                    self.origins.append((number, past))
                    yield replace(own, group=group, other_capacities=own.other_capacities + room)

    def _idle(self, vehicle: VehicleType, begun: Counter[int]) -> VehicleType | None:
        whole, count = self.whole, vehicle.count - begun[vehicle.group]
        premium = 2 * len(whole.customers) * whole.stake if whole.rules.vehicles_first else 0.0
        start, fixed_cost = max(vehicle.start, self._at), vehicle.fixed_cost + premium
        is_left = count > 0 and start <= whole.closing(vehicle)
        return (
            replace(vehicle, count=count, start=start, fixed_cost=fixed_cost) if is_left else None
        )

    def _going_on(self, past: Past, vehicle: VehicleType) -> VehicleType | None:
        """As this type, which may differ from its own only in where it ends."""
        own, start = past.shift.vehicle, max(past.ready, self._at)
        if (vehicle.group, vehicle.depot) != (own.group, own.depot):
            return None
        for rule in rules_of(self.whole):
            assert rule.after, "`replan` has refused it"
            vehicle = replace(vehicle, **rule.after(vehicle, past))
        if past.is_closed:
            depot = past.trip.destination
            start = max(start, self.whole.opening(vehicle, depot))
            is_rested = all(each.latest >= start for each in vehicle.breaks)
            if not (vehicle.multi_trip and depot in vehicle.reload_depots and is_rested):
                return None
        else:
            depot, start = self.anchor_of(past) - len(self._open), start - vehicle.loading_time
        return replace(
            vehicle,
            depot=depot,
            count=1,
            start=start,
            fixed_cost=vehicle.time_cost * (start - past.ready) if past.is_closed else 0.0,
            skills=vehicle.skills | {self._skill(past)},
            reloads_at=vehicle.reload_depots if vehicle.multi_trip else (),
        )


def _between(travel: Travel, places: list[int]) -> Travel:
    def cut(matrix: np.ndarray | None) -> np.ndarray | None:
        return None if matrix is None else matrix[np.ix_(places, places)]

    return replace(
        travel,
        points=travel.points and tuple(travel.points[each] for each in places),
        matrices={name: each[np.ix_(places, places)] for name, each in travel.matrices.items()},
        missing=cut(travel.missing),
        roads=cut(travel.roads),
    )
