"""The counterpart of each table and result figure of Zhu, Wang and Li (2020), in one report."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from pathlib import Path
from statistics import median
from typing import Any

from matplotlib.figure import Figure

from metaroute.api import search_case, solve_case
from metaroute.components.model.satisfaction import crisp
from metaroute.config.case import Case, PathLike
from metaroute.config.yaml.text import load_yaml
from metaroute.experiments.findings.statistics import wilcoxon
from metaroute.experiments.findings.verdict import p_text
from metaroute.experiments.running.watcher import Watcher
from metaroute.io.files import bundled_folder
from metaroute.io.folders import saving
from metaroute.model.costing import Costing
from metaroute.model.plan import Plan, Route
from metaroute.report.canvas import panels, styled
from metaroute.report.page import Page, page_files, picture, write_page
from metaroute.report.plan.convergence_figure import draw_convergence
from metaroute.report.studies.study_figures import plans_side_by_side, shapes_figure
from metaroute.report.tables import Table
from metaroute.result import Result
from metaroute.studies.pooling.coalitions import Owners
from metaroute.studies.pooling.collaboration import Collaboration, study_collaboration
from metaroute.studies.pooling.measures import measure_rows, measures
from metaroute.studies.session import session, solve_all

_FIGURES = ("figures-1-3", "figures-5-6", "figures-7-8", "figure-9")
_ON, _OFF = "constrained", "unconstrained"


def reproduce_paper(
    out: PathLike | None, jobs: int | None, watcher: Watcher | None, seeds: int | None = None
) -> tuple[Path, list[str]]:
    """Returns the report's path, and its findings."""
    source = load_yaml(bundled_folder("configs") / "paper" / "printed.yaml")
    folder, seeds = Path(out or "results/paper").absolute(), seeds or source["seeds"]

    def case(model: str, algorithm: str) -> Case:
        return search_case(
            source["instance"], [source[model]["config"], algorithm], None, None, None
        )

    with session(folder, jobs, watcher) as runner:
        runner.store.claim(page_files(_FIGURES))
        annealed = {model: case(model, "sa-ga") for model in (_ON, _OFF)}
        runs = solve_all(
            runner,
            {
                (model, seed): replace(base, config=replace(base.config, seed=seed))
                for model, base in annealed.items()
                for seed in range(seeds)
            },
        )
        optima = solve_all(runner, {model: case(model, "exact") for model in annealed})
        pooling = study_collaboration(Owners(case(_ON, "memetic")), 0, runner)
        study = _Study(
            source,
            {model: [runs[model, seed] for seed in range(seeds)] for model in annealed},
            optima,
            pooling,
        )
        findings = study.findings()
        method = (
            f"SA-GA is the sa-ga preset on {seeds} seeds; 'typical' is its run of median cost."
            " Optima come from the exact algorithm, and the collaboration from memetic. The"
            " printed plans are costed with each drive back to the depot, which the paper's clock"
            " leaves out."
        )
        title = "Zhu, Wang and Li (2020), recomputed"
        with saving(folder):
            blocks = study.blocks(folder)
            write_page(folder, Page(title, findings, runner.provenance.caveats, method, blocks))
    return folder / "report.html", findings


