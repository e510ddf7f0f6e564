"""The key `stages`: a list of configs, each with an algorithm and its share of the budget."""

from collections.abc import Callable
from numbers import Real
from pathlib import Path
from typing import Any

from metaroute.config.yaml.layers import Section, located
from metaroute.io.origin import Origin
from metaroute.model.errors import InputError, refuse

Layers = list[Section]

_OWN_KEYS = ("extends", "algorithm", "plugins", "share", "name", "stages")
_IGNORED_KEYS = ("format", "stop", "seed")  # of a config that a stage extends
_LEAST_SHARE = 1e-9


def expanded(layer: Section, expand: Callable[[Section], Layers]) -> Layers:
    """The layer with each stage as layers, after layers that name the stages' plugins."""
    given, origin = layer["stages"], layer.origins["stages"]
    if "algorithm" in layer:
        raise InputError(
            f"{origin.label}: stages: give each stage its algorithm, and none beside them"
        )
    items = dict(enumerate(given)) if isinstance(given, list) else given
    if not items or not isinstance(items, dict):
        raise InputError(f"{origin.label}: stages: expected a list, such as [aco, sa-ga]")
    stages = {str(at): _layers(each, origin, expand) for at, each in items.items()}
    own = layer.without()
    own["stages"] = list(stages.values()) if isinstance(given, list) else stages
    return [*(x.keeping(["plugins"]) for each in stages.values() for x in each), own]


def _layers(stage: Any, origin: Origin, expand: Callable[[Section], Layers]) -> Layers:
    stage = stage if isinstance(stage, Section) else located({"extends": stage}, origin)
    *inherited, own = expand(stage)
    refuse(
        f"{each.origins[key].label}: stages: all share one '{key}', so set it outside them; a stage"
        " takes extends, algorithm, plugins, share and name"
        for each in (*inherited, own)
        for key in each.keys() - {*_OWN_KEYS, *(_IGNORED_KEYS if each is not own else ())}
    )
    if "name" not in own and (names := stage.get("extends")):
        own.put("name", Path(names if isinstance(names, str) else names[0]).stem, origin)
    return [*inherited, own]


def changed(stages: list[Layers], change: Any, origin: Origin) -> list[Layers]:
    """A list replaces them; a mapping adds to those that it numbers."""
    if isinstance(change, list):
        return change
    refuse(
        f"{origin.label}: stages: there is no stage '{key}'; they count from 0"
        for key in change.keys() - set(map(str, range(len(stages))))
    )
    return [[*each, *change.get(str(at), ())] for at, each in enumerate(stages)]


def as_algorithm(
    stages: list[Layers], merge: Callable[[Layers], Section], origin: Origin
) -> Section:
    """Stages without a share divide equally what the others leave."""
    merged = list(map(merge, stages))
    given = [each["share"] for each in merged if each.get("share") is not None]
    if not all(isinstance(each, Real) and 0 < float(each) <= 1 for each in given):
        raise InputError(f"{origin.label}: stages: a share must be above 0, and at most 1")
    rest, unset = 1 - sum(given), len(merged) - len(given)
    if rest < (_LEAST_SHARE if unset else -1e-6):
        raise InputError(f"{origin.label}: stages: the shares add up to more than the whole budget")
    algorithm = {
        "name": "stages",
        "of": [each["algorithm"] for each in merged],
        "shares": [each.get("share") or rest / unset for each in merged],
        "names": [str(each.get("name") or each["algorithm"].get("name")) for each in merged],
    }
    return located(algorithm, origin)
