"""What a gap is measured from."""

from pathlib import Path
from typing import Any, NamedTuple

from metaroute.advice.stated_cost import scale_of
from metaroute.config.case import Case
from metaroute.engine.simulation import costed
from metaroute.io.grids.cells import CellParser
from metaroute.io.output.plans import read_plan, stated_cost
from metaroute.model.errors import InputError
from metaroute.search.patience import calls_watched

GIVEN = "best_known as given"
PUBLISHED = "the .sol file's cost"
UNSTATED = "the .sol plan, costed here"
OTHER_MODEL = "another model's .sol plan"


class Reference(NamedTuple):
    cost: float | None = None
    kind: str | None = None
    vehicles: int | None = None

    def fits(self, vehicles: int | None) -> bool:
        """Whether a plan with so many has a gap. With more, it may cost less and yet be worse."""
        return self.vehicles in (None, vehicles)


def given_reference(value: Any) -> Reference:
    """A cost, or a mapping with `cost` and `vehicles`. Raises ValueError."""
    given = value if isinstance(value, dict) else {"cost": value}
    if given.keys() - {"vehicles"} != {"cost"}:
        raise ValueError("expected a cost, or a mapping with cost and vehicles")
    numbers = {key: CellParser().number(each) for key, each in given.items()}
    vehicles = numbers.get("vehicles")
    if vehicles is not None and (vehicles < 0 or vehicles % 1):
        raise ValueError(f"vehicles: expected a whole number, not {vehicles:g}")
    return Reference(numbers["cost"], GIVEN, None if vehicles is None else int(vehicles))


def find_reference(case: Case, given: Reference | None, path: Path | None) -> Reference:
    """The user's, or else the plan beside the instance. It has vehicles only if they come first."""
    found = given or _of_plan(case, path)
    return found if case.problem.rules.vehicles_first else found._replace(vehicles=None)


def _of_plan(case: Case, path: Path | None) -> Reference:
    if path is None:
        return Reference()
    try:
        with calls_watched(case):
            costing, stated = costed(case, read_plan(path, case.problem)), stated_cost(path)
    except InputError:
        return Reference()
    if not costing.feasible:
        return Reference()
    kind = UNSTATED if stated is None else PUBLISHED if scale_of(stated, costing) else OTHER_MODEL
    return Reference(costing.objective, kind, len(costing.shifts))


def own_reference(cell: dict[str, Any]) -> Reference:
    """From a manifest, under the variant's own model."""
    return _stored(cell["best_known"], cell.get("own_reference"), cell.get("best_vehicles"))


def common_reference(cell: dict[str, Any]) -> Reference:
    """From a manifest, under the model by which the variants are compared."""
    return _stored(
        cell["common_best_known"], cell.get("reference"), cell.get("common_best_vehicles")
    )


def _stored(cost: float | None, kind: str | None, vehicles: int | None) -> Reference:
    """A manifest of 0.1.0 did not say the kind."""
    return Reference() if cost is None else Reference(cost, kind or UNSTATED, vehicles)
