"""Rewrites three scheduling problems, which are soft windows on one route, as tables and a config.

python -m metaroute.benchmarks.convert_schedules FAMILY TARGET_FOLDER FILE... [--runways N]
"""

import re
from argparse import ArgumentParser
from pathlib import Path
from typing import Any

import numpy as np

from metaroute.config.yaml.text import dump_yaml
from metaroute.io.files import write_text
from metaroute.io.output.spreadsheet import write_csv

_TIMED_ALONE = {"distances": "times.csv", "cost": 0}


def _write(folder: Path, columns: dict[str, Any], case: dict[str, Any], times: Any = None) -> None:
    """Each column starts with the depot's cell."""
    folder.mkdir(parents=True, exist_ok=True)
    rows = list(enumerate(zip(*columns.values(), strict=True)))
    places = [[str(at), "customer" if at else "depot", *row] for at, row in rows]
    write_csv(folder / "places.csv", ["id", "kind", *columns], places)
    if times is not None:
        ids = [place[0] for place in places]
        matrix = [[name, *row] for name, row in zip(ids, times.tolist(), strict=True)]
        write_csv(folder / "times.csv", ["", *ids], matrix)
    write_text(folder / "case.yaml", dump_yaml({"instance": "places.csv", **case}))


def _numbers_after(title: str, text: str) -> list[float]:
    found = re.search(rf"{title}:?([-+\d\s.]*(?:[eE][-+\d][-+\d\s.]*)*)", text)
    if not found:
        raise SystemExit(f"the file has no part '{title}'")
    return list(map(float, found[1].split()))


def tardiness(text: str, folder: Path) -> None:
    """Cicirello's jobs. A drive holds the setup and the processing, so it ends with the job."""
    processing, weights, due, setups = (
        _numbers_after(title, text)
        for title in ("Process Times", "Weights", "Duedates", "Setup Times")
    )
    times = np.zeros((len(due) + 1, len(due) + 1))
    for before, job, setup in np.reshape(setups, (-1, 3)):  # before the first job comes -1
        times[int(before) + 1, int(job) + 1] = setup + processing[int(job)]
    columns = {"latest": [None, *due], "late_rate": [None, *weights]}
    _write(folder, columns, {"fleet": {"vehicles": 1}, "travel": _TIMED_ALONE}, times)


def latency(text: str, folder: Path) -> None:
    """A TSPLIB file of type EUC_2D. The cost of travel is the time at which the vehicle is back."""
    if "EUC_2D" not in text:
        raise SystemExit("only files of type EUC_2D are converted")
    _, x, y = np.reshape(_numbers_after("NODE_COORD_SECTION", text), (-1, 3)).T.tolist()
    case = {"fleet": {"vehicles": 1}, "travel": {"rounding": "nearest"}}
    _write(folder, {"x": x, "y": y, "latest": [None, *[0] * (len(x) - 1)]}, case)


def landing(text: str, folder: Path, runways: int) -> None:
    """OR-Library's planes. Only a plane and the next on its runway are kept apart."""
    count, _, *numbers = map(float, text.split())
    planes = np.reshape(numbers, (int(count), -1))
    times = np.pad(planes[:, 6:] * (1 - np.eye(len(planes))), (1, 0))
    sources = {"hard_earliest": 1, "earliest": 2, "latest": 2, "hard_latest": 3}
    sources |= {"early_rate": 4, "late_rate": 5}
    columns = {name: [None, *planes[:, at].tolist()] for name, at in sources.items()}
    case = {"fleet": {"vehicles": runways}, "travel": _TIMED_ALONE}
    _write(folder, columns, case | {"model": {"wait": False, "pauses": True}}, times)


def main() -> None:
    parser = ArgumentParser(description=__doc__)
    parser.add_argument("family", choices=("tardiness", "latency", "landing"))
    parser.add_argument("target", type=Path)
    parser.add_argument("files", nargs="+", type=Path)
    parser.add_argument("--runways", type=int, default=1)
    options = parser.parse_args()
    for path in options.files:
        if options.family == "landing":
            name = f"{path.stem}-{options.runways}"
            landing(path.read_text("utf-8"), options.target / name, options.runways)
        else:
            convert = tardiness if options.family == "tardiness" else latency
            convert(path.read_text("utf-8"), options.target / path.stem)


if __name__ == "__main__":
    main()
