"""Rewrites the time-dependent instances of Dabia et al. (2013) from JSON as tables and a config.

python -m metaroute.benchmarks.convert_dabia SOURCE_FOLDER TARGET_FOLDER
"""

import json
import sys
from pathlib import Path
from typing import Any

from metaroute.config.yaml.text import dump_yaml
from metaroute.io.files import write_text
from metaroute.io.output.spreadsheet import write_csv


def convert(source: dict[str, Any], folder: Path) -> None:
    """The source's last vertex is its depot again, as the end of every route."""
    size = len(source["distances"]) - 1
    ids = list(map(str, range(size)))

    def write_matrix(name: str, cells: list[list[Any]]) -> None:
        rows = [[ids[at], cells[at][size], *cells[at][1:size]] for at in range(size)]
        write_csv(folder / name, ["", *ids], rows)

    folder.mkdir(parents=True, exist_ok=True)
    columns = zip(
        ids, source["demands"], source["service_times"], source["time_windows"], strict=False
    )
    write_csv(
        folder / "places.csv",
        ["id", "kind", "demand", "service", "earliest", "latest"],
        [
            [id_, "depot" if id_ == "0" else "customer", demand, service, *window]
            for id_, demand, service, window in columns
        ],
    )
    write_matrix("distances.csv", source["distances"])
    # Arcs that no route can use have no cluster.
    write_matrix(
        "roads.csv", [[f"road{max(0, each)}" for each in row] for row in source["clusters"]]
    )
    begins = [zone[0] for zone in source["speed_zones"]]
    profiles = {
        f"road{at}": [list(pair) for pair in zip(begins, speeds, strict=True)]
        for at, speeds in enumerate(source["cluster_speeds"])
    }
    travel = {"cost": 0, "distances": "distances.csv", "roads": "roads.csv"}
    case = {
        "instance": "places.csv",
        "fleet": {"capacity": source["capacity"], "time_cost": 1},
        "model": {"windows": "hard", "departure": "best"},
        "travel": travel | {"speed_profile": profiles},
    }
    write_text(folder / "case.yaml", dump_yaml(case))


def write_plan(solution: dict[str, Any], folder: Path) -> None:
    lines = [
        f"Route #{number}: {' '.join(map(str, route['path'][1:-1]))}\n"
        for number, route in enumerate(solution["routes"], 1)
    ]
    write_text(folder / "case.sol", "".join(lines) + f"Cost {solution['value']}\n")


def main(source: Path, target: Path) -> None:
    for path in sorted(source.glob("*.json")):
        if "speed_zones" in (content := json.loads(path.read_text("utf-8"))):
            convert(content, target / path.stem)
    plans = source / "solutions.json"
    if plans.exists():
        for solution in json.loads(plans.read_text("utf-8")):
            if (folder := target / solution["instance_name"]).is_dir():
                write_plan(solution, folder)


if __name__ == "__main__":
    main(Path(sys.argv[1]), Path(sys.argv[2]))
