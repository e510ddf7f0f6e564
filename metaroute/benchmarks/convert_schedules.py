"""Rewrites three scheduling problems, which are soft windows on one route, as tables and a config.

python -m metaroute.benchmarks.convert_schedules FAMILY TARGET_FOLDER FILE... [--runways N]
"""

from argparse import ArgumentParser
from pathlib import Path

import numpy as np

from metaroute.benchmarks.cases import numbers_after, write_case

_TIMED_ALONE = {"distances": "times.csv", "cost": 0}


def tardiness(text: str, folder: Path) -> None:
    """Cicirello's jobs. A drive holds the setup and the processing, so it ends with the job."""
    processing, weights, due, setups = (
        numbers_after(title, text)
        for title in ("Process Times", "Weights", "Duedates", "Setup Times")
    )
    times = np.zeros((len(due) + 1, len(due) + 1))
    for before, job, setup in np.reshape(setups, (-1, 3)):  # before the first job comes -1
        times[int(before) + 1, int(job) + 1] = setup + processing[int(job)]
    columns = {"latest": [None, *due], "late_rate": [None, *weights]}
    write_case(folder, columns, {"fleet": {"vehicles": 1}, "travel": _TIMED_ALONE}, times)


def latency(text: str, folder: Path) -> None:
    """A TSPLIB file of type EUC_2D. The cost of travel is the time at which the vehicle is back."""
    if "EUC_2D" not in text:
        raise SystemExit("only files of type EUC_2D are converted")
    _, x, y = np.reshape(numbers_after("NODE_COORD_SECTION", text), (-1, 3)).T.tolist()
    case = {"fleet": {"vehicles": 1}, "travel": {"rounding": "nearest"}}
    write_case(folder, {"x": x, "y": y, "latest": [None, *[0] * (len(x) - 1)]}, case)


def landing(text: str, folder: Path, runways: int) -> None:
    """OR-Library's planes. Only a plane and the next on its runway are kept apart."""
    count, _, *numbers = map(float, text.split())
    planes = np.reshape(numbers, (int(count), -1))
    times = np.pad(planes[:, 6:] * (1 - np.eye(len(planes))), (1, 0))
    sources = {"hard_earliest": 1, "earliest": 2, "latest": 2, "hard_latest": 3}
    sources |= {"early_rate": 4, "late_rate": 5}
    columns = {name: [None, *planes[:, at].tolist()] for name, at in sources.items()}
    case = {"fleet": {"vehicles": runways}, "travel": _TIMED_ALONE}
    write_case(folder, columns, case | {"model": {"wait": False, "pauses": True}}, times)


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
