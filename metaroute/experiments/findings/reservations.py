"""What makes a comparison of two variants say less than it seems to. It belongs in the verdict."""

from collections.abc import Iterator, Sequence
from statistics import median
from typing import Any

from metaroute.experiments.findings.analysis import Analysis
from metaroute.experiments.findings.results import Results

_MOST_NAMED = 5


def reservations(analysis: Analysis, pairs: Sequence[tuple[str, str]]) -> list[str]:
    """`pairs` are the variants that the verdict compares."""
    return [
        *_on_idle_vehicles(analysis.results),
        *_on_no_feasible_run(analysis),
        *_on_starts(analysis, pairs),
    ]


def _listed(names: Sequence[str]) -> str:
    distinct = list(dict.fromkeys(names))
    *others, last = distinct[:_MOST_NAMED] + (["others"] if len(distinct) > _MOST_NAMED else [])
    return f"{', '.join(others)} and {last}" if others else last


def _on_idle_vehicles(results: Results) -> Iterator[str]:
    wasteful = {
        pair: shares
        for pair, shares in results.idle_savings.items()
        if 2 * len(shares) >= len(results.outcomes[pair])
    }
    if wasteful:
        instances, variants = zip(*wasteful, strict=True)
        saving = median(share for each in wasteful.values() for share in each)
        yield (
            f"But on {_listed(instances)}, the greedy decoder holds back {_listed(variants)}: it"
            " fills each trip whatever its penalties, and leaves vehicles idle. Giving those some"
            f" customers makes the median plan at least {saving:.0%} cheaper. Set"
            " algorithm.decoder: split before you draw a conclusion."
        )


def _on_no_feasible_run(analysis: Analysis) -> Iterator[str]:
    lacking: dict[tuple[str, ...], list[str]] = {}
    for variant in analysis.results.variants:
        summaries = (analysis.summaries[each, variant] for each in analysis.instances)
        if instances := tuple(each.instance for each in summaries if not each.feasible):
            lacking.setdefault(instances, []).append(variant)
    for instances, variants in list(lacking.items())[:_MOST_NAMED]:
        yield (
            f"No run of {_listed(variants)} is feasible on {_listed(instances)}, so there is no"
            " cost to compare there, and such runs rank last."
        )


def _on_starts(analysis: Analysis, pairs: Sequence[tuple[str, str]]) -> Iterator[str]:
    cells, instance = analysis.results.cells, analysis.instances[0]
    starts = {x: _start_of(cells[instance, x]["config"]) for pair in pairs for x in pair}
    unlike = [x for pair in pairs if len({starts[x] for x in pair} - {""}) > 1 for x in pair]
    if unlike:
        by_start = {starts[x]: [y for y in unlike if starts[y] == starts[x]] for x in unlike}
        kinds = "; ".join(f"{start} for {_listed(own)}" for start, own in by_start.items())
        yield (
            f"The variants start from different kinds of population ({kinds}). A difference may"
            " come from the start, and not from the search; algorithm.initial sets it."
        )


def _start_of(config: dict[str, Any]) -> str:
    """Empty for an algorithm that has no starting population."""
    algorithm = config["algorithm"]
    if algorithm["name"] == "stages" and isinstance(first := algorithm["of"][0], dict):
        algorithm = first
    initial = algorithm.get("initial", "")
    return str(initial["name"] if isinstance(initial, dict) else initial)
