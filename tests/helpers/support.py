"""Cases and helpers that the tests share."""

import io
import random
import subprocess
import sys
from contextlib import redirect_stderr, redirect_stdout
from dataclasses import replace
from itertools import permutations, product
from math import inf
from pathlib import Path
from unittest.mock import patch

import numpy as np
import pytest
from random_rules import USUAL_FEATURES, with_features

from metaroute import Plan, Route
from metaroute.cli.main import main
from metaroute.config.case import load_case, user_layers
from metaroute.model.extra import Extra
from metaroute.model.instance import Instance, Place
from metaroute.model.route_memory import RouteMemory

ROOT = Path(__file__).parents[2]
PAPER_TABLE = (ROOT / "configs" / "zhu2020.csv").read_text("utf-8")
TABLE_4 = {
    "constrained": "Route #1: 10 18 7 13 0 4 1 2 0 3 16 8 6 0 5 11 17 15 0 14 12 9\n",
    "unconstrained": "Route #1: 13 7 18 0 14 12 9 16 0 4 1 2 0 10 5 11 17 0 3 8 6 15\n",
}
COMMAND = [sys.executable, "-m", "metaroute"]
PENALTIES = [
    {"name": "linear"},
    {"name": "exponential", "growth": 0.05},
    {"name": "quadratic"},
    {"name": "step", "fee": 7},
    {"name": "piecewise", "points": [[5, 1], [20, 30]]},
]


def command(*arguments):
    """The command line, in this process: starting another takes seconds."""
    out, err = io.StringIO(), io.StringIO()
    arguments = ["metaroute", *map(str, arguments)]
    with (
        patch("sys.argv", arguments),
        redirect_stdout(out),
        redirect_stderr(err),
        pytest.raises(SystemExit) as ended,
    ):
        main()
    return subprocess.CompletedProcess(
        arguments, ended.value.code or 0, out.getvalue(), err.getvalue()
    )


def real_command(*arguments, **options):
    done = subprocess.run(
        [*COMMAND, *map(str, arguments)], capture_output=True, text=True, timeout=200, **options
    )
    assert "Traceback" not in done.stderr, done.stderr
    return done


def case_of(instance, config=None, **overrides):
    """Dots in override keys are written as double underscores."""
    dotted = {key.replace("__", "."): value for key, value in overrides.items()}
    return load_case(instance, user_layers(config, dotted))


def random_case(seed, customers=None, config=None, one_type=False, features=None, **overrides):
    """A small case with a random selection of the model's features.

    `features` names further ones; by default, half the cases draw some.
    """
    rng = random.Random(seed)

    def sometimes(value, otherwise=None, chance=0.3):
        return value if rng.random() < chance else otherwise

    count = customers or rng.choice([1, 2, 3, 6, 9, 12])
    depots, timed, releases, ramps = (
        1 if one_type else rng.choice([1, 1, 2]),
        *(rng.random() < p for p in (0.85, 0.3, 0.6)),
    )
    places = [
        Place(
            f"D{at}",
            True,
            rng.uniform(0, 30),
            rng.uniform(0, 30),
            earliest=sometimes(5, -inf),
            latest=sometimes(400, inf),
        )
        for at in range(depots)
    ]
    for at in range(count):
        opens, width = rng.randint(50, 150), rng.choice([0, 20, 80, 200])
        window = (
            {"earliest": opens, "latest": opens + width} if timed and rng.random() < 0.85 else {}
        )
        if window and ramps:
            window |= {
                "preferred_start": sometimes(opens + width / 4, None, 0.7),
                "preferred_end": sometimes(opens + width / 2, None, 0.7),
            }
        if window:
            window |= {
                "hard_earliest": sometimes(opens - 20, -inf, 0.1),
                "hard_latest": sometimes(opens + width + 40, inf, 0.1),
            }
        places.append(
            Place(
                str(at + 1),
                False,
                rng.uniform(0, 30),
                rng.uniform(0, 30),
                rng.randint(0, 40) / 10,
                rng.choice([0, 5, 10]),
                release=sometimes(rng.randint(0, 30), -inf, 0.5) if releases else -inf,
                hard=rng.random() < 0.3,
                late_rate=sometimes(3.0, None, 0.1),
                alpha=sometimes(0.9, None, 0.1),
                **window,
            )
        )
    own = random.Random(f"extras {seed}")
    places = [
        replace(place, extra=Extra({"value": own.uniform(-2, 5), "zone": float(own.randrange(3))}))
        for place in places
    ]
    size = (len(places), len(places))
    names = sometimes(rng.sample(["distance", "time", "cost"], rng.randint(1, 3)), [], 0.25)
    matrices = {
        name: (
            np.random.default_rng(rng.getrandbits(32)).uniform(1, 25, size)
            * (1 - np.eye(len(places)))
        )
        for name in names
    }
    fleet = [
        {
            "depot": sometimes(f"D{rng.randrange(depots)}", None, 0.6),
            "vehicles": rng.choice([1, 2, 3, None]),
            "capacity": rng.choice([4, 7, 15]),
            "multi_trip": rng.random() < 0.5,
            "start": sometimes(3),
            "max_shift": None if one_type else sometimes(150),
            "max_distance": None if one_type else sometimes(120, None, 0.1),
            "fixed_cost": sometimes(20, 0),
            "cost_factor": sometimes(1.5, 1),
            "loading_time": sometimes(2, 0),
            "extra": {"cooling": own.uniform(0, 2)},
        }
        for _ in range(1 if one_type else rng.choice([1, 1, 2]))
    ]
    settings = {
        "fleet": fleet,
        "travel": {
            "speed": rng.choice([1, 2]),
            "cost": rng.choice([1, 3]),
            "rounding": rng.choice(["exact", "nearest", "truncate", "up", "down"]),
        },
        "model": {
            "objective": rng.choice(["total_distance", "loaded_distance"]),
            "windows": rng.choice(["soft", "hard", "mixed"]),
            "penalty": rng.choice(PENALTIES) | {"early": rng.choice([0, 0.5, None]), "late": 2},
            "satisfaction": rng.choice(["fuzzy", "fuzzy", "crisp"]),
            "min_satisfaction": sometimes(0.7, 0),
            "wait": rng.random() < 0.85,
            "waiting_cost": sometimes(0.2, 0, 0.15),
            "time_returns": rng.random() < 0.85,
        },
    }
    instance = Instance("random", tuple(places), matrices, settings)
    if features is None and not one_type and own.random() < 0.5:
        features = [each for each in USUAL_FEATURES if own.random() < 0.25]
    return case_of(with_features(instance, features or (), own), config, **overrides)


