"""The rules under which each of the kernels' shortcuts is right.

A shortcut is taken only if it lists every rule that matters in the case. So a new rule turns them
all off, and is right as soon as the walk in detail knows it.
"""

from typing import NamedTuple

from metaroute.kernels.costing.data import Data
from metaroute.kernels.decoding.cuts import GREEDY, GREEDY_BY_LOAD, SPLIT
from metaroute.model import rules
from metaroute.model.problem import Problem
from metaroute.model.rules.rule import Handles, Rule, Trait, rules_of


def rules_that_matter(problem: Problem, data: Data) -> list[Rule]:
    """Uncertain times change no cost under hard windows, for example."""
    return [x for x in rules_of(problem) if x is not rules.UNCERTAINTY or data.is_uncertain]


# Each of these only shifts or scales a route's numbers, or is judged outside the kernels.
_HARMLESS = (
    *(rules.FIXED_COST, rules.LOADING_TIME, rules.UNTIMED_RETURNS, rules.NO_WAITING),
    *(rules.DEPARTURE, rules.PAUSES, rules.FLOOR, rules.WEIGHTS),
    *(rules.OWN_OBJECTIVE, rules.OWN_CONSTRAINTS, rules.REWRITE),
)
_BASIC = (
    *(*_HARMLESS, rules.HARD_WINDOWS, rules.END, rules.FREE_RETURNS),
    *(rules.VEHICLES_FIRST, rules.OPTIONAL, rules.CHOOSE_DEPOTS, rules.GROUPS),
)
_PENALTIES = rules.EARLINESS, rules.LATENESS, rules.PENALTY_SHAPE, rules.OWN_SATISFACTION
_SOFT = *_PENALTIES, rules.WAITING_COST, rules.DISSATISFACTION
_FLEETS = rules.SEVERAL_TYPES, rules.RELOADS, rules.RELOADS_AT
_UNEVEN = rules.SPEED_FACTOR, rules.ENDS_AT
_BARS = rules.SKILLS, rules.BACKHAULS, rules.MISSING_ARCS
_WHOLE_SHIFT = rules.RELEASES, rules.MAX_SHIFT, rules.MAX_DISTANCE, rules.TIME_COST
_CARGO = rules.PICKUPS, rules.SEVERAL_LOADS, rules.SHIPMENTS
# Only the walk knows these.
_WALKED_COSTS = rules.OWN_COSTS, rules.UNCERTAINTY, rules.RANDOM_DEMAND
_WALKED_TIMES = rules.SPEED_PROFILE, rules.BREAK, rules.SEVERAL_WINDOWS
_WALKED_LIMITS = rules.BATTERY, rules.ON_TIME

_ROUTING = *_BASIC, *_FLEETS, *_UNEVEN, *_BARS
_SUMMED = *_ROUTING, *_SOFT, *_WHOLE_SHIFT  # what segments add up, with one kind of delivery

LEAN = Handles(
    "the lean search",
    *(*_HARMLESS, rules.DISSATISFACTION, rules.RELEASES, rules.SPEED_FACTOR, rules.SEVERAL_TYPES),
)
EXACT_SIEVE = Handles(
    "the sieve as a price",
    *(*_ROUTING, rules.DISSATISFACTION, rules.PICKUPS, rules.SHIPMENTS, rules.SEVERAL_WINDOWS),
)
SEGMENT_COSTS = Handles("costs by segments", *_SUMMED, *_CARGO, rules.SEVERAL_WINDOWS)
SEGMENT_LIMITS = Handles(
    "limits by segments", *_SUMMED, *_CARGO, rules.SEVERAL_WINDOWS, *_WALKED_COSTS
)
PLAIN_WALK = Handles("the walk without detail", *_SUMMED, rules.PICKUPS, rules.SEVERAL_LOADS)
PLAIN_REPLAY = Handles(
    "many days at once",
    *(*_ROUTING, *_PENALTIES, *_WHOLE_SHIFT, *_CARGO, *_WALKED_LIMITS),
    *(rules.WAITING_COST, rules.OWN_COSTS, rules.OWN_LIMITS, rules.UNCERTAINTY),
)
NARROW_STAGES = Handles(
    "trying fewer departures",
    *(*_ROUTING, *_PENALTIES, *_WHOLE_SHIFT, *_CARGO, *_WALKED_COSTS, *_WALKED_LIMITS),
    *(rules.DISSATISFACTION, rules.OWN_LIMITS),
)
SKETCHES = Handles(
    "sketches",
    *(*_SUMMED, *_CARGO, *_WALKED_COSTS, *_WALKED_TIMES, *_WALKED_LIMITS),
    *(rules.OWN_LIMITS, rules.MAX_STOPS),
)
PARTS = Handles(
    "annealing a part of the plan",
    *(Trait.ONE_ROUTE, rules.FLOOR, rules.CHOOSE_DEPOTS, rules.OPTIONAL),
    *(rules.OWN_OBJECTIVE, rules.OWN_CONSTRAINTS, rules.REWRITE),
)
ROUTE_POOL = Handles(
    "set partitioning",
    *(Trait.ONE_ROUTE, rules.FLOOR, rules.CHOOSE_DEPOTS, rules.OPTIONAL, rules.VEHICLES_FIRST),
    rules.REWRITE,
)


class Cut(NamedTuple):
    """A decoder's shortcuts: growing a trip by segments, and giving it to any vehicle."""

    by_segments: Handles
    unvetted: Handles


_BEYOND_CUTS = rules.PLAN_COSTS, rules.PLAN_LIMITS  # a cut sees one route, even if it walks
_ALL_WALKED = *_WALKED_COSTS, *_WALKED_TIMES, *_WALKED_LIMITS, *_BEYOND_CUTS
CUTS = {
    GREEDY: Cut(
        Handles(
            "the greedy cut by segments", *_SUMMED, rules.PICKUPS, *_WALKED_COSTS, *_BEYOND_CUTS
        ),
        Handles(
            "the greedy cut for any vehicle",
            *(*_BASIC, *_FLEETS, *_SOFT, *_WHOLE_SHIFT, *_WALKED_COSTS, *_BEYOND_CUTS),
        ),
    ),
    GREEDY_BY_LOAD: Cut(
        Handles(
            "the cut on load by segments", *_SUMMED, rules.PICKUPS, *_ALL_WALKED, rules.OWN_LIMITS
        ),
        Handles("the cut on load for any vehicle", *_SUMMED, *_ALL_WALKED, rules.OWN_LIMITS),
    ),
    SPLIT: Cut(
        Handles("the split by segments", *_SUMMED, rules.PICKUPS, *_BEYOND_CUTS),
        Handles("the split for any vehicle", *_SUMMED, *_CARGO, *_ALL_WALKED),
    ),
}
# It is taken only where the cut is by segments anyway.
PLAIN_CUT = Handles(
    "the plain cut", *_BASIC, *_SOFT, *_UNEVEN, rules.TIME_COST, *_ALL_WALKED, rules.OWN_LIMITS
)
