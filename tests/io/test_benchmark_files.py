"""Benchmark formats and plans, with vrplib and PyVRP as oracles."""

import random

import numpy as np
import pytest
import vrplib
from hypothesis import given, settings
from hypothesis import strategies as st
from support import case_of, one_route, random_case, random_plan

from metaroute import Costing, InputError, evaluate, solve
from metaroute.io.output.plans import format_plan, read_plan

# A published cost times this is in the instance's own unit.
COST_UNITS = {
    "solomon": 1,
    "homberger": 1,
    "x": 1,
    "large": 1,
    "formats": 1,
    "multi-trip": 0.1,
    "multi-depot": 0.001,
    "mixed-fleet": 100,
}


def as_solomon(rows):
    table = "".join(f"{at:5} {' '.join(map(str, row))}\n" for at, row in enumerate(rows))
    return (
        "MINE\n\nVEHICLE\nNUMBER     CAPACITY\n  3   50\n\nCUSTOMER\nCUST NO.  XCOORD. YCOORD."
        f" DEMAND READY TIME DUE DATE SERVICE TIME\n\n{table}"
    )


def as_vrplib(rows):
    sections = {
        "NODE_COORD": slice(0, 2),
        "DEMAND": slice(2, 3),
        "TIME_WINDOW": slice(3, 5),
        "SERVICE_TIME": slice(5, 6),
    }
    text = (
        f"NAME : mine\nTYPE : VRPTW\nDIMENSION : {len(rows)}\nVEHICLES: 3\nCAPACITY :"
        " 50\nEDGE_WEIGHT_TYPE : EUC_2D\n"
    )
    for name, part in sections.items():  # in reverse, since ids and not positions count
        text += f"{name}_SECTION\n" + "".join(
            f"{at}\t{' '.join(map(str, row[part]))}\n"
            for at, row in reversed(list(enumerate(rows, 1)))
        )
    return text + "DEPOT_SECTION\n1\n-1\nEOF\n"


def as_cordeau(rows):
    lines = [
        f"{at} {x} {y} {s} {q} 1 1 1 {e} {late}"
        for at, (x, y, q, e, late, s) in enumerate(rows[1:], 1)
    ]
    x, y, _, e, late, _ = rows[0]
    return "\n".join(
        [f"6 3 {len(lines)} 1", "0 50", *lines, f"{len(rows)} {x} {y} 0 0 0 0 {e} {late}", ""]
    )


def random_rows(rng):
    def number():
        return rng.randint(0, 400) / 4

    return [(number(), number(), 0, 0, 900, 0)] + [
        (number(), -number(), number(), number(), 100 + number(), number()) for _ in range(4)
    ]


@given(
    st.integers(0, 2**32),
    st.sampled_from([as_solomon, as_vrplib, as_cordeau]),
    st.sampled_from(["utf-8", "utf-8-sig", "utf-16"]),
)
def test_round_trip_with_decimals_under_any_name(write, seed, save, encoding):
    rows = random_rows(random.Random(seed))
    problem = case_of(write("mine.csv", save(rows).replace("\n", "\r\n"), encoding)).problem
    assert [(p.x, p.y, p.demand, p.earliest, p.latest, p.service) for p in problem.places] == rows
    assert (problem.fleet[0].count, problem.fleet[0].capacity, problem.rules.windows) == (
        3,
        50,
        "hard",
    )


@given(st.integers(0, 2**32), st.sampled_from([as_solomon, as_vrplib, as_cordeau]))
@settings(max_examples=400)
def test_damage_gives_an_instance_or_our_error(write, seed, save):
    rng = random.Random(seed)
    text = save(random_rows(rng))
    at = rng.randrange(len(text))
    text = (
        text[:at]
        + rng.choice(["", "\n", "-", " ", "x", "nan", "1e400", "99999999999", ":", "²"])
        + text[at + rng.choice([0, 1, 8, 10**6]) :]
    )
    try:
        problem = case_of(write("damaged", text)).problem
    except InputError as error:
        assert "damaged" in str(error)
    else:
        assert save is as_solomon or len(problem.places) == 5
        assert np.isfinite(problem.scales).all()


