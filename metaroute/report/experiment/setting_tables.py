"""Tables of an experiment's settings: how its variants differ, and the model that they share."""

from typing import Any

from metaroute.experiments.findings.results import Results
from metaroute.report.tables import Table

_MOST_VARIANTS_ACROSS = 8


def _flattened(value: Any, path: str = "") -> dict[str, str]:
    if isinstance(value, dict):
        items = value.items()
    elif isinstance(value, list) and any(isinstance(item, dict) for item in value):
        items = {
            item["name"] if isinstance(item, dict) and item.get("name") else str(at): item
            for at, item in enumerate(value)
        }.items()
    else:
        text = ", ".join(map(str, value)) if isinstance(value, list) else str(value)
        return {path.removesuffix(".name"): "none" if value in (None, []) else text}
    return {
        key: text
        for name, item in items
        for key, text in _flattened(item, f"{path}.{name}".lstrip(".")).items()
    }


def difference_table(results: Results) -> Table | None:
    configs = [
        _flattened(results.cells[results.instances[0], variant]["config"])
        for variant in results.variants
    ]
    keys = sorted({key for config in configs for key in config})

    def tells_apart(key: str) -> bool:
        """An option that only some variants have is implied by their choice of component."""
        holders = [config[key] for config in configs if key in config]
        owner = key.rpartition(".")[0]
        implied = len({config.get(owner) for config in configs}) > 1
        return len(set(holders)) > 1 or (len(holders) < len(configs) and not implied)

    differing = list(filter(tells_apart, keys))
    if len(configs) < 2:
        return None
    title = "How the variants differ"
    first = results.instances[0]
    note = f"Settings that differ on {first}. The store holds each run's whole config."
    if len(configs) > _MOST_VARIANTS_ACROSS:
        rows = [
            [variant, *(config.get(key, "–") for key in differing)]
            for variant, config in zip(results.variants, configs, strict=True)
        ]
        return Table(title, ["variant", *differing], rows, note, len(differing) + 1, keys=1)
    rows = [[key, *(config.get(key, "–") for config in configs)] for key in differing]
    return Table(
        title,
        ["setting", *results.variants],
        rows,
        note if rows else "Their configs are the same.",
        len(configs) + 1,
        keys=1,
    )


def common_model_table(results: Results) -> Table | None:
    model = next(
        (cell["common_model"] for cell in results.cells.values() if cell["common_model"]), None
    )
    if model is None:
        return None
    note = "Every plan is costed again under this model, with its own variant's fleet."
    return Table(
        "The common model",
        ["setting", "value"],
        [list(each) for each in _flattened(model, "model").items()],
        note,
        2,
    )
