"""What a front trades against each other, and cases that lean towards one part of it."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from itertools import product
from typing import TypeVar

import numpy as np

from metaroute.config.case import Case
from metaroute.extension.choice import Choice
from metaroute.extension.kinds import PLAN_KINDS
from metaroute.model.costing import Costing
from metaroute.model.errors import InputError, refuse, suggest
from metaroute.model.plan import Plan

Item = TypeVar("Item")
Losses = tuple[float, ...]  # one for each aim; lower is better
Direction = tuple[float, ...]  # the share of each aim but satisfaction

COST, SATISFACTION = "cost", "satisfaction"
DEFAULT_AIMS = (COST, SATISFACTION)

_SAME = 1e-9  # relative
_LEAST_SHARE = 0.002  # of the whole cost in any direction, or what no aim counts would run wild


@dataclass(frozen=True)
class Aims:
    """A floor steers a search towards satisfaction, and weights towards the other aims."""

    names: tuple[str, ...]

    @property
    def has_satisfaction(self) -> bool:
        return SATISFACTION in self.names

    @property
    def costs(self) -> list[str]:
        return [name for name in self.names if name != SATISFACTION]

    def values(self, costing: Costing) -> dict[str, float]:
        known = costing.parts | {COST: costing.objective, SATISFACTION: costing.satisfaction}
        return {name: known[name] for name in self.names}

    def losses(self, costing: Costing) -> Losses:
        values = self.values(costing).items()
        return tuple(-value if name == SATISFACTION else value for name, value in values)

    def directions(self, most: int) -> list[Direction]:
        """Evenly spread, with the single aims first. There are at least those."""
        size, found = len(self.costs), list[Direction]()
        for steps in range(1, most if size > 1 else 2):
            shares = product(range(steps + 1), repeat=size - 1)
            lattice = [(*each, steps - sum(each)) for each in shares if sum(each) <= steps]
            if found and len(lattice) > most:
                break
            found = [tuple(share / steps for share in each) for each in lattice]
        return sorted(found, key=max, reverse=True)

    def leaning(self, case: Case, direction: Direction, seen: Sequence[Costing]) -> Case:
        """The case with its costs weighted. Each aim counts in its spread over the plans seen."""
        size = abs(seen[0].objective) or 1.0
        weights = {COST: _LEAST_SHARE / size}
        for name, share in zip(self.costs, direction, strict=True):
            values = [self.values(each)[name] for each in seen]
            spread = max(values) - min(values) if max(direction) < 1 else 0.0
            scale = max(spread or abs(values[0]), _LEAST_SHARE * size)
            weights[name] = weights.get(name, 0.0) + share / scale
        return _weighted(
            case, {part: weights[COST] + weights.get(part, 0.0) for part in seen[0].parts}
        )


def aims_of(objectives: str | Iterable[str], case: Case) -> Aims:
    given = objectives.split(",") if isinstance(objectives, str) else objectives
    names = tuple(str(name).strip() for name in given)
    known = [*DEFAULT_AIMS, *Costing(case.problem, Plan(())).parts]
    refuse(
        f"objectives: no '{name}' in this model; {suggest(name, known)}"
        for name in names
        if name not in known
    )
    if len(set(names)) != len(names) or len(names) not in (2, 3):
        raise InputError(f"objectives: expected two or three different ones, of {', '.join(known)}")
    return Aims(names)


def with_floor(case: Case, floor: float) -> Case:
    model = case.config.model.model_copy(update={"min_satisfaction": floor})
    return replace(case, config=replace(case.config, model=model))


def _weighted(case: Case, weights: dict[str, float]) -> Case:
    """Relative to the penalty, which has no one price to scale."""
    factors = {part: float(f"{each / weights['penalty']:.6g}") for part, each in weights.items()}
    config, instance = case.config, case.instance
    model, terms = config.model, list(factors.values())[len(factors) - len(config.model.costs) :]
    in_order_of_terms = sorted(model.costs, key=lambda each: each.component.kind in PLAN_KINDS)
    prices = {"cost_factor": "transport", "fixed_cost": "fixed", "time_cost": "time"}
    fleet = tuple(
        each.model_copy(
            update={key: getattr(each, key) * factors[part] for key, part in prices.items()}
        )
        for each in config.fleet
    )
    changes = {
        "waiting_cost": model.waiting_cost * factors["waiting"],
        "costs": [
            Choice(
                each.component, each.options | {"term_weight": each.options["term_weight"] * factor}
            )
            for each, factor in zip(in_order_of_terms, terms, strict=True)
        ],
    }
    if model.unserved_cost == "prize" and factors["unserved"] != 1:
        places = (
            replace(each, prize=each.prize and each.prize * factors["unserved"])
            for each in instance.places
        )
        instance = replace(instance, places=tuple(places))
    elif isinstance(model.unserved_cost, float):
        changes["unserved_cost"] = model.unserved_cost * factors["unserved"]
    if model.choose_depots:
        places = (
            replace(each, opening_cost=each.opening_cost * factors["opening"])
            for each in instance.places
        )
        instance = replace(instance, places=tuple(places))
    return Case(instance, replace(config, fleet=fleet, model=model.model_copy(update=changes)))


def non_dominated(found: Iterable[tuple[Losses, Item]]) -> dict[Losses, Item]:
    """One item for each point. Losses that differ only by rounding are equal."""
    points = {tuple(float(f"{loss:.10g}") for loss in losses): item for losses, item in found}
    front: list[Losses] = []
    for point in sorted(points):
        nearly = np.add(point, _SAME * np.abs(point))
        if not front or not (np.array(front) <= nearly).all(axis=1).any():
            front.append(point)
    return {point: points[point] for point in front}
