"""Does pooling deliveries pay, at which depots, and who should pay what?"""

import json
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass
from itertools import zip_longest
from math import inf
from pathlib import Path
from typing import Any

from metaroute.api import Overrides, search_case
from metaroute.config.case import Case, Configs, InstanceLike, PathLike
from metaroute.experiments.running.runner import Runner, check_runnable
from metaroute.experiments.running.watcher import Watcher
from metaroute.io.files import remove, write_text
from metaroute.io.folders import saving
from metaroute.io.output.plans import format_plan
from metaroute.model.costing import Costing
from metaroute.model.errors import InputError, refuse, suggest
from metaroute.model.rules.rule import NOT_COMBINED, Handles
from metaroute.report.canvas import styled
from metaroute.report.page import Page, fragment, page_files, picture, write_page
from metaroute.report.studies.study_figures import plans_side_by_side, shares_figure
from metaroute.report.tables import Table
from metaroute.result import Result
from metaroute.studies.pooling import shapley
from metaroute.studies.pooling.coalitions import Owners
from metaroute.studies.pooling.game import ALL_RULES, SHAPLEY, Game, leavers
from metaroute.studies.pooling.measures import measure_rows, measures
from metaroute.studies.pooling.shapley import Coalition
from metaroute.studies.session import OF_STUDIES, STUDY_FORMAT, session, solve_all

_ALONE, _ALL_DEPOTS, _SHARED = "each alone", "all depots kept", "depots shared"
COLLABORATE = Handles("collaborate", *OF_STUDIES, refusal=NOT_COMBINED)

_POOLINGS = {"hub": "pooling at one hub", "depots": "shared depots"}
_MOST_OWNERS_IN_FULL = 10  # whose groups can all be solved


def _cost(result: Result | None) -> float | None:
    return result.objective if result and result.feasible else None


