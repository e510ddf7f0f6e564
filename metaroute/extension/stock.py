"""DEAP's own operators, named by import path."""

import inspect
from collections.abc import Callable
from functools import wraps
from typing import Any

from metaroute.extension.component import Component
from metaroute.extension.kinds import KINDS
from metaroute.model.errors import InputError

_PREFIXES = {"selection": "sel", "crossover": "cx", "mutation": "mut"}
_FAVOURS_WORST = "favours the worst plans when minimising; use roulette, rank or tournament"
_REFUSED = {
    "selRoulette": _FAVOURS_WORST,
    "selStochasticUniversalSampling": _FAVOURS_WORST,
    "selWorst": _FAVOURS_WORST,
    "selTournamentDCD": "needs several objectives; use tournament",
    "cxMessyOnePoint": "changes a chromosome's length; use ox or uniform",
    "mutFlipBit": "is for bits; use inversion",
    "mutUniformInt": "would repeat customers; use transposition",
    **dict.fromkeys(
        ("cxESBlend", "cxESTwoPoint", "cxESTwoPoints", "mutESLogNormal"),
        "is for evolution strategies; use uniform or random_reset",
    ),
}
_ON_PERMUTATIONS = ("cxOrdered", "cxPartialyMatched", "cxUniformPartialyMatched")
_ON_ANY = ("mutShuffleIndexes", "mutInversion")
_TYPES = {"tournsize": int, "fitness_size": int, "indpb": float, "alpha": float, "eta": float}


def stock_component(kind: str, path: str, operator: Callable[..., Any]) -> Component:
    """Wrap the operator to take our generator, which it ignores: the run seeds the global one."""
    name = operator.__name__
    if not name.startswith(_PREFIXES.get(kind, " ")):
        raise InputError(f"{path} is no {kind} operator")
    if name in _REFUSED:
        raise InputError(f"{path} {_REFUSED[name]}")
    arguments = len(KINDS[kind]) - 1

    @wraps(operator)
    def adapted(*given: Any, **options: Any) -> Any:
        if kind != "selection" and len(given[0]) < 2:  # some crash on a single gene
            return given[:arguments]
        return operator(*given[:arguments], **options)

    parameters = list(inspect.signature(operator).parameters.values())
    rng = inspect.Parameter("rng", inspect.Parameter.POSITIONAL_OR_KEYWORD)
    options = [
        each.replace(kind=each.KEYWORD_ONLY, annotation=_TYPES.get(each.name, Any))
        for each in parameters[arguments:]
    ]
    adapted.__signature__ = inspect.Signature([*parameters[:arguments], rng, *options])  # type: ignore[attr-defined]
    if kind == "selection" or name in _ON_ANY:
        return Component(kind, path, adapted)
    return Component(
        kind, path, adapted, ("permutation",) if name in _ON_PERMUTATIONS else ("keys",)
    )
