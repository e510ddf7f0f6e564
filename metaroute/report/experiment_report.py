"""Everything that an experiment leaves in its folder."""

from collections.abc import Iterator
from dataclasses import asdict
from pathlib import Path
from typing import Any

from metaroute.experiments.analysis import Analysis
from metaroute.experiments.results import Results
from metaroute.experiments.verdict import caveats, p_text, verdict
from metaroute.io.spreadsheet import write_csv, write_records
from metaroute.report import experiment_tables as tables
from metaroute.report.canvas import styled
from metaroute.report.experiment_figures import Figures
from metaroute.report.operator_usage import OPERATORS_NOTE, Usages, operator_table, operators_figure
from metaroute.report.page import Picture, figure_files, page_files, picture, write_page
from metaroute.report.traces import TRACE_COLUMNS, trace_rows
from metaroute.search.adaptive import tells_something

_FIGURES = (
    "convergence",
    "costs",
    "satisfaction",
    "time-to-target",
    "critical-difference",
    "best-plans",
    "operators",
)
OUTPUTS = ("runs.csv", "traces.csv", "comparisons.csv", *page_files(_FIGURES))


def comparison_rows(analysis: Analysis) -> list[dict[str, Any]]:
    rows = []
    for test in (*analysis.comparisons, *analysis.overall):
        low, high = test.a12_interval or (None, None)
        fields = {
            key: value
            for key, value in asdict(test).items()
            if key not in ("a12_interval", "leaning", "needed")
        }
        rows.append(fields | {"a12_low": low, "a12_high": high, "better": test.better or None})
    return rows


def write_report(analysis: Analysis) -> None:
    results, folder = analysis.results, analysis.results.store.folder
    write_records(folder / "runs.csv", results.rows)
    write_csv(folder / "traces.csv", TRACE_COLUMNS, trace_rows(results))
    write_records(folder / "comparisons.csv", comparison_rows(analysis))
    with styled():
        pictures = dict(_pictures(analysis, folder)) if analysis.instances else {}
    results.store.discard(figure_files([name for name in _FIGURES if name not in pictures]))
    by_seed = (
        "Wilcoxon signed-rank on paired seeds, with Holm's correction over this whole table. A12 is"
        " the chance that a run of A beats a run of B."
    )
    by_instance = (
        "Wilcoxon signed-rank on the instances' relative medians, with Holm's correction over this"
        " table. Where both tables could be significant, they share the level, and each corrected p"
        " is doubled."
    )
    blocks = [
        tables.failure_table(results),
        *pictures.values(),
        tables.family_table(analysis),
        tables.summary_table(analysis),
        tables.terms_table(results),
        tables.comparison_table("Tests on each instance", analysis.comparisons, by_seed),
        tables.comparison_table("Tests across instances", analysis.overall, by_instance),
        operator_table(operators) if (operators := _operators(results)) else None,
        tables.difference_table(results),
        tables.common_model_table(results),
    ]
    title = results.manifest["title"]
    write_page(
        folder,
        title,
        verdict(analysis),
        caveats(analysis),
        _method(results),
        [each for each in blocks if each],
    )


def _operators(results: Results) -> dict[str, Usages]:
    if not any(map(tells_something, results.operators.values())):
        return {}
    return {variant: usages for variant, usages in results.operators.items() if usages}


def _method(results: Results) -> str:
    stops = [cell["config"]["stop"] for cell in results.cells.values()]
    budgets = dict.fromkeys(
        " or ".join(
            f"{stop[key]:,.10g} {key}"
            for key in ("evaluations", "seconds", "generations")
            if stop[key]
        )
        for stop in stops
    )
    versions = ", ".join(
        f"{library} {'/'.join(sorted(found))}" for library, found in results.versions.items()
    )
    return (
        f"Instances: {len(results.instances)}. Variants: {len(results.variants)}. Seeds:"
        f" {len(results.manifest['seeds'])}, the same for every variant. Budget of each run:"
        f" {'; '.join(budgets)}, without compilation. Significance level: 0.05. {versions}."
    )


def _pictures(analysis: Analysis, folder: Path) -> Iterator[tuple[str, Picture]]:
    figures, results = Figures(analysis), analysis.results
    shown = ""
    if len(figures.instances) < len(analysis.instances):
        shown += (
            f" Shown: {len(figures.instances)} of {len(analysis.instances)} instances, evenly"
            " spaced."
        )
    if len(figures.variants) < len(results.variants):
        shown += f" Shown: the {len(figures.variants)} best of {len(results.variants)} variants."
    plan = [
        (
            "convergence",
            figures.convergence,
            "Convergence",
            (
                "The median over seeds, with the band between the quartiles. A curve starts once"
                " half the runs are feasible."
            ),
        ),
        (
            "costs",
            figures.boxes,
            "Final costs",
            "Quartiles, median and range of the feasible runs; a dot is a run.",
        ),
    ]
    if results.models_differ:
        plan.append(
            (
                "satisfaction",
                lambda: figures.boxes("satisfaction"),
                "Satisfaction",
                "Mean satisfaction of each run's plan, under the common model.",
            )
        )
    plan.append(
        (
            "time-to-target",
            figures.time_to_target,
            "Time to target",
            "The target is the median final cost of all feasible runs on the instance.",
        )
    )
    if analysis.ranking.critical_difference:
        test = (
            "" if analysis.ranking.p is None else f" Friedman's test: {p_text(analysis.ranking.p)}."
        )
        note = (
            "Ranks of the median cost on each instance. A bar joins variants that Nemenyi's test"
            f" cannot tell apart; with few instances it has little power.{test}"
        )
        plan.append(
            ("critical-difference", figures.critical_difference, "Critical difference", note)
        )
    plan.append(
        (
            "best-plans",
            figures.best_plans,
            "Best plans",
            "The best run on each instance. Squares are depots.",
        )
    )
    for name, draw, title, note in plan:
        yield name, picture(folder, name, draw(), title, note + shown)
    if operators := _operators(results):
        figure, note = operators_figure(operators), f"Over all runs. {OPERATORS_NOTE}"
        yield "operators", picture(folder, "operators", figure, "Operators at work", note)