def _with_some_stations(problem, trip, rng):
    for _ in range(rng.choice([0, 1, 1, 3]) if problem.stations else 0):
        trip.insert(rng.randint(0, len(trip)), rng.choice(problem.stations))
    return tuple(trip)


def random_plan(problem, rng):
    """It serves everyone who must be, and may break any limit."""
    order = rng.sample(problem.customers, len(problem.customers))
    order = [each for each in order if each not in problem.optional or rng.random() < 0.7]
    for group in problem.groups:
        way = rng.choice([*group.ways, ()] if problem.may_leave_out(group) else group.ways)
        order = [each for each in order if each in way or each not in group.rows]
    if problem.shipments:  # served or not together, and often side by side
        firsts = [x for x in order if x in problem.shipments or x not in problem.partners]
        order = [y for x in firsts for y in (x, problem.shipments.get(x)) if y is not None]
    routes = []
    while order:
        trips = []
        while order and (not trips or rng.random() < 0.4):
            size = rng.randint(1, 4)
            trips.append(_with_some_stations(problem, order[:size], rng))
            order = order[size:]
        vehicle_type = rng.randrange(len(problem.fleet))
        depots = problem.fleet[vehicle_type].reloads_at
        reloads = tuple(rng.choice(depots) for _ in trips[1:] if depots)
        routes.append(problem.spelt_out(Route(vehicle_type, tuple(trips), reloads)))
    return Plan(tuple(routes))


def every_route(problem, customers):
    """Each way for one vehicle to serve them all."""
    for order in permutations(customers):
        for reloads in product([False, True], repeat=len(order) - 1):
            trips = [[order[0]]]
            for reloading, customer in zip(reloads, order[1:], strict=True):
                trips += [[]] * reloading
                trips[-1].append(customer)
            for vehicle_type, vehicle in enumerate(problem.fleet):
                if vehicle.multi_trip or len(trips) == 1:
                    for depots in product(vehicle.reload_depots, repeat=len(trips) - 1):
                        yield problem.spelt_out(Route.of_lists(vehicle_type, trips, depots))


def every_plan(problem, customers=None):
    """Whatever the size of the fleet."""
    if customers is None and problem.groups:
        plain = [each for each in problem.customers if each not in problem.grouped]
        options = ([*x.ways, *[()] * problem.may_leave_out(x)] for x in problem.groups)
        for rows in (sum(ways, tuple(plain)) for ways in product(*options)):
            yield from every_plan(problem, rows) if rows else [Plan(())]
        return
    first, *others = problem.customers if customers is None else customers
    if first in problem.optional:
        yield from every_plan(problem, others) if others else [Plan(())]
    for joins in product([False, True], repeat=len(others)):
        rest = [each for each, joined in zip(others, joins, strict=True) if not joined]
        remainders = list(every_plan(problem, rest)) if rest else [Plan(())]
        for route in every_route(problem, [first, *(each for each in others if each not in rest)]):
            yield from (Plan((route, *plan.routes)) for plan in remainders)


def one_route(*trips):
    return Plan((Route(0, tuple(map(tuple, trips))),))


def as_xlsx(rows):
    import openpyxl  # not needed for the kernels' tests

    book, buffer = openpyxl.Workbook(), io.BytesIO()
    book.active.append(["Notes on another sheet"])
    sheet = book.create_sheet("places")
    for row in rows:
        sheet.append([None if cell == "" else cell for cell in row])
    book.save(buffer)
    return buffer.getvalue()


def assert_optimal(case, found):
    def rank(costing):
        return len(costing.shifts) * case.problem.rules.vehicles_first, costing.objective

    costings = map(RouteMemory(case.problem).costing, every_plan(case.problem))
    feasible = [rank(each) for each in costings if each.feasible]
    assert found.feasible == bool(feasible)
    assert not feasible or rank(found) == pytest.approx(min(feasible))
