"""An instance with its fleet and rules: all that is needed to cost a plan."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, field, replace
from functools import cached_property
from math import inf
from operator import add
from statistics import fmean
from typing import Any, NamedTuple, Protocol

from metaroute.model.extra import NO_EXTRA, Extra, numbers_only
from metaroute.model.instance import Place, Window
from metaroute.model.plan import Route
from metaroute.model.travel import Travel, usual_mean
from metaroute.model.uncertainty import Uncertainty

TOLERANCE = 1e-6  # loads and times closer than this are equal
ANYWHERE = -1  # where an open route ends
_FAR_MORE = 10.0


class Battery(NamedTuple):
    capacity: float
    per_distance: float
    per_load: float
    charge_time: float  # of a unit
    is_partial: bool
    used: float = 0.0  # when the vehicle starts


class Break(NamedTuple):
    """It starts between its two times."""

    length: float
    earliest: float
    latest: float


@dataclass(frozen=True, slots=True)
class VehicleType:
    """Like vehicles, with one first and one last depot. Types of a `group` share its `count`."""

    name: str
    depot: int
    group: int
    count: int
    capacity: float = inf
    multi_trip: bool = False
    start: float = 0.0
    max_shift: float = inf
    max_distance: float = inf
    fixed_cost: float = 0.0
    cost_factor: float = 1.0
    loading_time: float = 0.0
    extra: Extra = NO_EXTRA
    ends_at: int = 0  # a depot, or ANYWHERE
    end: float = inf
    time_cost: float = 0.0
    speed_factor: float = 1.0
    other_capacities: tuple[float, ...] = ()  # for each further kind of load
    skills: frozenset[str] = frozenset()
    reloads_at: tuple[int, ...] = ()  # the usual one first; empty if only its own depot will do
    battery: Battery | None = None
    breaks: tuple[Break, ...] = ()  # in order
    max_stops: float = inf

    @property
    def reload_depots(self) -> tuple[int, ...]:
        return self.reloads_at or (self.depot,)

    @property
    def capacities(self) -> tuple[float, ...]:
        return self.capacity, *self.other_capacities

    @property
    def vehicles(self) -> int:
        """`count`, by its key in a config."""
        return self.count


class RouteRule(Protocol):
    """A cost, a limit or a timetable; see `route_rules`."""

    @property
    def name(self) -> str: ...

    @property
    def dissatisfaction_price(self) -> float | None: ...

    @property
    def sees_plan(self) -> bool: ...

    def __call__(self, problem: "Problem", seen: Any) -> float: ...

    def worth(self, problem: "Problem") -> float: ...


class Group(NamedTuple):
    """Alternatives. All the rows of one way are served, and no other row."""

    name: str
    ways: tuple[tuple[int, ...], ...]

    @property
    def leader(self) -> int:
        """It has the group's prize, and stands for the group if no way is served."""
        return self.ways[0][0]

    @property
    def rows(self) -> list[int]:
        return [row for way in self.ways for row in way]


