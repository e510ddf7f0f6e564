"""Which vehicles there are, where they end, and what each costs."""

from metaroute.model.rules.rule import OF_A_ROUTE, OF_THE_PLAN, Rule, any_vehicle, as_before

SEVERAL_TYPES = Rule(
    "several depots or vehicle types",
    lambda problem: len(problem.fleet) > 1,
    OF_A_ROUTE,
    as_before,
    way_round="name one fleet.depot",
    is_announced=False,
)
FIXED_COST = Rule(
    "fleet.fixed_cost",
    any_vehicle(lambda each: each.fixed_cost),
    OF_A_ROUTE,
    as_before,
    is_announced=False,
)
SPEED_FACTOR = Rule(
    "fleet.speed_factor", any_vehicle(lambda each: each.speed_factor != 1), OF_A_ROUTE, as_before
)
ENDS_AT = Rule(
    "fleet.ends_at", any_vehicle(lambda each: each.ends_at != each.depot), OF_A_ROUTE, as_before
)
VEHICLES_FIRST = Rule(
    "model.vehicles_first", lambda problem: problem.rules.vehicles_first, OF_THE_PLAN, as_before
)
