"""The settings that are needed before the instance can be read."""

from metaroute.config.layers import NOWHERE, Section
from metaroute.config.merge import as_list
from metaroute.config.registry import Registry
from metaroute.config.settings import (
    TOP_KEYS,
    InputSettings,
)
from metaroute.config.units import setting_in_hours
from metaroute.config.validate import Validator
from metaroute.io.cells import FLAGS
from metaroute.io.options import ReadOptions
from metaroute.model.errors import refuse


def read_options(merged: Section, registry: Registry) -> ReadOptions:
    validator = Validator(registry)
    validator.known_keys(merged, TOP_KEYS, "")
    given = validator.section(
        InputSettings, merged.get("input"), "input", merged.origins.get("input", NOWHERE)
    )
    columns = column_titles(merged, validator)
    refuse(validator.problems)
    fleet = [each for each in as_list(merged.get("fleet")) if isinstance(each, Section)]
    travel = merged["travel"] if isinstance(merged.get("travel"), Section) else {}
    model = merged["model"] if isinstance(merged.get("model"), Section) else {}
    capacities = [each["capacity"] for each in fleet if isinstance(each.get("capacity"), Section)]
    asked = {
        "pickup": any(FLAGS.get(str(model.get(key)).lower()) for key in ("pickups", "backhauls")),
        "skills": any(each.get("skills") is not None for each in fleet),
        "prize": model.get("unserved_cost") == "prize",
    }
    speed = travel.get("speed")
    return ReadOptions(
        **dict(given),
        columns=columns,
        depots=tuple(str(depot) for each in fleet for depot in as_list(each.get("depot"))),
        needs_coordinates=not (travel.get("distances") or travel.get("costs")),
        hours_by=setting_in_hours(merged, given, bool(travel.get("times"))),
        speed=speed if isinstance(speed, int | float) and not travel.get("times") else None,
        load_kinds=tuple(dict.fromkeys(kind for each in capacities for kind in each)),
        asked_for=tuple(field for field, is_asked in asked.items() if is_asked),
    )


def column_titles(merged: Section, validator: Validator) -> dict[str, str]:
    columns = merged.get("columns") or {}
    if not isinstance(columns, dict):
        validator.fault(
            merged.origins["columns"], "columns", "expected a mapping such as {demand: Tonnes}"
        )
        return {}
    return {field: "" if title is None else str(title) for field, title in columns.items()}
