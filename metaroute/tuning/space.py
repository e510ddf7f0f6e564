"""The keys that a tuning may change, and the values that it may give them."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from itertools import pairwise
from typing import Any

from metaroute.config.case import Case
from metaroute.config.keys.validate import Validator
from metaroute.config.yaml.layers import Section, listed
from metaroute.experiments.planning.spec import is_plain
from metaroute.experiments.storing.keys import search_settings
from metaroute.extension.fields import Number, Positive, Settings
from metaroute.io.origin import Origin
from metaroute.model.errors import InputError, refuse

Values = dict[str, Any]  # by dotted key
Assemble = Callable[[Values], Case]

_FIXED_KEYS = ("stop", "seed", "instance", "input", "columns", "depots", "format")


class _Range(Settings):
    low: Number
    high: Number
    log: bool = False
    step: Positive | None = None


@dataclass(frozen=True)
class Parameter:
    """Either `choices` or a range."""

    key: str
    choices: list[Any] = field(default_factory=list)
    low: float = 0
    high: float = 0
    log: bool = False
    step: float | None = None
    is_whole: bool = False
    parent: str | None = None  # the tuned component that it is an option of
    needs: tuple[Any, ...] = ()  # those of the parent's choices that have the option

    def suggested(self, trial: Any) -> Any:
        if self.choices:  # by position, since Optuna takes no mapping as a choice
            return self.choices[trial.suggest_categorical(self.key, list(range(len(self.choices))))]
        if self.is_whole:
            low, high, step = int(self.low), int(self.high), int(self.step or 1)
            return trial.suggest_int(self.key, low, high, log=self.log, step=step)
        value = trial.suggest_float(self.key, self.low, self.high, log=self.log, step=self.step)
        short = float(f"{value:.{10 if self.step else 4}g}")  # for people to read and type
        return min(max(short, self.low), self.high)


def suggested(parameters: list[Parameter], trial: Any) -> Values:
    values: Values = {}
    for each in parameters:
        if each.parent is None or (each.parent in values and values[each.parent] in each.needs):
            values[each.key] = each.suggested(trial)
    return values


def read_space(given: Any, origin: Origin, assemble: Assemble) -> list[Parameter]:
    """Components come before their options. Every choice and both ends of a range are tried."""
    if not isinstance(given, Section) or not given:
        raise InputError(
            f"{origin.label}: tune: expected dotted keys, each with a list of values or a range,"
            " such as algorithm.population: {low: 10, high: 200}"
        )
    parameters, validator = dict[str, Parameter](), Validator()
    for key in sorted(given, key=lambda key: key.removesuffix(".name").count(".")):
        try:
            parameter = _parameter(key, listed(given[key]), given.origins[key])
            parameters[key] = _checked(parameter, given[key], parameters, assemble)
        except InputError as error:
            validator.problems += error.problems
    refuse(validator.problems)
    return list(parameters.values())


def _parameter(key: str, given: Any, origin: Origin) -> Parameter:
    validator, path = Validator(), f"tune: {key}"

    def fail(cause: str) -> InputError:
        return InputError(f"{origin.label}: {path}: {cause}")

    if key.split(".")[0] in _FIXED_KEYS:
        raise fail("cannot be tuned: all trials have the same instances, seeds and budget")
    if isinstance(given, list) and given and is_plain(given):
        return Parameter(key, given)
    if not isinstance(given, Section):
        raise fail("expected a list of values, or a range such as {low: 10, high: 200}")
    ends = validator.section(_Range, given, path, origin)
    refuse(validator.problems)
    if ends.low >= ends.high:
        raise fail(f"low, {ends.low:g}, must be below high, {ends.high:g}")
    if ends.log and (ends.low <= 0 or ends.step):
        raise fail("log needs a low above 0, and takes no step")
    return Parameter(key, **dict(ends))


def _checked(
    parameter: Parameter, given: Any, earlier: Mapping[str, Parameter], assemble: Assemble
) -> Parameter:
    """With the choices of its parent under which it exists, and whether its numbers are whole."""
    key = parameter.key
    parents = [
        each for each in earlier.values() if key.startswith(f"{each.key.removesuffix('.name')}.")
    ]
    parent = parents[-1] if parents else None
    above = {each.key: below.needs[0] for each, below in pairwise(parents) if below.needs}
    contexts = [above | {parent.key: each} for each in parent.choices] if parent else []
    valid, problems = [], list[str]()
    for context in contexts or [{}]:
        try:
            for value in parameter.choices or (given["low"], given["high"]):
                assemble(context | {key: value})
            valid.append(context)
        except InputError as error:
            problems += error.problems
    if not valid:
        raise InputError(*dict.fromkeys(problems))
    if parent and contexts:
        needs = tuple(context[parent.key] for context in valid)
        parameter = replace(parameter, parent=parent.key, needs=needs)
    is_whole = not parameter.choices and _takes_whole_numbers(
        given, lambda value: repr(search_settings(assemble(valid[0] | {key: value})))
    )
    return replace(parameter, is_whole=is_whole)


def _takes_whole_numbers(given: Section, settings_with: Callable[[float], str]) -> bool:
    """A rate from 0 to 1 does not. An option that keeps 3 apart from 3.0 is taken as written."""
    if not all(type(given.get(end)) in (int, type(None)) for end in ("low", "high", "step")):
        return False
    try:
        settings_with(given["low"] + 0.5)
    except InputError:
        return True
    return settings_with(given["high"]) != settings_with(float(given["high"]))
