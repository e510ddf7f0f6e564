"""Matrices and lists of arcs."""

import numpy as np
import pandas as pd
import pytest
from advised_files import solved
from support import as_xlsx, case_of

from metaroute import InputError

ARCS = [("S", "A", 12, 20), ("A", "S", 13, 22), ("S", "S", 0, 0), ("A", "Z", 1, 1)]


@pytest.mark.parametrize("form", ["file", "frame", "indexed", "other titles", "no titles"])
def test_a_list_of_arcs_is_a_matrix(write, form):
    write("p.csv", "id,kind\nS,depot\nA,customer\n")
    arcs = pd.DataFrame(ARCS, columns=["from", "to", "km", "minutes"])
    given = {
        "file": write("a.csv", arcs.to_csv(index=False)),
        "frame": arcs,
        "indexed": arcs.set_index(["from", "to"]),
        "other titles": write("b.csv", "i,j,km\nS,A,12\nA,S,13\nS,S,0\nA,A,0\n"),
        "no titles": write("c.csv", "S,A,12\nA,S,13\nS,S,0\nA,A,0\n"),
    }[form]
    result = solved("p.csv", travel={"distances": given, "times": "a.csv"})
    assert result.objective == 25 and result.costing.shifts[0].end == pytest.approx(42 / 60)


def test_a_list_of_arcs_may_be_long_or_one_way_or_at_fault(write):
    size = 330
    write("p.csv", "id,demand\n" + "".join(f"{at},{min(at, 1)}\n" for at in range(size)))
    arcs = "".join(f"{a},{b},{a + b},1\n" for a in range(size) for b in range(a))
    write("a.csv", "origin,destination,one,other\n" + arcs)
    with pytest.raises(InputError, match="'one', 'other' could give the distance"):
        case_of("p.csv", travel__distances="a.csv")
    given = {"path": "a.csv", "column": "one"}
    assert case_of("p.csv", travel__distances=given).problem.travel.distance(5, 329) == 334
    write("a.csv", "from,to,one\n" + arcs.replace("\n2,1,3,", "\n2,1,far,"))
    with pytest.raises(InputError, match="row 4, column 'one': 'far' is not a number"):
        case_of("p.csv", travel__distances=given)


@pytest.mark.parametrize(
    ("ids", "text"),
    [
        ("012", "0,25,18\n26,0,22\n17,23,0\n"),
        ("012", "0,1,2\n0,25,18\n26,0,22\n17,23,0\n"),
        ("012", "  0 25 18\n 26  0 22\n 17 23  0\n"),
        ("DAB", ",0,1,2\n0,0,25,18\n1,26,0,22\n2,17,23,0\n"),
        ("DAB", "B,D,A\n0,17,23\n18,0,25\n22,26,0\n"),
        ("DAB", "D,0,25,18\nA,26,0,22\nB,17,23,0\n"),
        ("DAB", "Road distances\n;25,0;18;\n26;;22;\n17;23;;\n"),
        ("DAB", as_xlsx([[0, 25, 18], [26, 0, 22], [17, 23, 0]])),
        ("201", ",0,1,2\n0,0,22,26\n1,23,0,17\n2,25,18,0\n"),
        (["100.0", "101.0", "102.0"], ",100,101,102\n100,0,25,18\n101,26,0,22\n102,17,23,0\n"),
    ],
    ids=range(10),
)
def test_matrices_with_labels_on_no_side_or_one(write, ids, text):
    path = write("t.csv", "id,demand\n{},0\n{},4\n{},6\n".format(*ids))
    if isinstance(text, bytes):  # less the sheet of notes
        settings = {"travel.distances": {"path": write("m.xlsx", text), "sheet": "places"}}
    else:
        settings = {"travel.distances": write("m.csv", text)}
    assert case_of(path, **settings).instance.matrices["distance"].tolist() == [
        [0, 25, 18],
        [26, 0, 22],
        [17, 23, 0],
    ]


def test_a_matrix_of_another_size_is_refused(write):
    path = write("t.csv", "id,demand\nD,0\nA,4\nB,6\n")
    with pytest.raises(InputError, match="has 4 rows of 4 cells, for 3 places"):
        case_of(path, travel__distances=write("m.csv", "0,7,8,9\n" * 4))


def test_decimal_commas_and_points_give_one_matrix(write):
    values = np.random.default_rng(0).uniform(1, 5000, (30, 30)).round(3) * (1 - np.eye(30))
    path = write("t.csv", "id,demand\n" + "".join(f"{at},{at}\n" for at in range(30)))
    text = "".join(";".join(map(str, row)) + "\n" for row in values.tolist())
    for matrix in (text, text.replace(".", ",")):
        case = case_of(path, travel__distances=write("m.csv", matrix))
        assert (case.instance.matrices["distance"] == values).all()