@dataclass(frozen=True)
class Collaboration:
    """Costs are objectives; one is None where no feasible plan was found."""

    alone: dict[str, Result]  # by owner
    pooled: dict[str, Result]  # by hub
    all_depots: Result | None  # None if the algorithm cannot handle several depots
    # By Shapley value. Under a hub these cost each group at one hub, even if a split is cheaper.
    shares: dict[str, float]  # empty if some group has no feasible plan
    share_errors: dict[str, float]  # standard errors; 0 where the shares are exact
    leavers: list[dict[str, Any]]  # groups that would pay less on their own
    pooling: str
    shared: list[Result]  # under shared depots: everyone's plan, or those of the best split
    _game: Game
    _name: str
    _caveats: list[str]

    @property
    def separate(self) -> float | None:
        results = self.alone.values()
        return (
            sum(each.objective for each in results)
            if all(each.feasible for each in results)
            else None
        )

    @property
    def hubs(self) -> dict[str, float | None]:
        return {hub: _cost(result) for hub, result in self.pooled.items()}

    @property
    def best_hub(self) -> str:
        return min(self.pooled, key=lambda hub: _rank(self.pooled[hub]))

    @property
    def savings(self) -> dict[str, float]:
        return {owner: self.alone[owner].objective - share for owner, share in self.shares.items()}

    @property
    def allocations(self) -> dict[str, dict[str, float]]:
        return self._game.allocations

    @property
    def coalitions(self) -> list[dict[str, Any]]:
        return self._game.to_dict()["coalitions"]

    @property
    def core_is_empty(self) -> bool | None:
        return self._game.core_is_empty

    def _arrangements(self) -> dict[str, list[Costing]]:
        pooled = {f"hub {hub}": [result.costing] for hub, result in self.pooled.items()}
        if self.all_depots:
            pooled[_ALL_DEPOTS] = [self.all_depots.costing]
        if self.shared:
            pooled[_SHARED] = [each.costing for each in self.shared]
        return {_ALONE: [each.costing for each in self.alone.values()], **pooled}

    def to_dict(self) -> dict[str, Any]:
        return {
            "format": STUDY_FORMAT,
            "separate": self.separate,
            "alone": {owner: _cost(result) for owner, result in self.alone.items()},
            "hubs": self.hubs,
            "best_hub": self.best_hub,
            "all_depots": _cost(self.all_depots),
            "shares": self.shares,
            "share_errors": self.share_errors,
            "savings": self.savings,
            "leavers": self.leavers,
            "pooling": self.pooling,
            **self._game.to_dict(),
            "measures": {
                name: measures(costings) for name, costings in self._arrangements().items()
            },
        }

    @property
    def verdict(self) -> str:
        return "\n".join([*self._findings(), *self._caveats])

    def _findings(self) -> list[str]:
        best, pooling = self.hubs[self.best_hub], _POOLINGS[self.pooling]
        lines = [
            "No feasible plan was found from any hub; the fleet may be too small for all the"
            " customers."
        ]
        if best is not None:
            saving = self._saving("Pooling there", best)
            lines = [f"The best hub is {self.best_hub}, at {best:,.4f}.{saving}"]
        if self.shared and all(each.feasible for each in self.shared):
            cost = sum(each.objective for each in self.shared)
            lines.append(f"With shared depots, it costs {cost:,.4f}.{self._saving('That', cost)}")
        lines += self._game.findings(pooling)
        hint = "Groups might do better by keeping their depots; --pooling depots looks at that."
        return lines + ([hint] if not self.shared else [])

    def _saving(self, subject: str, cost: float) -> str:
        if not (separate := self.separate):
            return ""
        share = abs((separate - cost) / separate)
        change = f"saves {share:.1%} on" if cost <= separate else f"costs {share:.1%} more than"
        return f" {subject} {change} the {separate:,.4f} of delivering alone."

    def _page(self, folder: Path | None) -> Page:
        with styled():
            figure = plans_side_by_side(self._arrangements())
            note = "Alone, a colour is an owner; pooled, a trip or vehicle."
            pictures = [picture(folder, "plans", figure, "The plans", note)]
            if self.allocations:
                alone = {each: self._game.alone(each) for each in self._game.owners}
                figure = shares_figure(alone, self.allocations, _POOLINGS[self.pooling])
                pictures.insert(0, picture(folder, "shares", figure, "The shares"))
        title = f"Collaboration: {self._name}"
        method = "Each cost is the best that the configured algorithm found in one run."
        return Page(title, self._findings(), self._caveats, method, [*self._tables(), *pictures])

    def _repr_html_(self) -> str:
        return fragment(self._page(None))

    def _tables(self) -> list[Table]:
        columns = {name: measures(costings) for name, costings in self._arrangements().items()}
        header = [
            name + ("" if column["feasible"] else " (infeasible)")
            for name, column in columns.items()
        ]
        tables = [
            Table(
                "Alone and pooled",
                ["", *header],
                measure_rows(list(columns.values())),
                "Time to the last service is summed over the vehicles.",
            )
        ]
        return tables + self._game.tables(_POOLINGS[self.pooling])


def collaborate(
    instance: InstanceLike,
    config: Configs = None,
    *,
    overrides: Overrides = None,
    seed: int | None = None,
    out: PathLike | None = None,
    jobs: int | None = None,
    pooling: str = "hub",
    sharing: str | Sequence[str] | None = None,
) -> Collaboration:
    """Compare delivering alone with pooling at each depot. With `out`, resume and report there.

    A group of owners works from one "hub", or shares its "depots". `sharing` lists some of shapley,
    nucleolus, equal-profit and mcrs; by default all of them, or above six owners the first.
    """
    case = search_case(instance, config, overrides, seed, None)
    return collaborate_case(case, out, jobs, None, pooling, sharing)


def collaborate_case(
    case: Case,
    out: PathLike | None,
    jobs: int | None,
    watcher: Watcher | None,
    pooling: str,
    sharing: str | Sequence[str] | None,
) -> Collaboration:
    COLLABORATE.require(case.problem)
    owners = Owners(case)
    if pooling not in _POOLINGS:
        raise InputError(f"pooling: unknown '{pooling}'; {suggest(pooling, _POOLINGS)}")
    rules, numbers = _rules(sharing, len(owners.names)), range(1, len(owners.names) + 1)
    plan_names = [f"plans/alone-{at}.sol" for at in numbers]
    plan_names += [f"plans/hub-{at}.sol" for at in range(1, len(owners.hubs) + 1)]
    plan_names += ["plans/all-depots.sol"]
    plan_names += [f"plans/shared-{at}.sol" for at in numbers if pooling == "depots"]
    with session(out, jobs, watcher) as runner:
        runner.store.claim(["collaboration.json", *plan_names, *page_files(["plans", "shares"])])
        study = study_collaboration(owners, case.config.seed, runner, pooling, rules)
        if out:
            with saving(Path(out)):
                _save(study, Path(out), plan_names)
    return study


