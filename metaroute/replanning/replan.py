"""Planning again during the day."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from math import isclose, isfinite
from numbers import Real
from typing import Any

from metaroute.config.building.fleet import on_its_day
from metaroute.config.building.units import doubtful_moment
from metaroute.config.case import Case, PathLike, algorithm_of, user_layers
from metaroute.config.keys.settings import StopSettings
from metaroute.config.keys.validate import Validator
from metaroute.config.yaml.layers import MATRIX_KEYS, located
from metaroute.engine.editing.editor import Editor
from metaroute.engine.simulation import costed
from metaroute.io.grids.cells import CellParser, as_text, is_plain_number
from metaroute.io.origin import here
from metaroute.loading import load_result
from metaroute.model.costing import Costing
from metaroute.model.errors import InputError, refuse
from metaroute.model.plan import Plan
from metaroute.model.problem import TOLERANCE, Problem
from metaroute.model.rules.rule import NOT_COMBINED, Handles
from metaroute.replanning import changes
from metaroute.replanning.history import History
from metaroute.replanning.joining import in_order, in_place, standing_routes, whole_days
from metaroute.replanning.past import Past, past_of
from metaroute.replanning.remainder import Remainder
from metaroute.result import Result
from metaroute.search.patience import calls_watched
from metaroute.search.run import Run
from metaroute.search.solver import check_possible, search

REPLAN = Handles("replan", lambda rule: rule.after, refusal=NOT_COMBINED)

_SECONDS = 0.7
_STRICT_PRICES = 1e6
_SETTABLE = ("stop.", "algorithm.", "input.", "columns", *(f"travel.{key}" for key in MATRIX_KEYS))


def replan(
    result: Result | PathLike,
    at: float | str,
    orders: changes.Orders = None,
    cancel: Iterable[Any] = (),
    *,
    overrides: Mapping[str, Any] | None = None,
    seed: int | None = None,
    time_limit: float | None = None,
) -> Result:
    """Plan again during the day, and get a result for the whole day.

    :param result: The present plan, as a `Result` or a saved folder.
    :param at: The time, such as `"11:00"`. What has been done by then stays as it was.
    :param orders: A table of new customers: a path, a DataFrame or a list of mappings.
    :param cancel: The ids of the customers who have cancelled.
    :param overrides: Values by dotted key. The fleet and the model cannot change during a day.
    :param time_limit: The budget of the search in seconds, by default 0.7.
    """
    standing = result if isinstance(result, Result) else load_result(result)
    before, overrides = standing.costing, dict(overrides or {})
    _check_request(before.problem, overrides)
    earlier, moment = standing.search.get("replans", []), _moment(standing._case, at)
    if earlier and moment < earlier[-1]["at"]:
        last = before.problem.show_time(earlier[-1]["at"])
        raise InputError(f"at: {at} is before {last}, when this day was last planned again")
    shifts = zip(before.plan.routes, before.shifts, strict=True)
    pasts = [past for each in shifts if (past := past_of(before.problem, *each, moment))]
    ids = list(map(as_text, [cancel] if isinstance(cancel, str | Real) else cancel))
    cancelled = changes.cancelled_ids(before.problem, pasts, ids)
    case = changes.with_orders(standing._case, orders, moment, overrides)
    case = changes.without_cancelled(case, pasts, cancelled)
    check_possible(case)

    rest = Remainder(case.problem, before.problem, pasts, moment)
    run = Run(*_rest_as_a_case(case, rest, overrides, seed, time_limit))
    with calls_watched(run.case):
        plans = _plans(run, rest, before.plan)
    options = [_whole_day(case, rest, each, before.plan) for each in plans]
    if case is standing._case:
        kept = {past.route: past.kept.settled for past in pasts}
        holds = [
            replace(y.kept(), settled=kept.get(x, 0))
            for x, y in zip(before.plan.routes, before.shifts, strict=True)
        ]
        options.insert(0, costed(case, before.plan, holds))
    after = _best([each for each in options if _keeps(each, pasts)])
    record = {"at": moment, "cancelled": cancelled} | _differences(before, after)
    return Result(case, after, run.summary() | {"replans": [*earlier, record]})


def _check_request(problem: Problem, overrides: Mapping[str, Any]) -> None:
    REPLAN.require(problem)
    refuse(
        f"{key}: cannot change during a day; only stop, algorithm, input, columns and matrices can"
        for key in overrides
        if not key.startswith(_SETTABLE)
    )


def _moment(case: Case, at: Any) -> float:
    try:
        moment = CellParser().time(
            at if isinstance(at, bool) or not isinstance(at, Real) else float(at)
        )
    except (ValueError, TypeError) as error:
        raise InputError(f"at: {error}") from None
    if not isfinite(moment) or moment < 0:
        raise InputError(f"at: {at} is not valid; expected a time such as 11:00")
    if not (isinstance(at, Real) or is_plain_number(at)):
        changes.refuse_clock_time(case, at)
    refuse(doubtful_moment("at", at, case.instance))
    return on_its_day(moment, case.instance) or 0.0


def _rest_as_a_case(
    case: Case,
    rest: Remainder,
    overrides: Mapping[str, Any],
    seed: int | None,
    seconds: float | None,
) -> tuple[Case, int]:
    """Whatever made the standing plan, `memetic` searches now. Also returns the seed."""
    own = {key: value for key, value in overrides.items() if key.startswith("algorithm.")}
    limits = {key[5:]: value for key, value in overrides.items() if key.startswith("stop.")}
    if seconds is not None:
        limits["seconds"] = seconds
    elif not limits:
        limits["seconds"] = _SECONDS
    validator, origin = Validator(), here("replan")
    stop = validator.section(StopSettings, located(limits, origin), "stop", origin)
    refuse(validator.problems)
    algorithm = algorithm_of(case.config, user_layers("memetic", own))
    searched = Case(case.instance, replace(case.config, algorithm=algorithm, stop=stop))
    if rest.problem.fleet:  # in place, since the rest's own costings must see the same rules
        vars(rest.problem)["rules"] = History(rest).rules(case.config.model)
    vars(searched)["problem"] = rest.problem
    return searched, case.config.seed if seed is None else seed


def _plans(run: Run, rest: Remainder, standing: Plan) -> list[Plan]:
    """The standing one with the new orders put in, and the best that a search finds from there."""
    problem = rest.problem
    if not (problem.fleet and problem.customers):
        if waiting := [
            problem.places[x].id for x in problem.customers if x not in problem.optional
        ]:
            raise InputError(f"no vehicle is left that could serve {', '.join(waiting):.200}")
        run.details["seconds"] = 0.0
        run.stop("nothing left to plan")
        return [Plan(())]
    editor = Editor(run.scorer, anneals=False)
    editor.scale_prices(_STRICT_PRICES)
    run.inherited = [editor.complete(list(standing_routes(rest, standing)), run.rng)]
    return list(dict.fromkeys([*run.inherited, search(run)]))


def _whole_day(case: Case, rest: Remainder, plan: Plan, standing: Plan) -> Costing:
    days = in_place(rest, whole_days(rest, Costing(rest.problem, in_order(rest, plan))), standing)
    return costed(case, Plan(tuple(route for route, _ in days)), [kept for _, kept in days])


def _keeps(costing: Costing, pasts: Sequence[Past]) -> bool:
    """A matrix that is read again might not."""
    places = costing.problem.places
    starts = {(each.customer, places[each.place].part): each.start for each in costing.stops}
    return all(
        isclose(starts[x.customer, past.problem.places[x.place].part], x.start, abs_tol=TOLERANCE)
        for past in pasts
        for x in past.stops
    )


def _best(options: Sequence[Costing]) -> Costing:
    """Of equal ones the first, which changes least."""
    if not options:
        raise InputError("the matrices differ from those that the plan has been driven by so far")

    def rank(costing: Costing) -> tuple[float, int, float]:
        vehicles = len(costing.shifts) if costing.problem.rules.vehicles_first else 0
        return round(costing.violation, 9), vehicles, float(f"{costing.objective:.11g}")

    return min(options, key=rank)


def _differences(before: Costing, after: Costing) -> dict[str, Any]:
    """The new ids; and for those served at another time now, when they were to be."""
    old = {each.id for each in before.problem.places}
    then, now = ({x.customer: x.start for x in each.stops} for each in (before, after))
    return {
        "new": list(dict.fromkeys(x.id for x in after.problem.places if x.id not in old)),
        "moved": {x: time for x, time in then.items() if abs(now.get(x, time) - time) > TOLERANCE},
    }