@dataclass(frozen=True)
class Rules:
    """How time is kept and priced. A rate of None leaves that side of a window uncharged."""

    objective: Callable[[Any], float]  # takes a Costing
    penalty: Callable[[float, float], float]
    satisfaction: Callable[[float, Window], float]
    constraints: dict[str, Callable[[Any], float]] = field(default_factory=dict)
    windows: str = "soft"
    early_rate: float | None = 1.0
    late_rate: float | None = 1.0
    alpha: float = 0.6
    min_satisfaction: float = 0.0
    wait: bool = True
    waiting_cost: float = 0.0
    time_returns: bool = True
    costs: tuple[RouteRule, ...] = ()
    limits: tuple[RouteRule, ...] = ()
    penalty_kinks: tuple[float, ...] = ()  # violations at which its slope changes
    best_departure: bool = False
    backhauls: bool = False
    vehicles_first: bool = False
    pauses: bool = False
    is_curved: bool = False  # the penalty or the satisfaction may not be piecewise linear
    chooses_depots: bool = False
    charges_returns: bool = True
    penalty_name: str = "linear"
    own: dict[str, str] = field(default_factory=dict)  # by kind: an objective or a shape's name
    sequel: Any = None  # a Sequel, if the costs and limits are of a day that has begun
    plan_costs: tuple[RouteRule, ...] = ()
    plan_limits: tuple[RouteRule, ...] = ()
    timetable: RouteRule | None = None
    shows: tuple[Callable[[Any, Any], None], ...] = ()  # each takes a PlanView and a Report

    @cached_property
    def dissatisfaction_price(self) -> float:
        return sum(cost.dissatisfaction_price or 0.0 for cost in self.costs)

    @cached_property
    def cost_plugins(self) -> tuple[RouteRule, ...]:
        """The costs that may depend on anything in a vehicle's day."""
        return tuple(cost for cost in self.costs if cost.dissatisfaction_price is None)

    @property
    def route_plugins(self) -> tuple[RouteRule, ...]:
        return *self.cost_plugins, *self.limits

    @property
    def plan_plugins(self) -> tuple[RouteRule, ...]:
        return *self.plan_costs, *self.plan_limits

    @property
    def retimes_plan(self) -> bool:
        return bool(self.timetable and self.timetable.sees_plan)

    @property
    def shares_floor(self) -> bool:
        """Whether one vehicle's times can depend on another's."""
        return self.best_departure and self.min_satisfaction > 0


class Terms(NamedTuple):
    """The rules as they apply to one place."""

    window: Window
    hard_earliest: float
    hard_latest: float
    early_rate: float | None
    late_rate: float | None


class Scales(NamedTuple):
    """One customer's worth of each quantity, so that unlike violations can be added."""

    load: float
    time: float
    distance: float
    cost: float


