"""What the parts of a model have said of themselves, in their decorators."""

import inspect
from collections.abc import Callable, Iterator
from dataclasses import replace
from typing import Any

from metaroute.extension.choice import Choice, blaming
from metaroute.model.errors import refuse, suggest
from metaroute.model.problem import Problem
from metaroute.model.rules.rule import RULES


def as_declared(problem: Problem, choices: list[Choice]) -> Problem:
    """Without a timetable that has nothing to change, and with all that the parts show."""
    if not any(any(each.component.declared) for each in choices):
        return problem
    idle = [x for x in choices if (test := x.component.declared.only_if) and not test(problem)]
    used = [each for each in choices if each not in idle]
    refuse(cause for each in used for cause in _clashes(problem, each))
    shows = tuple(_showing(x, show) for x in used if (show := x.component.declared.shows))
    timetable = None if idle else problem.rules.timetable
    return replace(problem, rules=replace(problem.rules, timetable=timetable, shows=shows))


def _clashes(problem: Problem, choice: Choice) -> Iterator[str]:
    for key in choice.component.declared.excludes:
        if key not in RULES:
            raise choice.component.error(f"excludes '{key}', which is none; {suggest(key, RULES)}")
        if RULES[key].is_used(problem):
            yield f"the {choice.component.kind} '{choice.name}' cannot be combined with {key}"


def _showing(choice: Choice, show: Callable[..., None]) -> Callable[[Any, Any], None]:
    """It gets those of the options that it names, or all if it takes `**options`."""
    parameters = inspect.signature(show).parameters
    takes_all = any(each.kind == each.VAR_KEYWORD for each in parameters.values())
    names = [each for each in choice.component.parameters if takes_all or each in parameters]

    def blamed(plan: Any, report: Any) -> None:
        with blaming([choice]):
            show(plan, report, **{name: choice.arguments[name] for name in names})

    return blamed
