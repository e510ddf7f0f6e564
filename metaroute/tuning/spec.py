"""A tuning file: two experiments, one to train on and one to test on, and a space of settings."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any

from metaroute.config.case import Case, PathLike
from metaroute.config.keys.validate import Validator, whole_number
from metaroute.config.suitcase import Suitcase
from metaroute.config.yaml.layers import MATRIX_KEYS, Section, located
from metaroute.config.yaml.merge import Merger, as_list, expand
from metaroute.experiments.planning.entries import SHARED_KEYS
from metaroute.experiments.planning.grid import Planner
from metaroute.experiments.planning.spec import MOST_RUNS, Spec, Variant, open_file, read_spec
from metaroute.extension.choice import plain
from metaroute.extension.registry import Registry
from metaroute.io.origin import Origin, here
from metaroute.model.errors import refuse
from metaroute.tuning.space import Parameter, Values, read_space

UNTUNED, TUNED = "untuned", "tuned"

_OWN_KEYS = ("title", "instances", "test_instances", "seeds", "seed", "runs", "batch", "tune")
_NUMBERS = {"runs": (500, 20), "batch": (4, 1), "seed": (0, 0)}  # the default, and the least
_TEST_SEEDS = 12


@dataclass(frozen=True)
class TuningSpec:
    training: Spec
    test: Spec
    parameters: list[Parameter]
    origins: dict[str, Origin]  # of the tuned keys
    runs: int
    batch: int  # trials that race side by side
    seed: int

    def variant(self, label: str, values: Values) -> Variant:
        changed = self.training.variants[0].changed(values, self.origins)
        return replace(changed, label=label, base=label)

    def test_of(self, values: Values) -> Spec:
        """The winner against the untuned config, both priced under the untuned model."""
        variants = [*self.test.variants, self.variant(TUNED, values)]
        return replace(self.test, variants=variants, comparisons=[[TUNED, UNTUNED]])

    def config_with(self, values: Values, case: Case, suitcase: Suitcase) -> dict[str, Any]:
        """The file's own settings with these values, for any instance and from any folder."""
        layers = [*expand(self.training.shared), *self.variant(TUNED, values).own]
        registry = Registry((name, here("plugins")) for name in case.config.plugins)
        merged, resolved = Merger(registry).merge(layers), case.config.packed(suitcase)
        sections = plain(
            merged.keeping(("input", "columns", "fleet", "travel", "model", "uncertainty"))
        )
        if "travel" in merged:
            for key in merged["travel"].keys() & MATRIX_KEYS:
                sections["travel"][key] = resolved["travel"][key]
        if "depots" in merged:
            sections["depots"] = resolved.get("depots")
        stop = {key: limit for key, limit in resolved["stop"].items() if limit not in (None, [])}
        head = {key: resolved[key] for key in ("format", "plugins", "algorithm") if resolved[key]}
        return head | sections | {"stop": {"inherit": False, **stop}}


def load_tuning(tuning: PathLike | Mapping[str, Any]) -> TuningSpec:
    file, origin, name = open_file(tuning, "tuning", ("tuning",))
    validator = Validator()
    validator.known_keys(file, (*_OWN_KEYS, *SHARED_KEYS), "")
    numbers = {key: _number(file, key, validator) for key in _NUMBERS}
    refuse(validator.problems)

    def experiment(key: str) -> Spec:
        section = located(
            {"variants": {UNTUNED: {}}, "seeds": _TEST_SEEDS, "title": f"Tuning: {name}"}, origin
        )
        for each in file.keys() & {"title", "seeds", *SHARED_KEYS}:
            section.put(each, file[each], file.origins[each])
        section.put("instances", file.get(key), file.origins.get(key, origin))
        return read_spec(section, origin, name)

    training = experiment("instances")
    test = experiment("test_instances") if as_list(file.get("test_instances")) else training
    (untuned,), first = training.variants, Planner(training, training.instances[0])
    first.case(untuned)
    given = file.get("tune")
    origins = given.origins if isinstance(given, Section) else {}
    parameters = read_space(
        given,
        file.origins.get("tune", origin),
        lambda values: first.case(untuned.changed(values, origins)),
    )
    return TuningSpec(training, test, parameters, origins, **numbers)


def _number(file: Section, key: str, validator: Validator) -> int:
    default, least = _NUMBERS[key]
    value = whole_number(file.get(key, default))
    most = 2**32 - 1 if key == "seed" else MOST_RUNS
    if type(value) is not int or not least <= value <= most:
        cause = f"{value!r} is not valid; expected a whole number from {least} to {most:,}"
        validator.fault(file.origins[key], key, cause)
    return value
