"""Rows that are alternatives to each other, and rows that a plugin has made."""

from collections.abc import Collection, Iterator

from metaroute.model.problem import Problem
from metaroute.model.rules.rule import OF_THE_PLAN, Rule


def group_faults(problem: Problem, served: Collection[int]) -> Iterator[str]:
    """Why no plan can serve just these rows."""
    for group in problem.groups:
        touched = [way for way in group.ways if any(row in served for row in way)]
        if len(touched) > 1:
            yield f"group {group.name} is served in {len(touched)} ways, but may be in one only"
        elif touched and not all(row in served for row in touched[0]):
            yield f"group {group.name} is served in only a part of one way"
        elif not touched and not problem.may_leave_out(group):
            yield f"group {group.name} is missing: never served"


GROUPS = Rule("model.groups", lambda problem: problem.groups, OF_THE_PLAN)
REWRITE = Rule("input.rewrite", lambda problem: problem.is_rewritten, OF_THE_PLAN)
