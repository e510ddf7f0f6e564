"""What the converters share: reading numbers, and writing a table with its config."""

import re
from pathlib import Path
from typing import Any

from metaroute.config.yaml.text import dump_yaml
from metaroute.io.files import write_text
from metaroute.io.output.spreadsheet import write_csv


def write_case(
    folder: Path, columns: dict[str, Any], case: dict[str, Any], times: Any = None, depots: int = 1
) -> None:
    """Each column starts with the depots' cells."""
    folder.mkdir(parents=True, exist_ok=True)
    rows = list(enumerate(zip(*columns.values(), strict=True)))
    places = [[str(at), "depot" if at < depots else "customer", *row] for at, row in rows]
    write_csv(folder / "places.csv", ["id", "kind", *columns], places)
    if times is not None:
        ids = [place[0] for place in places]
        matrix = [[name, *row] for name, row in zip(ids, times.tolist(), strict=True)]
        write_csv(folder / "times.csv", ["", *ids], matrix)
    write_text(folder / "case.yaml", dump_yaml({"instance": "places.csv", **case}))


def numbers_after(title: str, text: str) -> list[float]:
    found = re.search(rf"{title} *:?([-+\d\s.]*(?:[eE][-+\d][-+\d\s.]*)*)", text)
    if not found:
        raise SystemExit(f"the file has no part '{title}'")
    return list(map(float, found[1].split()))