class _Study:
    def __init__(
        self,
        source: dict[str, Any],
        runs: dict[str, list[Result]],
        optima: dict[str, Result],
        pooling: Collaboration,
    ) -> None:
        self.source, self.runs, self.optima, self.pooling = source, runs, optima, pooling
        self.typical = {
            model: sorted(each, key=lambda run: run.objective)[(len(each) - 1) // 2]
            for model, each in runs.items()
        }
        self.printed = {
            model: _printed_plan(optima[model]._case, source[model]["trips"]) for model in runs
        }
        self.hub = pooling.pooled[source["hub"]]

    def findings(self) -> list[str]:
        on, off, hub = self.optima[_ON], self.optima[_OFF], self.source["hub"]
        costs, printed = [run.objective for run in self.runs[_ON]], self.source[_ON]["objective"]
        with_floor, without = ([run.satisfaction for run in runs] for runs in self.runs.values())
        separate, cheapest = self.pooling.separate or 0.0, self.pooling.best_hub
        proven = on.search["optimal"] and off.search["optimal"]
        optimum = "proven optimum" if proven else "best plan found"
        claims = {
            "collaboration pays": (
                self.hub.objective < separate,
                f"Pooling at {hub} costs {self.hub.objective:.2f}, against {separate:.2f} alone.",
            ),
            f"{hub} is the best hub": (
                cheapest == hub,
                f"On cost alone it is {cheapest}, at {self.pooling.hubs[cheapest]:.2f}.",
            ),
            "the constraint raises satisfaction": (
                on.satisfaction > off.satisfaction + 1e-9,
                f"The {optimum} has {on.satisfaction:.1%} at {on.objective:.2f} with it, and "
                f"{off.satisfaction:.1%} at {off.objective:.2f} without. SA-GA's medians are "
                f"{median(with_floor):.1%} and {median(without):.1%} "
                f"({p_text(wilcoxon(with_floor, without))}).",
            ),
            f"SA-GA reaches {printed}": (
                median(costs) <= printed,
                f"Its median is {median(costs):.2f}; the {optimum} is {on.objective:.2f}.",
            ),
            "SA-GA is stable (read as: within 5%)": (
                max(costs) <= 1.05 * min(costs),
                f"Its runs end between {min(costs):.2f} and {max(costs):.2f}.",
            ),
        }
        return [
            f"The claim that {claim} {'holds' if holds else 'does not hold'}. {evidence}"
            for claim, (holds, evidence) in claims.items()
        ]

    def blocks(self, folder: Path) -> list[Any]:
        plans = {
            f"{model}, {kind}": [costing]
            for model in self.runs
            for kind, costing in self._versions(model).items()
        }
        alone = [result.costing for result in self.pooling.alone.values()]
        with styled():
            figures = [
                (
                    self._shapes(),
                    "Figures 1 to 3: penalty and satisfaction",
                    "For the first customer.",
                ),
                (self._convergence(), "Figures 5 and 6: convergence", "SA-GA's typical run."),
                (
                    plans_side_by_side(plans),
                    "Figures 7 and 8: the plans",
                    "A colour is a trip; dashes are empty returns.",
                ),
                (
                    plans_side_by_side(
                        {"each alone": alone, f"pooled at {self.source['hub']}": [self.hub.costing]}
                    ),
                    "Figure 9: delivering alone",
                    "Alone, a colour is a retailer.",
                ),
            ]
            pictures = [
                picture(folder, name, *figure)
                for name, figure in zip(_FIGURES, figures, strict=True)
            ]
        return [
            self._table_3(),
            self._table_4(),
            self._table_5(alone),
            *self.pooling._tables(),
            *pictures,
        ]

    def _versions(self, model: str) -> dict[str, Costing]:
        return {
            "printed plan": self.printed[model],
            "typical SA-GA": self.typical[model].costing,
            "optimum": self.optima[model].costing,
        }

    def _table_3(self) -> Table:
        columns: dict[str, dict[str, Any]] = {}
        for model in self.runs:
            columns[f"{model}, as printed"] = self.source[model]
            columns |= {
                f"{model}, {kind}": measures([costing])
                for kind, costing in self._versions(model).items()
            }
        return Table(
            "Table 3: with and without the satisfaction constraint",
            ["", *columns],
            measure_rows(list(columns.values())),
        )

    def _table_4(self) -> Table:
        rows = []
        for model in self.runs:
            for kind, costing in self._versions(model).items():
                for at, trip in enumerate(costing.trips):
                    starts = " ".join(costing.problem.show_time(stop.start) for stop in trip.stops)
                    printed = (
                        self.source[model]["times"][at] if costing is self.printed[model] else ""
                    )
                    rows.append(
                        [
                            f"{model}, {kind}" if at == 0 else "",
                            " → ".join(stop.customer for stop in trip.stops),
                            starts,
                            printed,
                            f"{trip.load:.1f}",
                        ]
                    )
        return Table(
            "Table 4: the plans",
            ["plan", "trip", "service starts", "as printed", "load"],
            rows,
            "",
            4,
        )

    def _table_5(self, alone: list[Costing]) -> Table:
        columns = [
            self.source[_ON],
            measures([self.hub.costing]),
            self.source["separate"],
            measures(alone),
        ]
        header = [
            "",
            "pooled, as printed",
            "pooled, computed",
            "alone, as printed",
            "alone, computed",
        ]
        return Table(
            "Table 5: pooled against alone",
            header,
            measure_rows(columns),
            "The paper does not define its service time; ours runs to the end of the last service,"
            " summed over vehicles.",
        )

    def _shapes(self) -> Figure:
        problem = self.optima[_ON].costing.problem
        terms, rules = problem.terms[problem.customers[0]], problem.rules
        window = terms.window

        def penalty(time: float) -> float:
            early, late = max(0.0, window.earliest - time), max(0.0, time - window.latest)
            return rules.penalty(early, terms.early_rate or 0.0) + rules.penalty(
                late, terms.late_rate or 0.0
            )

        shapes: dict[str, tuple[str, Callable[[float], float]]] = {
            "1: soft window": ("penalty", penalty),
            "2: crisp satisfaction": ("satisfaction", partial(crisp, window=window)),
            "3: fuzzy satisfaction": (
                "satisfaction",
                lambda time: rules.satisfaction(time, window),
            ),
        }
        return shapes_figure(window, shapes)

    def _convergence(self) -> Figure:
        figure, grid = panels(2, 5, 3)
        for axes, (model, typical) in zip(grid, self.typical.items(), strict=True):
            # The store keeps no logbook, and a seed repeats its run.
            again = solve_case(typical._case)
            draw_convergence(axes, again.logbook, again.trace, again.search["evaluations"])
            axes.axhline(
                self.source[model]["objective"],
                color="grey",
                linestyle="--",
                linewidth=0.8,
                label="as printed",
            )
            axes.set(title=f"{model}, seed {again.search['seed']}", xlabel="evaluations")
            axes.legend()
        return figure


def _printed_plan(case: Case, trips: list[list[int]]) -> Costing:
    numbers = {place.id: at for at, place in enumerate(case.problem.places)}
    return case.cost(
        Plan((Route(0, tuple(tuple(numbers[str(id_)] for id_ in trip) for trip in trips)),))
    )
