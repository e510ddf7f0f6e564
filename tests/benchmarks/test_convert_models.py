"""Each converter, on a made-up file of its format whose optimum is plain."""

import json
import sys

import pytest

import metaroute
from metaroute.benchmarks import convert_models

POINTS = "NODE_COORD_SECTION\n1 0 0\n2 3 4\n3 -6 -8\n"
CARE = {
    "patients": [
        {
            "id": "p",
            "location": [3, 4],
            "time_window": [0, 10],
            "required_caregivers": [{"service": "a"}, {"service": "b", "duration": 2}],
            "synchronization": {"type": "sequential", "distance": [7, 9]},
        }
    ],
    "services": [{"id": each, "default_duration": 1} for each in "ab"],
    "caregivers": [{"id": each, "abilities": [each]} for each in "ab"],
    "central_offices": [{"id": "d", "location": [0, 0]}],
}
GROUPS = (
    "DEMAND_SECTION\n1 0\n2 1\n3 1\nMUTUALLY_EXCLUSIVE_GROUP_SECTION\n1 2 3\nDEPOT_SECTION\n1\n"
)
FILES = {
    "one-of": (f"VEHICLES: 1\nCAPACITY: 5\n{POINTS}{GROUPS}EOF", 10),
    "longest-route": (f"{POINTS}EOF", 20),
    "truck-drone": ("/*a*/\n1.0\n/*b*/\n0.25\n/*c*/\n2\n/*d*/\n0 0 depot\n/*e*/\n3 4 loc1\n", 2.5),
    "two-echelon": ("!a\n2,9,1,0\n!b\n2,2,4,1,0\n!c\n0,0   3,4\n!d\n3,5,4   3,2,1\n", 10 + 2 + 4),
    "split": ("1 5\n8\n0 0\n3 4\n", 20),
    "periodic": ("1 1 2 2\n0 9\n0 9\n0 0 0 0 0 0 0\n1 3 4 0 1 1 1 2\n2 3 4 0 1 1 2 1 2\n", 10),
    "home-care": (json.dumps(CARE), 20 + 2 + 2),
}


def convert(monkeypatch, family, path):
    monkeypatch.setattr(sys, "argv", ["", family, "out", str(path)])
    convert_models.main()


@pytest.mark.parametrize("family", FILES)
@pytest.mark.sampled(every=4)
def test_a_converted_file_has_its_optimum(family, write, monkeypatch, tmp_path):
    text, optimum = FILES[family]
    convert(monkeypatch, family, write("a.txt", text))
    (case,) = tmp_path.glob("out/*/case.yaml")
    result = metaroute.solve(case, overrides={"stop.evaluations": 300})
    assert result.feasible and result.objective == pytest.approx(optimum)


@pytest.mark.parametrize("family", FILES)
def test_another_file_is_refused(family, write, monkeypatch):
    with pytest.raises(SystemExit, match=r"is no file of|has no part"):
        convert(monkeypatch, family, write("a.txt", "some words"))
