"""Days that go differently from the plan."""

from metaroute.model.rules.rule import NOT_COMBINED, OF_A_ROUTE, Handles, Rule, Trait, as_before

UNCERTAINTY = Rule(
    "uncertainty",
    lambda problem: problem.uncertainty,
    OF_A_ROUTE,
    as_before,
    way_round="plan without it, and then simulate the plan",
)
ON_TIME = Rule(
    "uncertainty.on_time",
    lambda problem: problem.on_time,
    OF_A_ROUTE,
    as_before,
    is_announced=False,
)
# `replan` cannot take it, since it would not know what is on board.
RANDOM_DEMAND = Rule(
    "uncertainty.demand",
    lambda problem: problem.uncertainty and problem.uncertainty.demand,
    OF_A_ROUTE,
    is_announced=False,
)

REPLAYS = Handles("uncertainty", Trait.REPLAYED, Trait.SIMULATED, refusal=NOT_COMBINED)
KERNEL_REPLAYS = Handles(
    "a search under uncertainty",
    Trait.REPLAYED,
    refusal=NOT_COMBINED + "; plan without uncertainty, and then simulate the plan",
)
LEARNT_DEMANDS = Handles("uncertainty.demand", Trait.ANY_LOAD, refusal=NOT_COMBINED)
