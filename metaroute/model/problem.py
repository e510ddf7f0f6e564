"""An instance with its fleet and rules: all that is needed to cost a plan."""

from collections.abc import Callable
from dataclasses import dataclass, field
from functools import cached_property
from math import inf
from statistics import fmean
from typing import Any, NamedTuple, Protocol

from metaroute.model.extra import NO_EXTRA, Extra, numbers_only
from metaroute.model.instance import Place, Window
from metaroute.model.travel import Travel

TOLERANCE = 1e-6  # loads and times closer than this are equal


@dataclass(frozen=True, slots=True)
class VehicleType:
    """Like vehicles at one depot. Types of one `group` share its `count` between their depots."""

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

    @property
    def vehicles(self) -> int:
        """`count`, by its key in a config."""
        return self.count


class RouteRule(Protocol):
    """A cost or limit; see `route_rules`."""

    @property
    def name(self) -> str: ...

    def __call__(self, problem: "Problem", route: Any) -> float: ...

    def worth(self, problem: "Problem") -> float: ...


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
    """`places` holds the depots that the fleet uses, then the customers in file order."""

    name: str
    places: tuple[Place, ...]
    fleet: tuple[VehicleType, ...]
    travel: Travel
    rules: Rules
    clock: bool = False

    @cached_property
    def depots(self) -> range:
        return range(sum(place.is_depot for place in self.places))

    @cached_property
    def customers(self) -> range:
        return range(len(self.depots), len(self.places))

    @cached_property
    def terms(self) -> tuple[Terms, ...]:
        return tuple(_terms(place, self.rules) for place in self.places)

    @cached_property
    def scales(self) -> Scales:
        def mean(measure: Callable[[int], float]) -> float:
            return fmean(map(measure, self.customers))

        drive = mean(lambda customer: self.travel.cost(0, customer) * self.fleet[0].cost_factor)
        worths = Scales(
            load=mean(lambda customer: self.places[customer].demand),
            time=mean(lambda each: self.travel.time(0, each) + self.places[each].service),
            distance=mean(lambda customer: self.travel.distance(0, customer)),
            cost=drive + sum(cost.worth(self) for cost in self.rules.costs),
        )
        return Scales._make(worth or 1.0 for worth in worths)

    @cached_property
    def limit_scales(self) -> dict[str, float]:
        """One customer's worth of each limit, in that limit's own unit."""
        return {limit.name: limit.worth(self) or 1.0 for limit in self.rules.limits}

    def limit_tolerance(self, name: str) -> float:
        return TOLERANCE * min(1.0, self.limit_scales[name])

    @cached_property
    def numeric_extras(self) -> tuple[Extra, ...]:
        """Each place's `extra` as legs have it, without the columns of text."""
        return numbers_only({place.id: place.extra for place in self.places})

    def show_time(self, time: float) -> str:
        """8:30 where times are hours of the day, else a plain number."""
        if not self.clock or not 0 <= time < inf:
            return f"{time:.1f}"
        hours, minutes = divmod(round(time * 60), 60)
        return f"{hours}:{minutes:02d}"


def _terms(place: Place, rules: Rules) -> Terms:
    window = Window(
        place.earliest,
        place.earliest if place.preferred_start is None else place.preferred_start,
        place.latest if place.preferred_end is None else place.preferred_end,
        place.latest,
        rules.alpha if place.alpha is None else place.alpha,
    )
    if place.is_depot or rules.windows == "hard" or (rules.windows == "mixed" and place.hard):
        opens = max(place.earliest, place.hard_earliest)
        return Terms(window, opens, min(place.latest, place.hard_latest), None, None)
    return Terms(
        window,
        place.hard_earliest,
        place.hard_latest,
        rules.early_rate if place.early_rate is None else place.early_rate,
        rules.late_rate if place.late_rate is None else place.late_rate,
    )
