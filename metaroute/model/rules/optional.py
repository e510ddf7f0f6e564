"""Customers whom a plan may leave out, at a price."""

from metaroute.model.rules.rule import OF_THE_PLAN, Rule, as_before

OPTIONAL = Rule("model.unserved_cost", lambda problem: problem.optional, OF_THE_PLAN, as_before)