@pytest.mark.parametrize("family", COST_UNITS)
def test_published_plans_are_feasible_at_their_published_cost(data, family):
    plans = sorted((data / family).glob("*.sol"))
    assert plans
    for plan in plans:
        (instance,) = (
            each
            for each in plan.parent.glob(f"{plan.stem}.*")
            if each != plan and each.stem == plan.stem
        )
        result, published = (
            evaluate(instance, plan),
            vrplib.read_solution(plan)["cost"] * COST_UNITS[family],
        )
        # Those two families publish sums of arcs rounded to 0.001, or a total rounded to 0.01.
        tolerance = {"multi-depot": 0.05, "mixed-fleet": 0.51}.get(family, 0.005)
        assert result.feasible, (plan, result.costing.violations)
        assert result.objective == pytest.approx(published, abs=tolerance), plan


@pytest.mark.parametrize(
    "name",
    [
        "A-n32-k5.vrp",
        "ORTEC-n242-k12.vrp",
        "ORTEC-VRPTW-ASYM-00c5356f-d1-n258-k12.txt",
        "S-E016-03m.vrp",
        "att-n48-k4.vrp",
    ],
)
def test_against_vrplib(data, name):
    problem, oracle = (
        case_of(data / "formats" / name, travel__rounding="exact").problem,
        vrplib.read_instance(data / "formats" / name),
    )
    size = range(len(problem.places))
    assert [each.demand for each in problem.places] == oracle["demand"].tolist()
    assert np.allclose(
        [[problem.travel.distance(a, b) for b in size] for a in size],
        oracle["edge_weight"],
        atol=1e-5,
    )


def test_dialects(data):
    assert case_of(data / "formats" / "CMT6.vrp").problem.fleet[0].max_shift == 200
    assert case_of(data / "formats" / "C101.25.3.vrptw").problem.travel.rounding == "truncate"
    with pytest.raises(InputError, match="DIMENSION is missing"):
        case_of(data / "formats" / "NoColonSpecification.txt")


def tsplib(write, weights, body, size):
    return case_of(
        write(
            "t.tsp",
            f"NAME: t\nTYPE: TSP\nDIMENSION: {size}\nEDGE_WEIGHT_TYPE: {weights}\n{body}\nEOF\n",
        )
    ).problem.travel


@pytest.mark.parametrize("shape", ["UPPER", "LOWER", "UPPER_DIAG", "LOWER_DIAG", "FULL"])
@pytest.mark.parametrize("by", ["ROW", "COL"])
def test_matrix_layouts_wrapped_anyhow(write, shape, by):
    def weight(a, b):
        return 0 if a == b else 10 * min(a, b) + max(a, b)

    cells = [(a, b) if by == "ROW" else (b, a) for a in range(4) for b in range(4)]
    listed = [
        (a, b)
        for a, b in cells
        if shape == "FULL"
        or (a == b and "DIAG" in shape)
        or (a != b and (a < b) == ("UPPER" in shape))
    ]
    values = "".join(
        f"{weight(*cell)}{chr(10) if at % 5 == 4 else ' '}" for at, cell in enumerate(listed)
    )
    layout = "FULL_MATRIX" if shape == "FULL" else f"{shape}_{by}"
    travel = tsplib(
        write, "EXPLICIT", f"EDGE_WEIGHT_FORMAT: {layout}\nEDGE_WEIGHT_SECTION\n{values}", 4
    )
    assert all(travel.distance(*cell) == weight(*cell) for cell in cells)


@pytest.mark.parametrize(
    ("weights", "points", "distance"),
    [
        ("EUC_2D", ("0 0", "2 5"), 5),
        ("CEIL_2D", ("0 0", "2 5"), 6),
        ("MAN_2D", ("0 0", "2 5"), 7),
        ("MAX_2D", ("0 0", "2 5"), 5),
        ("EUC_3D", ("0 0 0", "2 3 6"), 7),
        ("MAN_3D", ("0 0 0", "2 3 6"), 11),
        ("MAX_3D", ("0 0 0", "2 3 6"), 6),
        ("ATT", ("0 0", "30 40"), 16),  # the root of 250 is 15.8
        ("GEO", ("0.00 0.00", "0.00 1.30"), 167),  # 1.5 degrees of the equator are 166.99 km
    ],
)
def test_weight_types(write, weights, points, distance):
    assert (
        tsplib(write, weights, f"NODE_COORD_SECTION\n1 {points[0]}\n2 {points[1]}", 2).distance(
            0, 1
        )
        == distance
    )


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("DIMENSION : 5", "DIMENSION : 6", r"no row for 6.*DIMENSION \(6\) is wrong"),
        ("DIMENSION : 5", "DIMENSION : 4", "id 5 is unknown, and DIMENSION is 4"),
        ("DIMENSION : 5", "DIMENSION : 999999999", "the limit is 50,000"),
        ("VRPTW", "PDPTW", "TYPE PDPTW is not modelled"),
        (
            "DEPOT_SECTION",
            "DRAFT_LIMIT_SECTION\n1 0\nDEPOT_SECTION",
            "DRAFT_LIMIT_SECTION is not modelled",
        ),
        ("EUC_2D", "XRAY1", "XRAY1 is not modelled"),
        ("DEPOT_SECTION\n1\n-1\nEOF\n", "", "cut off"),
    ],
)
def test_refusals(write, old, new, message):
    with pytest.raises(InputError, match=message):
        case_of(write("t.vrp", as_vrplib(random_rows(random.Random(0))).replace(old, new)))