def _rules(sharing: str | Sequence[str] | None, owners: int) -> Sequence[str]:
    if sharing is None:
        return ALL_RULES if owners <= shapley.MOST_OWNERS_EXACT else [SHAPLEY]
    given = sharing.split(",") if isinstance(sharing, str) else sharing or [""]
    rules = list(dict.fromkeys(str(each).strip() for each in given))
    refuse(f"sharing: no rule '{x}'; {suggest(x, ALL_RULES)}" for x in rules if x not in ALL_RULES)
    if rules != [SHAPLEY] and owners > _MOST_OWNERS_IN_FULL:
        raise InputError(
            f"sharing: every rule but shapley needs the cost of all groups, so takes up to"
            f" {_MOST_OWNERS_IN_FULL} owners; there are {owners}"
        )
    return rules


def _rank(result: Result) -> tuple[float, float]:
    return result.costing.violation, result.objective


def _ways(owners: Owners, group: Coalition, pooling: str) -> dict[Any, Case]:
    """Those in which the group may work."""
    is_everyone, depots = len(group) == len(owners.names), owners.depots(group)
    if pooling == "depots" and len(depots) > 1:
        return {(group, None): owners.sharing_depots(group)}
    return {(group, x): owners.at_hub(group, x) for x in (owners.hubs if is_everyone else depots)}


def study_collaboration(
    owners: Owners,
    seed: int,
    runner: Runner,
    pooling: str = "hub",
    rules: Sequence[str] = ALL_RULES,
) -> Collaboration:
    names, everyone = owners.names, frozenset(owners.names)
    is_sampled = len(names) > shapley.MOST_OWNERS_EXACT and list(rules) == [SHAPLEY]
    orders = shapley.joining_orders(names, seed) if is_sampled else []
    groups = shapley.coalitions_in(orders) if is_sampled else shapley.all_coalitions(names)
    ways = {each: _ways(owners, each, pooling) for each in groups}
    cases = {key: case for each in ways.values() for key, case in each.items()}
    if pooling == "depots":
        check_runnable(cases[everyone, None])
    cases |= _ways(owners, everyone, "hub")
    with suppress(InputError):  # `exact` can answer all the other questions
        check_runnable(spread := owners.with_all_depots())
        cases[_ALL_DEPOTS] = spread
    results = solve_all(runner, cases)
    best = {each: min((results[key] for key in ways[each]), key=_rank) for each in groups}
    found = {each: result.objective if result.feasible else inf for each, result in best.items()}
    game = Game(names, found, rules, orders)
    costs = game.costs if pooling == "depots" else found
    shares = {} if inf in costs.values() else shapley.shares(names, costs, orders)
    return Collaboration(
        alone={owner: best[frozenset([owner])] for owner in names},
        pooled={hub: results[everyone, hub] for hub in owners.hubs},
        all_depots=results.get(_ALL_DEPOTS),
        shares=shares,
        share_errors={owner: shapley.standard_error(owner, orders, costs) for owner in shares},
        leavers=leavers(shares, costs) if shares else [],
        pooling=pooling,
        shared=[best[each] for each in game.parts[everyone] if pooling == "depots"],
        _game=game,
        _name=owners.instance_name,
        _caveats=runner.provenance.caveats,
    )


def _save(study: Collaboration, folder: Path, plan_names: list[str]) -> None:
    write_text(
        folder / "collaboration.json",
        json.dumps(study.to_dict(), indent=1, ensure_ascii=False) + "\n",
    )
    results = [*study.alone.values(), *study.pooled.values(), study.all_depots, *study.shared]
    for file, result in zip_longest(plan_names, results):
        if result:
            write_text(folder / file, format_plan(result.costing))
        else:
            remove(folder / file)  # an earlier study's
    write_page(folder, study._page(folder))
