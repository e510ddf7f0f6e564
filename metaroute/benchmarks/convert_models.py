"""Rewrites the public files of seven models as tables and a config.

python -m metaroute.benchmarks.convert_models FAMILY TARGET_FOLDER FILE... [--vehicles N]
"""

import json
import re
from argparse import ArgumentParser
from pathlib import Path
from typing import Any

import numpy as np

from metaroute.benchmarks.cases import numbers_after, write_case

_NEAREST = {"rounding": "nearest"}


def _columns(names: str, rows: Any) -> dict[str, Any]:
    return dict(zip(names.split(), zip(*rows, strict=True), strict=True))


def _points(text: str) -> dict[str, Any]:
    """Of a TSPLIB file."""
    return _columns("x y", np.reshape(numbers_after("NODE_COORD_SECTION", text), (-1, 3))[:, 1:])


def one_of(text: str, folder: Path) -> None:
    """A file of type GVRP. A line of its groups has the group's number, and then its places."""
    columns = _points(text) | {"demand": numbers_after("DEMAND_SECTION", text)[1::2]}
    lines = re.split(r"GROUP_SECTION|DEPOT_SECTION", text)[1].strip().splitlines()
    groups = {int(place): group for group, *places in map(str.split, lines) for place in places}
    columns["group"] = [groups.get(at + 1) for at in range(len(columns["x"]))]
    fleet = {
        x.lower(): int(numbers_after(x, text)[0]) for x in ("VEHICLES", "CAPACITY") if x in text
    }
    write_case(folder, columns, {"fleet": fleet, "travel": _NEAREST, "model": {"groups": True}})


def longest_route(text: str, folder: Path, vehicles: int) -> None:
    """A TSPLIB file with coordinates, whose first place is the depot. Distances are exact."""
    case = {"fleet": {"vehicles": vehicles}, "travel": {"cost": 0}}
    write_case(folder, _points(text), case | {"model": {"costs": ["longest_route"]}})


def truck_drone(text: str, folder: Path) -> None:
    """Bouman's files. They call the time for a unit of distance a speed."""
    if "#" in text:
        raise SystemExit("files that restrict the drone are not converted")
    truck, drone, _, *places = re.sub(r"(?s)/\*.*?\*/", " ", text).split()
    columns = {"x": list(map(float, places[::3])), "y": list(map(float, places[1::3]))}
    case = {"extends": "truck-drone", "fleet": {"vehicles": 1, "time_cost": 1}}
    timetable = {"name": "drone", "speed_factor": float(truck) / float(drone)}
    travel = {"cost": 0, "speed": 1 / float(truck)}
    write_case(folder, columns, case | {"travel": travel, "model": {"timetable": timetable}})


def two_echelon(text: str, folder: Path) -> None:
    """Breunig's files: the trucks, the vans, the centre with the satellites, and the customers."""
    lines = [each for each in text.splitlines() if each.strip() and not each.startswith("!")]
    (trucks,), (vans,), (centre, *satellites), customers = (
        [list(map(float, each.split(","))) for each in re.sub(r"\s*,\s*", ",", line).split()]
        for line in lines
    )
    if vans[0] < vans[1]:
        print(f"{folder.name}: the limit of {vans[0]:g} vans for each satellite is left out")
    rows = [*([x, y, None] for x, y, *_ in satellites), *customers]
    cost = {"name": "first_echelon", "x": centre[0], "y": centre[1], "capacity": trucks[1]}
    case = {
        "extends": "two-echelon",
        "fleet": {"vehicles": int(vans[1]), "capacity": vans[2]},
        "model": {"costs": [cost | {"vehicles": int(trucks[0])}]},
    }
    write_case(folder, _columns("x y demand", rows), case, depots=len(satellites))


def split(text: str, folder: Path) -> None:
    """The DIMACS challenge's files: the count and the capacity, the demands, and the points."""
    count, capacity, *numbers = map(float, text.split())
    demands, points = numbers[: int(count)], np.reshape(numbers[int(count) :], (-1, 2))
    case = {"extends": "split-deliveries", "fleet": {"capacity": capacity}, "travel": _NEAREST}
    write_case(folder, _columns("x y", points) | {"demand": [None, *demands]}, case)


def periodic(text: str, folder: Path) -> None:
    """Cordeau's files. A pattern is a number, whose highest bit is the first day."""
    (_, vehicles, _, days), *lines = (
        list(map(float, x.split())) for x in text.strip().splitlines()
    )
    names = [f"day{at + 1}" for at in range(int(days))]

    def pattern(bits: float) -> str:
        return " ".join(x for at, x in enumerate(names) if int(bits) >> (len(names) - 1 - at) & 1)

    rows = [[*line[1:5], "; ".join(map(pattern, line[7:]))] for line in lines[len(names) :]]
    fleet = [
        {"name": day, "skills": [day], "vehicles": int(vehicles), "capacity": capacity}
        | ({"max_shift": longest} if longest else {})
        for day, (longest, capacity) in zip(names, lines, strict=False)
    ]
    case = {"extends": "periodic", "fleet": fleet}
    write_case(folder, _columns("x y service demand patterns", rows), case)


def home_care(text: str, folder: Path) -> None:
    """The JSON of Ceschia et al., for the instances whose places lie in a plane."""
    given = json.loads(text)
    durations = {each["id"]: each["default_duration"] for each in given["services"]}
    rows = [[*given["central_offices"][0]["location"], *[None] * 7]]
    for patient in given["patients"]:
        needs = patient["required_caregivers"]
        link = patient["id"] if len(needs) > 1 else None
        gaps = patient.get("synchronization", {}).get("distance", [0, 0])
        for at, need in enumerate(needs):
            service = need.get("duration", durations[need["service"]])
            own = [service, *patient["time_window"], need["service"], link]
            rows.append([*patient["location"], *own, *(gaps if at else [None, None])])
    fleet = [
        {"name": x["id"], "vehicles": 1, "skills": x["abilities"]} for x in given["caregivers"]
    ]
    model = {"penalty": {"early": 0, "late": 1}, "costs": ["greatest_lateness"]}
    columns = _columns("x y service earliest latest skills link min_gap max_gap", rows)
    write_case(folder, columns, {"extends": "synchronised", "fleet": fleet, "model": model})


_FAMILIES = {
    each.__name__.replace("_", "-"): each
    for each in (one_of, truck_drone, two_echelon, split, periodic, home_care)
}


def main() -> None:
    parser = ArgumentParser(description=__doc__)
    parser.add_argument("family", choices=(*_FAMILIES, "longest-route"))
    parser.add_argument("target", type=Path)
    parser.add_argument("files", nargs="+", type=Path)
    parser.add_argument("--vehicles", type=int, default=3, help="for longest-route")
    options = parser.parse_args()
    for path in options.files:
        text = path.read_text("utf-8")
        try:
            if options.family == "longest-route":
                name = f"{path.stem}_{options.vehicles}"
                longest_route(text, options.target / name, options.vehicles)
            else:
                _FAMILIES[options.family](text, options.target / path.stem)
        except (ValueError, LookupError) as error:
            raise SystemExit(f"{path}: is no file of {options.family} ({error!r})") from None


if __name__ == "__main__":
    main()