@dataclass(frozen=True, eq=False)
class Problem:
    """`places` holds the fleet's depots, the customers in file order, and then any stations."""

    name: str
    places: tuple[Place, ...]
    fleet: tuple[VehicleType, ...]
    travel: Travel
    rules: Rules
    clock: bool = False
    load_kinds: tuple[str, ...] = ("load",)
    weights: tuple[float, ...] = ()  # of each place's satisfaction, unless all are alike
    # The delivery of each pickup. The one has the load as its `pickup`, the other as its `demand`.
    shipments: dict[int, int] = field(default_factory=dict)
    listing: tuple[int, ...] = ()  # the places as plan files number them, if that is another order
    uncertainty: Uncertainty | None = None
    groups: tuple[Group, ...] = ()
    is_rewritten: bool = False  # its rows are those that a `table` plugin has made

    @property
    def on_time(self) -> float | None:
        """Each customer's least chance of not being served late."""
        return self.uncertainty.on_time if self.uncertainty else None

    @cached_property
    def partners(self) -> dict[int, int]:
        return self.shipments | {delivery: pickup for pickup, delivery in self.shipments.items()}

    def loaded(self, place: int) -> tuple[float, ...]:
        """What a trip takes on at its depot for this stop."""
        own = self.places[place]
        demands = (0.0,) * len(own.demands) if place in self.partners else own.demands
        for loads in (loads for part, loads in own.returned if part == own.part):
            demands = tuple(map(add, demands, loads))
        return demands

    @cached_property
    def has_batteries(self) -> bool:
        return any(each.battery for each in self.fleet)

    @cached_property
    def has_breaks(self) -> bool:
        return any(each.breaks for each in self.fleet)

    @cached_property
    def has_several_windows(self) -> bool:
        """Whether some customer has several."""
        return any(self.windows)

    @cached_property
    def has_parts(self) -> bool:
        return any(each.part for each in self.places)

    def energy_rate(self, battery: Battery) -> float:
        """What a unit of distance uses, with a customer's worth on board."""
        return battery.per_distance + battery.per_load * self.scales.load or 1.0

    def weight(self, customer: int) -> float:
        return self.weights[customer] if self.weights else 1.0

    @cached_property
    def mean_weight(self) -> float:
        return fmean(map(self.weight, self.customers))

    @cached_property
    def optional(self) -> frozenset[int]:
        """The customers in no group that a plan may leave out."""
        priced = frozenset(each for each in self.customers if self.places[each].prize is not None)
        return priced - self.grouped

    @cached_property
    def grouped(self) -> frozenset[int]:
        return frozenset(row for group in self.groups for row in group.rows)

    @cached_property
    def rivals(self) -> dict[int, list[int]]:
        """For each row of a group, the rows of its other ways."""
        others = ((way, [x for x in y.rows if x not in way]) for y in self.groups for way in y.ways)
        return {row: rows for way, rows in others for row in way}

    @cached_property
    def needed(self) -> list[int]:
        """The customers that every plan serves."""
        return [x for x in self.customers if x not in self.optional and x not in self.grouped]

    def may_leave_out(self, group: Group) -> bool:
        return self.places[group.leader].prize is not None

    @cached_property
    def has_pickups(self) -> bool:
        return any(any(place.pickups) for place in self.places)

    @cached_property
    def has_skills(self) -> bool:
        return any(place.skills for place in self.places)

    def closing(self, vehicle: VehicleType) -> float:
        """When its work must be over."""
        if vehicle.ends_at == ANYWHERE:
            return vehicle.end
        return min(vehicle.end, self.terms[vehicle.ends_at].hard_latest)

    def reload_closing(self, vehicle: VehicleType, depot: int) -> float:
        """A vehicle that ends where it reloads shows a late reload in its end."""
        is_shown = vehicle.ends_at == depot and not vehicle.reloads_at
        return inf if is_shown else self.terms[depot].hard_latest

    def opening(self, vehicle: VehicleType, depot: int) -> float:
        """When it may load there. That of its own depot is part of its `start`."""
        return -inf if depot == vehicle.depot else self.terms[depot].hard_earliest

    @cached_property
    def chooses_reloads(self) -> bool:
        return any(each.reloads_at for each in self.fleet)

    @cached_property
    def chooses_ends(self) -> bool:
        return len({(each.group, each.depot) for each in self.fleet}) < len(self.fleet)

    def origins(self, route: Route) -> tuple[int, ...]:
        """The depot that each of its trips leaves from."""
        vehicle = self.fleet[route.vehicle_type]
        return vehicle.depot, *(route.reloads or vehicle.reload_depots[:1] * (len(route.trips) - 1))

    def spelt_out(self, route: Route) -> Route:
        """In the one form that the kernels give it: with its reloads, if there is any choice.

        Stations may be given among its trips.
        """
        reloads = self.origins(route)[1:] if self.chooses_reloads else ()
        trips = (tuple(x for x in path if x not in self.stations) for path in route.paths)
        return Route(route.vehicle_type, tuple(trips), reloads, route.paths)

    def is_backhaul(self, place: int) -> bool:
        """Under `model.backhauls`, whether it only picks up."""
        own = self.places[place]
        return self.rules.backhauls and any(own.pickups) and not any(own.demands)

    @cached_property
    def load_scales(self) -> tuple[float, ...]:
        """One customer's worth of each kind of load."""
        moved = [
            map(add, self.places[each].demands, self.places[each].pickups)
            for each in self.customers
        ]
        return tuple(fmean(amounts) or 1.0 for amounts in zip(*moved, strict=True))

    @cached_property
    def depots(self) -> range:
        return range(sum(place.is_depot for place in self.places))

    @cached_property
    def customers(self) -> range:
        return range(len(self.depots), self.stations.start)

    @cached_property
    def stations(self) -> range:
        return range(sum(not place.is_station for place in self.places), len(self.places))

    @cached_property
    def windows(self) -> tuple[tuple[Terms, ...], ...]:
        """By place: the terms of each window, if it has several."""
        return tuple(tuple(_terms(x, self.rules) for x in _by_window(each)) for each in self.places)

    @cached_property
    def terms(self) -> tuple[Terms, ...]:
        return tuple(_terms(place, self.rules) for place in self.places)

    @cached_property
    def scales(self) -> Scales:
        def mean(measure: Callable[[int], float]) -> float:
            return usual_mean(list(map(measure, self.customers)))

        drive = mean(lambda customer: self.travel.cost(0, customer) * self.fleet[0].cost_factor)
        if time_cost := self.fleet[0].time_cost:
            drive += time_cost * mean(lambda customer: self.travel.time(0, customer))
        costs = *self.rules.cost_plugins, *self.rules.plan_costs
        worths = Scales(
            load=self.load_scales[0],
            time=mean(lambda each: self.travel.time(0, each) + self.places[each].service),
            distance=mean(lambda customer: self.travel.distance(0, customer)),
            cost=drive + sum(cost.worth(self) for cost in costs),
        )
        return Scales._make(worth or 1.0 for worth in worths)

    @cached_property
    def stake(self) -> float:
        """The unit of the prices on broken limits: a customer's worth of cost, unless breaking one
        could save far more.
        """
        rules, scales = self.rules, self.scales
        rates = {
            rate
            for terms in self.terms
            for rate, end in (
                (terms.early_rate, terms.window.earliest),
                (terms.late_rate, terms.window.latest),
            )
            if rate is not None and abs(end) < inf
        }
        savings = [
            *(self.places[each].prize or 0.0 for each in self.optional | self.grouped),
            *(self.places[each].opening_cost for each in self.depots),
            *(each.fixed_cost + each.time_cost * scales.time for each in self.fleet),
            max(each.cost_factor for each in self.fleet)
            * scales.cost
            / (self.fleet[0].cost_factor or 1.0),
            rules.waiting_cost * scales.time,
            rules.dissatisfaction_price * max(self.weights or [1.0]),
            rules.penalty(scales.time / _FAR_MORE, max(rates)) * _FAR_MORE if rates else 0.0,
        ]
        return max(scales.cost, max(savings) / _FAR_MORE)

    @cached_property
    def limit_scales(self) -> dict[str, float]:
        """One customer's worth of each limit, in that limit's own unit."""
        limits = *self.rules.limits, *self.rules.plan_limits, self.rules.timetable
        return {limit.name: limit.worth(self) or 1.0 for limit in limits if limit}

    def limit_tolerance(self, name: str) -> float:
        return TOLERANCE * min(1.0, self.limit_scales[name])

    @cached_property
    def numeric_extras(self) -> tuple[Extra, ...]:
        """Each place's `extra` as legs have it, without the columns of text."""
        return numbers_only([(place.id, place.extra) for place in self.places])

    def show_time(self, time: float) -> str:
        """8:30 where times are hours of the day, else a plain number."""
        if not self.clock or not 0 <= time < inf:
            return f"{time:.1f}"
        hours, minutes = divmod(round(time * 60), 60)
        return f"{hours}:{minutes:02d}"


def _by_window(place: Place) -> Iterator[Place]:
    """A preferred period belongs to the window that it lies in."""
    for opens, closes in place.windows:
        start, end = (
            None if time is None or not opens <= time <= closes else time
            for time in (place.preferred_start, place.preferred_end)
        )
        yield replace(
            place, earliest=opens, latest=closes, preferred_start=start, preferred_end=end
        )


def _terms(place: Place, rules: Rules) -> Terms:
    window = Window(
        place.earliest,
        place.earliest if place.preferred_start is None else place.preferred_start,
        place.latest if place.preferred_end is None else place.preferred_end,
        place.latest,
        rules.alpha if place.alpha is None else place.alpha,
    )
    if (
        not place.is_customer
        or rules.windows == "hard"
        or (rules.windows == "mixed" and place.hard)
    ):
        opens = max(place.earliest, place.hard_earliest)
        return Terms(window, opens, min(place.latest, place.hard_latest), None, None)
    return Terms(
        window,
        place.hard_earliest,
        place.hard_latest,
        rules.early_rate if place.early_rate is None else place.early_rate,
        rules.late_rate if place.late_rate is None else place.late_rate,
    )
