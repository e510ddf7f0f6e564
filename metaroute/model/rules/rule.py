"""What a rule declares about itself, and how a part of metaroute says which rules it handles."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from enum import Flag, auto
from typing import Any, NamedTuple, Protocol

from metaroute.model.driving.timetable import Kept, Shift, Stop
from metaroute.model.errors import refuse
from metaroute.model.problem import Problem, VehicleType


class Violation(NamedTuple):
    kind: str
    amount: float  # in the unit of the broken limit
    weight: float  # in customers' worth, comparable between kinds
    message: str


class Trait(Flag):
    """What may be assumed of a rule. Nothing is assumed of one that does not say so."""

    NONE = 0
    ONE_ROUTE = auto()  # it judges each vehicle's day alone
    REPLAYED = auto()  # a day with other driving and service times is replayed rightly under it
    ANY_LOAD = auto()  # so is a day on which demands are learnt on the way
    SIMULATED = auto()  # only the reference replays it: a plan can be simulated, but not searched


OF_A_ROUTE = Trait.ONE_ROUTE | Trait.REPLAYED | Trait.ANY_LOAD
OF_THE_PLAN = Trait.REPLAYED | Trait.ANY_LOAD
OF_KNOWN_LOADS = Trait.ONE_ROUTE | Trait.REPLAYED


class Past(Protocol):
    """What a vehicle has done, or is bound to do, when its day is planned again."""

    @property
    def shift(self) -> Shift: ...
    @property
    def stops(self) -> list[Stop]: ...
    @property
    def distance(self) -> float: ...
    @property
    def charge(self) -> float: ...
    @property
    def kept(self) -> Kept: ...
    @property
    def is_closed(self) -> bool: ...


Check = Callable[[Problem, Shift, str], Iterator[Violation]]  # the text names the vehicle
Obstacle = Callable[[VehicleType, int], str]  # why it cannot serve this customer, or ""
After = Callable[[VehicleType, Past], dict[str, Any]]


def as_before(vehicle: VehicleType, past: Past) -> dict[str, Any]:
    """As `Rule.after`: the past changes nothing in the vehicle."""
    return {}


RULES: dict[str, "Rule"] = {}  # by key


@dataclass(frozen=True, eq=False)
class Rule:
    """A feature of the model. Making one declares it."""

    key: str  # as the user writes it, or else in words
    is_used: Callable[[Problem], object]
    traits: Trait = Trait.NONE
    # The fields of a vehicle that differ for the rest of its day. Without it, `replan` refuses.
    after: After | None = None
    violations: Check | None = None  # that no choice of times would change
    timing_violations: Check | None = None
    obstacle: Callable[[Problem], Obstacle] | None = None
    excludes: tuple["Rule", ...] = ()
    names: Callable[[Problem], Iterable[str]] | None = None  # for messages, in place of the key
    way_round: str = ""  # for a user whom it is refused to
    is_announced: bool = True  # when a case is described

    def __post_init__(self) -> None:
        RULES[self.key] = self

    def __reduce__(self) -> Any:
        return _rule_with, (self.key,)

    def named_in(self, problem: Problem) -> Iterable[str]:
        return self.names(problem) if self.names else [self.key]

    def advised(self, refusal: str) -> str:
        return f"{refusal}; {self.way_round}" if self.way_round else refusal


def _rule_with(key: str) -> Rule:
    return RULES[key]


def rules_of(problem: Problem) -> tuple[Rule, ...]:
    """Those that it uses. They are found once."""
    if "used_rules" not in vars(problem):
        vars(problem)["used_rules"] = tuple(x for x in RULES.values() if x.is_used(problem))
    return vars(problem)["used_rules"]


def any_vehicle(has_it: Callable[[VehicleType], object]) -> Callable[[Problem], bool]:
    return lambda problem: any(map(has_it, problem.fleet))


NOT_COMBINED = "{name} cannot be combined with {rule}"


class Handles:
    """The rules that a shortcut, a solver or a study is known to be right under.

    It is given rules, and tests that stand for all rules which pass them. `but` has the rules, or
    the groups of rules together, that it cannot take after all.
    """

    def __init__(
        self,
        name: str,
        *handled: Rule | Trait | Callable[[Rule], object],
        but: Sequence[tuple[Rule, ...]] = (),
        refusal: str = "{name} cannot handle {rule}",
    ) -> None:
        self.name, self._handled, self.but, self._refusal = name, handled, but, refusal

    def takes(self, rule: Rule) -> bool:
        """When it is the only one."""
        return (rule,) not in self.but and any(_is_among(rule, each) for each in self._handled)

    def covers(self, used: Sequence[Rule]) -> bool:
        return not any(self._lacking(used))

    def require(self, problem: Problem) -> None:
        """Refuse, by its name, each rule of the problem that is not handled."""
        refuse(self.refusals(problem, rules_of(problem)))

    def refusals(self, problem: Problem, used: Sequence[Rule]) -> Iterator[str]:
        for rule, *others in self._lacking(used):
            beside = "".join(f" together with {each.key}" for each in others)
            for name in rule.named_in(problem):
                yield rule.advised(self._refusal.format(name=self.name, rule=name + beside))

    def _lacking(self, used: Sequence[Rule]) -> Iterator[tuple[Rule, ...]]:
        yield from ((rule,) for rule in used if not self.takes(rule))
        yield from (group for group in self.but if len(group) > 1 and set(group) <= set(used))


def _is_among(rule: Rule, handled: Rule | Trait | Callable[[Rule], object]) -> bool:
    if isinstance(handled, Rule):
        return rule is handled
    return handled in rule.traits if isinstance(handled, Trait) else bool(handled(rule))


def clashes(problem: Problem) -> Iterator[str]:
    used = rules_of(problem)
    for rule in used:
        for other in (each for each in rule.excludes if each in used):
            yield rule.advised(f"{rule.key} cannot be combined with {other.key}")