def test_cordeaus_depots_come_first_each_with_its_fleet(write):
    path = write(
        "p01",
        "2 4 2 2\n0 80\n90 70\n1 3 4 0 7 1 2 1 2\n2 6 8 0 30 1 2 1 2\n3 0 0 0 0 0 0\n4 9 9 0 0"
        " 0 0\n",
    )
    case = case_of(path)
    assert [each.id for each in case.problem.places] == ["3", "4", "1", "2"]
    assert [
        (each.depot, each.count, each.capacity, each.max_shift) for each in case.problem.fleet
    ] == [(0, 4, 80, np.inf), (1, 4, 70, 90)]
    assert case.cost(one_route([2, 3])).objective == 20


@given(st.integers(0, 2**32))
def test_any_plan_round_trips_even_beyond_the_fleet(write, seed):
    problem = random_case(seed).problem
    plan = random_plan(problem, random.Random(seed))
    assert sorted(
        read_plan(write("p.sol", format_plan(Costing(problem, plan))), problem).routes
    ) == sorted(plan.routes)


def test_a_plan_that_repeats_or_omits_customers(write):
    with pytest.raises(InputError) as raised:
        evaluate("zhu2020", write("p.sol", "Route #1: 1 1 99 " + " ".join(map(str, range(3, 19)))))
    assert all(
        part in problem
        for part, problem in zip(
            ["'99' is no place", "customer 1 is repeated", "customer 2 is missing"],
            raised.value.problems,
            strict=True,
        )
    )


@pytest.mark.parametrize(
    ("name", "rounding", "scale"),
    [
        ("x/X-n101-k25", "round", 1),
        ("multi-trip/C201R0.25", "dimacs", 10),
        ("multi-depot/PR11A", "exact", 1000),
        ("mixed-fleet/X115-HVRP", "exact", 1000),
    ],
)
@pytest.mark.sampled(every=4)
@pytest.mark.extras
def test_pyvrp_reads_our_plans_at_the_same_cost(data, tmp_path, name, rounding, scale):
    pyvrp = pytest.importorskip("pyvrp")
    result = solve(data / f"{name}.vrp", {"stop": {"evaluations": 30_000}})
    result.save(tmp_path, figures=False)
    theirs = pyvrp.read_solution(tmp_path / "plan.sol", pyvrp.read(data / f"{name}.vrp", rounding))
    assert theirs.is_complete() and result.feasible
    assert (theirs.distance_cost() + theirs.fixed_vehicle_cost()) / scale == pytest.approx(
        result.objective, rel=1e-5
    )
    assert vrplib.read_solution(tmp_path / "plan.sol")["cost"] == pytest.approx(result.objective)


def with_allowed_customers(rows):
    text = as_vrplib(random_rows(random.Random(0)))
    return text.replace("DEPOT_SECTION", f"VEHICLES_ALLOWED_CLIENTS_SECTION\n{rows}\nDEPOT_SECTION")


def test_a_vehicle_has_the_skills_for_its_allowed_customers_only(write):
    problem = case_of(write("sites.vrp", with_allowed_customers("1 2 3 4\n2 2 4\n3 2 5"))).problem
    assert [
        [place.id for place in problem.places[1:] if set(place.skills) <= set(vehicle.skills)]
        for vehicle in problem.fleet
    ] == [["2", "3", "4"], ["2", "4"], ["2", "5"]]


@pytest.mark.parametrize(
    ("rows", "message"),
    [
        ("1 2 3\n1 4\n2 2 4\n3 2 3 5", "duplicate id 1"),
        ("1 2 3 9\n2 2 4\n3 2 5", "there is no node 9"),
        ("1 2 3 4\n2 2 5", "a row for each of 3 vehicles"),
    ],
)
def test_faulty_lists_of_allowed_customers(write, rows, message):
    with pytest.raises(InputError, match=message):
        case_of(write("sites.vrp", with_allowed_customers(rows)))
