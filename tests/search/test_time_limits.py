"""A search that is out of time ends soon, and on a sound plan. No test here reads a clock."""

import random
from itertools import count

import pytest
from support import case_of, random_case, random_plan

from metaroute import Plan, Route, Run, evaluate, generate, make_toolbox, solve
from metaroute.advice import departures
from metaroute.components.annealing.depot_sets import DepotSets
from metaroute.engine.scorer import Scorer
from metaroute.model.checks import plan_faults
from metaroute.model.instance import Instance, Place
from metaroute.search.handovers import Handovers
from metaroute.search.solver import search

ONCE = {"stop": {"evaluations": 1}}


@pytest.mark.parametrize("seed", range(6))
@pytest.mark.parametrize("preset", ["memetic", "aco", "savings", "sa", "vns"])
@pytest.mark.sampled(every=6)
def test_kernels_in_a_hurry_still_give_a_plan_that_is_scored_rightly(preset, seed):
    case = random_case(seed, 12, [preset, {"stop": {"evaluations": 60}}], features=())
    run = Run(case, 0)
    run.scorer.data.hurry.is_on = True
    plan = search(run)
    assert not list(plan_faults(case.problem, plan))
    assert run.best_score.objective == pytest.approx(case.cost(plan).objective)


def test_a_generation_is_cut_short_once_the_time_is_up():
    toolbox = make_toolbox("zhu2020", ["ga", {"stop": {"seconds": 1e-9}}], seed=0)
    assert len(toolbox.evaluate_all(toolbox.population(50))) == toolbox.run.evaluations == 1


def test_the_ranking_of_depots_stops_when_it_is_told_to():
    depots = (Place(f"D{at}", True, at, 9, opening_cost=5, depot_capacity=1) for at in range(30))
    places = (*depots, *(Place(str(at), False, at, 0, 1.0) for at in range(25)))
    scorer, asked = Scorer(case_of(Instance("t", places), model__choose_depots=True)), count()
    ranked = DepotSets(scorer, Plan(())).ranked(frozenset([0]), lambda: next(asked) > 100)
    assert not list(ranked) and next(asked) < 105


def test_the_note_on_leaving_later_has_a_budget(monkeypatch):
    instance, fleet = generate(30), {"fleet": {"vehicles": None}}
    plan = Plan(tuple(Route(0, ((each,),)) for each in range(1, 31)))

    def saving(most):
        monkeypatch.setattr(departures, "_MOST_SERVICES", most)
        notes = " ".join(evaluate(instance, plan, fleet).notes)
        return float(notes.partition("at least ")[2].partition(" ")[0].replace(",", "") or 0)

    assert 0 == saving(0) < saving(40) < saving(10_000)


@pytest.mark.parametrize("preset", ["memetic", "ga", "savings", "nsga2"])
@pytest.mark.parametrize(
    "config",
    [
        {"model": {"penalty": {"name": "linear", "early": 1e4}}},
        {"model": {"windows": "hard"}},
        {"fleet": {"max_distance": 150, "battery": {"capacity": 200, "charge": "partial"}}},
    ],
)
@pytest.mark.sampled(every=3)
def test_no_budget_is_too_short_for_a_feasible_plan_if_vehicles_are_idle(preset, config):
    fleet = {"fleet": {"vehicles": None, "multi_trip": False}}
    start = {} if preset == "savings" else {"algorithm": {"initial": "random"}}
    assert solve(generate(40, seed=3), [preset, fleet, config, start, ONCE]).feasible


def test_an_idle_vehicle_of_another_depot_relieves_a_full_one():
    depots = (Place(name, True, x, 0, depot_capacity=2) for name, x in (("W", 0), ("E", 90)))
    places = (*depots, *(Place(str(at), False, at, 5, 1.0) for at in range(3)))
    case = case_of(Instance("t", places), model__choose_depots=True)
    full = Plan((Route(0, ((2, 3, 4),)),))
    assert (
        not case.cost(full).feasible and case.cost(Handovers(Scorer(case), full).mended()).feasible
    )


@pytest.mark.parametrize("seed", range(40))
@pytest.mark.sampled(every=4)
def test_mending_keeps_a_plan_sound_and_never_makes_it_worse(seed):
    case = random_case(seed, 9, model__min_satisfaction=0)
    scorer, plan = Scorer(case), random_plan(case.problem, random.Random(seed))
    mended = Handovers(scorer, plan).mended()
    assert sorted(mended.customers) == sorted(plan.customers)
    assert not list(plan_faults(case.problem, mended))
    assert mended == plan or scorer.score(mended).violation < scorer.score(plan).violation
