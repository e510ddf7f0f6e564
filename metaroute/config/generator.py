"""Seeded random instances like the paper's case: a working day in a 40 by 40 district."""

import csv
import random
from io import StringIO
from math import ceil, inf, sqrt
from pathlib import Path
from typing import Annotated, Literal

from pydantic import Field

from metaroute.config.keys.settings import CONFIG_FORMAT
from metaroute.config.keys.validate import Validator
from metaroute.config.yaml.layers import located
from metaroute.config.yaml.text import dump_yaml
from metaroute.extension.fields import Settings, Share
from metaroute.io import limits
from metaroute.io.files import shown, write_text
from metaroute.io.folders import saving
from metaroute.io.origin import here
from metaroute.model.errors import InputError, refuse
from metaroute.model.instance import Instance, Place

_SIDE, _DAY_START, _DAY_END, _NARROWEST = 40.0, 8.0, 18.0, 0.5
_CUSTOMERS_PER_VEHICLE = 12
_COLUMNS = (
    "x",
    "y",
    "demand",
    "service",
    "earliest",
    "latest",
    "preferred_start",
    "preferred_end",
    "owner",
)


class Recipe(Settings):
    customers: Annotated[int, Field(ge=1, le=limits.PLACES - 100)] = 50
    layout: Literal["scattered", "clustered"] = "scattered"
    tightness: Share = 0.6
    owners: Annotated[int, Field(ge=1, le=100)] = 1
    seed: Annotated[int, Field(ge=0)] = 0


def generate(
    customers: int = 50,
    *,
    layout: str = "scattered",
    tightness: float = 0.6,
    owners: int = 1,
    seed: int = 0,
) -> Instance:
    """Make a random instance. The same arguments always give the same one.

    :param layout: "scattered" or "clustered".
    :param tightness: From 0 for windows of about a day, to 1 for windows of half an hour.
    :param owners: How many partners there are. Each has a depot and a share of the customers.
    """
    given = {
        "customers": customers,
        "layout": layout,
        "tightness": tightness,
        "owners": owners,
        "seed": seed,
    }
    validator, origin = Validator(), here("generate")
    recipe = validator.section(Recipe, located(given, origin), "", origin)
    refuse(validator.problems)
    return follow(recipe)


def follow(recipe: Recipe) -> Instance:
    if recipe.owners > recipe.customers:
        raise InputError(f"generate: {recipe.owners} owners need at least as many customers")
    draw = random.Random(
        recipe.seed
    ).random  # the one method whose sequence Python promises to keep

    def point(margin: float) -> tuple[float, float]:
        return margin + draw() * (_SIDE - 2 * margin), margin + draw() * (_SIDE - 2 * margin)

    names = [f"D{number}" for number in range(1, recipe.owners + 1)]
    places = [
        Place(name, True, round(x, 2), round(y, 2), owner=name)
        for name in names
        for x, y in [point(12)]
    ]
    centres = [point(5) for _ in range(max(2, round(sqrt(recipe.customers) / 1.5)))]
    for number in range(recipe.customers):
        x, y = point(0)
        if recipe.layout == "clustered":
            x, y = (
                centre + 5 * (draw() - draw()) for centre in centres[int(draw() * len(centres))]
            )
        day = _DAY_END - _DAY_START
        width = min(
            day, _NARROWEST + (day - _NARROWEST) * (1 - recipe.tightness) * (0.75 + draw() / 2)
        )
        opens = _DAY_START + draw() * (day - width)
        preferred = opens + draw() * width / 2
        times = (opens, opens + width, preferred, preferred + width / 2)
        numbers = (x, y, 0.5 + 1.5 * draw(), 0.15 + 0.25 * draw(), *times)
        fields = {name: round(value, 2) for name, value in zip(_COLUMNS, numbers, strict=False)}
        places.append(Place(str(number + 1), owner=names[number % recipe.owners], **fields))  # type: ignore[arg-type]
    settings = {
        "fleet": {
            "vehicles": ceil(recipe.customers / _CUSTOMERS_PER_VEHICLE),
            "capacity": 8,
            "multi_trip": True,
            "start": _DAY_START,
        },
        "travel": {"speed": 60, "detour": 1.2, "cost": 1},
        "model": {"penalty": {"early": 10, "late": 20}},
    }
    return Instance(
        f"{recipe.layout}-{recipe.customers}-s{recipe.seed}",
        tuple(places),
        settings=settings,
        clock=True,
    )


def write_instance(instance: Instance, path: Path) -> list[Path]:
    files = {path.with_name(x): text for x, text in instance_files(instance, path.stem).items()}
    refuse(f"{shown(each)}: exists already; choose another name" for each in files if each.exists())
    with saving(path.parent):
        for file, text in files.items():
            write_text(file, text)
    return list(files)


def instance_files(instance: Instance, stem: str) -> dict[str, str]:
    """The settings as YAML, and the places as CSV beside it."""
    table = csv.writer(text := StringIO())
    table.writerow(["id", "kind", *_COLUMNS])
    for place in instance.places:
        cells = (getattr(place, name) for name in _COLUMNS)
        kind = "depot" if place.is_depot else "customer"
        table.writerow([place.id, kind, *(None if x in (inf, -inf) else x for x in cells)])
    settings = {"format": CONFIG_FORMAT, "instance": f"{stem}.csv", "input": {"time_unit": "hours"}}
    return {f"{stem}.yaml": dump_yaml(settings | instance.settings), f"{stem}.csv": text.getvalue()}
