"""One small case for each rule, worked out by hand; and the errors and notes on its input."""

import pytest

from metaroute import InputError, evaluate, solve

SHORT = {"stop": {"evaluations": 3000}}

FREE_WAIT = {"penalty": {"early": None}}
BEST = {"departure": "best"}
FAR_WINDOWS = "".join(
    f"{name},{x},{y},1,480,720\n"
    for name, x, y in (("A", 10, 0), ("B", 10, 10), ("C", 0, 10), ("E", 40, 5), ("F", 20, 0))
)
FOUR = "Ash,10,0,4\nBirch,12,3,4\nCedar,-30,0,4\nElm,0,25,4\n"
LINE = "Ash,10,0,1\nBirch,20,0,1\nCedar,30,0,1\nElm,-8,0,1\nFir,-16,0,1\n"


@pytest.mark.parametrize("preset", ["memetic", "sa-ga"])
@pytest.mark.parametrize(
    ("rows", "more", "fleet", "model", "cost"),
    [
        (FAR_WINDOWS, ",earliest,latest", {}, BEST, 91.03),
        (
            "A,10,0,1,200,260\nB,20,0,1,240,300\n",
            ",et,lt",
            {},
            BEST | FREE_WAIT | {"waiting_cost": 1},
            40,
        ),
        ("A,10,0,1,0,15\nB,12,0,1,110,200\n", ",et,lt", {"max_shift": 110}, BEST | FREE_WAIT, 31),
        (
            "A,10,0,1,0,200,0,30\nB,20,0,1,300,400\n",
            ",et,lt,et*,lt*",
            {"max_shift": 9999},
            FREE_WAIT | {"min_satisfaction": 0.9},
            40,
        ),
        (FOUR, "", {"capacity": 8}, {"unserved_cost": 1000}, 2025.97),
        (FOUR, "", {"capacity": 8}, {"unserved_cost": 1}, 4),
        (LINE, "", {"vehicles": 2, "max_distance": 35, "ends_at": "anywhere"}, {}, 46),
        (
            "Foam,10,0,50,6\nSofa,12,0,90,5\n",
            ",volume",
            {"vehicles": None, "capacity": {"demand": 900, "volume": 8}},
            {},
            44,
        ),
        (
            "A,10,0,0,9\nB,20,0,9,0\nC,30,0,0,1\n",
            ",pickup",
            {"capacity": 10},
            {"pickups": True},
            60,
        ),
        ("A,0,9,1,0\nB,0,5,0,1\nC,0,20,1,0\nD,0,12,0,1\n", ",pickup", {}, {"backhauls": True}, 40),
        ("A,10,0,1,5\nB,0,10,1,30\nC,-9,0,1,\n", ",prize", {}, {"unserved_cost": "prize"}, 37.45),
        (
            "A,10,0,1,0,50\nB,20,0,1,100,120\n",
            ",et,lt",
            {"time_cost": 2},
            BEST | {"windows": "hard"},
            200,
        ),
        ("A,10,0,1\n", "", {"time_cost": 1, "speed_factor": 4}, {}, 25),
        (
            "A,9,0,1,0,9\nB,-9,0,1,0,30\nC,10,0,1,50,60\n",
            ",et,lt",
            {"vehicles": None},
            {"windows": "hard", "vehicles_first": True},
            56,
        ),
    ],
)
def test_small_cases(table, preset, rows, more, fleet, model, cost):
    settings = {"fleet": {"vehicles": 1} | fleet, "model": model}
    result = solve(table(rows, more), [preset, SHORT, settings])
    assert result.feasible and result.objective == pytest.approx(cost, abs=0.005)
    result.save("out", figures=False)
    for plan in ("out/plan.sol", "out/result.json"):
        assert evaluate("t.csv", plan, "out/config.yaml").objective == result.objective


@pytest.mark.parametrize(
    ("rows", "more", "settings", "cause"),
    [
        (FOUR, "", {"model.pickups": True}, "model.pickups: true needs a pickup column"),
        (FOUR, "", {"model.unserved_cost": "prize"}, "needs a prize column"),
        (FOUR, "", {"fleet.capacity": {"volume": 3}}, "fleet.capacity names 'volume', which is no"),
        (FOUR, "", {"fleet.ends_at": "anywere"}, "fleet.ends_at.*did you mean 'anywhere'"),
        (FOUR, "", {"fleet.start": 9, "fleet.end": 8}, "fleet.end: 8 is before"),
        (
            FOUR,
            "",
            {"fleet.end": 30},
            "customer Cedar: no vehicle can serve it and be done by fleet.end",
        ),
        (FOUR, "", {"travel.speed_profile": [[9, 1], [7, 2]]}, "times must rise, but 7 follows 9"),
        (FOUR, "", {"travel.speed_profile": [[9, 0]]}, "travel.speed_profile"),
        (FOUR, "", {"travel.speed_profile": {"town": [[9, 1]]}}, "need travel.roads"),
        (
            "A,1,0,1,-2\n",
            ",pickup",
            {"model.pickups": True},
            "row 3, column 'pickup': -2 is negative",
        ),
        (
            "A,1,0,1,9\n",
            ",pickup",
            {"model.pickups": True, "fleet.capacity": 5},
            "A: pickup 9 exceeds",
        ),
        ("A,1,0,1,9\n", ",pickup", {"model.backhauls": True}, "customer A has both"),
        (
            "A,1,0,1,9\n",
            ",m3",
            {"fleet.capacity": {"demand": 5, "m3": 5}},
            "A: demand of m3 9 exceeds",
        ),
        (
            "A,1,0,1,\n",
            ",m3",
            {"fleet.capacity": {"demand": 5, "m3": 5}},
            "column 'm3': the value is",
        ),
        (
            "A,1,0,1,crane\n",
            ",skills",
            {"fleet.skills": "cold"},
            "customer A: needs crane.*unserved_cost",
        ),
    ],
)
def test_input_checks(table, rows, more, settings, cause):
    with pytest.raises(InputError, match=cause):
        solve(table(rows, more), SHORT, overrides=settings)


def test_notes_name_the_key_that_would_help(table, write):
    def notes(path, *configs):
        return " ".join(solve(path, [SHORT, *configs]).notes)

    one_van = {"fleet": {"vehicles": 1, "capacity": 8}}
    assert "set model.departure: best" in notes(table(FAR_WINDOWS, ",et,lt"), one_van)
    assert "departure" not in notes("t.csv", one_van, {"model": BEST})
    assert "set model.unserved_cost" in notes(table(FOUR), one_van)
    two_depots = write("d.csv", "id,kind,x,y\nW,depot,0,0\nE,depot,500,0\nA,,8,0\nB,,508,0\n")
    assert "set algorithm.decoder: split" in notes(two_depots, "sa-ga")
    assert solve(two_depots, ["sa-ga", SHORT, {"algorithm": {"decoder": "split"}}]).objective == 32
