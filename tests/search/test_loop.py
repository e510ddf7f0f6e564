"""The loop, its budgets and its presets."""

import pickle
import random

import numpy as np
import pytest
from deap import algorithms, base, tools
from support import TABLE_4, random_case

from metaroute import Annealed, Annealing, InputError, generate, make_toolbox, solve
from metaroute.api import solve_case
from metaroute.model.checks import impossible_customers

PRESETS = ["ga", "sa-ga", "tuned-ga", "memetic"]


def short(instance="zhu2020", config="sa-ga", evaluations=2000, seed=0, **algorithm):
    return solve(
        instance,
        [config, {"algorithm": algorithm, "stop": {"evaluations": evaluations}}],
        seed=seed,
    )


@pytest.mark.parametrize("preset", PRESETS)
def test_a_seed_gives_one_result_and_the_budget_is_exact(preset):
    states = random.getstate(), np.random.get_state()[1].tolist()
    first, again, other = (short(generate(30), preset, 1777, seed) for seed in (1, 1, 2))
    assert first.plan == again.plan != other.plan
    assert first.search["evaluations"] == 1777
    assert first.trace[-1][2] == pytest.approx(first.objective)
    assert states == (random.getstate(), np.random.get_state()[1].tolist())


def test_ga_and_sa_ga_differ_only_in_acceptance_and_start_alike():
    ga, annealed, keyed = short(config="ga"), short(), short(chromosome="random_keys")
    settings = [each.config["algorithm"] for each in (ga, annealed)]
    assert [key for key in settings[0] if settings[0][key] != settings[1][key]] == ["acceptance"]
    assert ga.logbook[0]["mean"] == annealed.logbook[0]["mean"] == keyed.logbook[0]["mean"]


def test_a_long_logbook_is_thinned_throughout(monkeypatch):
    monkeypatch.setattr("metaroute.search.run._MOST_ROWS", 20)
    generations = solve("zhu2020", ["ga", {"stop": {"generations": 200}}]).logbook.select(
        "generation"
    )
    assert len(generations) <= 20 and generations[-1] == 200 and max(np.diff(generations)) < 60


def test_the_logbook():
    logbook = short().logbook
    assert isinstance(logbook, tools.Logbook)
    temperatures, rates, diversities = (
        each[1:] for each in logbook.select("temperature", "acceptance_rate", "diversity")
    )
    assert (
        temperatures == sorted(temperatures, reverse=True)
        and temperatures[-1] < temperatures[0] / 5
    )
    assert all(0 <= each <= 1 for each in rates + diversities if each is not None)


@pytest.mark.parametrize(
    ("stop", "reason"),
    [
        ({"generations": 3}, "generations"),
        ({"seconds": 0.05}, "seconds"),
        ({"stagnation": 2}, "stagnation"),
        ({"target": 700}, "target"),
        ({"when": "first_feasible"}, "first_feasible"),
    ],
)
def test_stopping_rules(stop, reason):
    result = solve("zhu2020", ["sa-ga", {"stop": stop}])
    assert result.search["stopped_by"] == reason
    assert reason != "generations" or result.logbook.select("generation") == [0, 1, 2, 3]
    assert reason != "target" or result.objective <= 700


def test_a_time_limit_replaces_the_stopping_rules():
    result = solve("zhu2020", ["sa-ga", {"stop": {"evaluations": 10}}], time_limit=0.05)
    assert result.search["stopped_by"] == "seconds"


def test_a_callback_sees_each_generation_and_can_stop():
    seen = []
    result = solve(
        "zhu2020",
        "ga",
        on_generation=lambda run: seen.append(run.generation) or run.generation == 4,
    )
    assert (seen, result.search["stopped_by"]) == ([0, 1, 2, 3, 4], "callback")


def test_a_converged_memetic_search_still_ends_on_its_budget():
    search = short(generate(3), "memetic", 3000).search
    assert (search["evaluations"], search["stopped_by"]) == (3000, "evaluations")


def test_a_search_that_cannot_vary_ends():
    assert short(crossover="none", mutation="none").search["stopped_by"] == "no variation"


def test_parents_are_never_changed():
    snapshots = []

    def watch(run):
        assert all(individual.tolist() == genes for individual, genes in snapshots)
        snapshots.extend((each, each.tolist()) for each in run.population)

    solve("zhu2020", ["tuned-ga", {"stop": {"generations": 8}}], on_generation=watch)
    assert len(snapshots) == 900


@pytest.mark.parametrize("preset", ["sa-ga", "memetic"])
def test_the_result_is_never_worse_than_the_users_plan(write, preset):
    plan = write("mine.sol", "Route #1: 10 7 18 0 13 1 2 0 4 14 12 0 5 11 17 15 0 3 9 16 8 6")
    result = short(config=preset, evaluations=50, initial={"name": "plan", "path": plan})
    assert result.objective == pytest.approx(400.3296, abs=5e-5)


def test_a_constructive_start_beats_a_random_one():
    built, drawn = (
        short(generate(40), evaluations=100, initial=each) for each in ("insertion", "random")
    )
    assert built.objective < 0.8 * drawn.objective


@pytest.mark.parametrize(
    ("algorithm", "reason"),
    [
        (
            {"chromosome": "random_keys", "crossover": "pmx"},
            "crossover 'pmx' works on permutation genes.*use uniform",
        ),
        ({"chromosome": "routes"}, "decoder 'greedy'.*use decoder: direct"),
        ({"mutation": {"name": "mix", "of": ["random_reset"]}}, "'random_reset' works on keys"),
    ],
)
def test_components_that_cannot_work_together_are_refused(algorithm, reason):
    with pytest.raises(InputError, match=reason):
        short(**algorithm)


@pytest.mark.parametrize(
    "algorithm",
    [
        {"improvement": "local_search"},
        {"improvement": "ruin_recreate", "population": 4},
        {"crossover": "route_exchange"},
    ],
)
def test_memetic_parts_help_sa_ga(algorithm):
    plain, helped = short(generate(40)), short(generate(40), **algorithm)
    assert helped.objective < plain.objective
    assert (helped.search["improvement_evaluations"] > 0) == ("improvement" in algorithm)


@pytest.mark.parametrize("part", ["crossover", "improvement", "acceptance"])
@pytest.mark.sampled(every=3)
def test_memetic_parts_can_be_turned_off(part):
    assert short(config="memetic", population=3, **{part: "none"}).costing.plan.routes


@pytest.mark.parametrize(
    ("objective", "floor", "optimum", "satisfaction"),
    [
        ("loaded_distance", 0.7, 400.3296, 0.9285),
        ("loaded_distance", 0.944, 403.5724, 0.9466),
        ("loaded_distance", 0.95, 408.2934, 0.9567),
        ("loaded_distance", 1, 425.5873, 1),
        ("total_distance", 0, 640.6424, 0.9611),
        ("total_distance", 1, 706.6285, 1),
    ],
)
@pytest.mark.parametrize("config", [{"stop": {"evaluations": 25_000}}, "exact"])
@pytest.mark.sampled(every=3)
def test_the_papers_optima(config, objective, floor, optimum, satisfaction):
    result = solve(
        "zhu2020", config, overrides={"model.objective": objective, "model.min_satisfaction": floor}
    )
    assert (result.objective, result.satisfaction) == pytest.approx(
        (optimum, satisfaction), abs=5e-5
    )
    assert config != "exact" or result.search["optimal"]


@pytest.mark.parametrize("preset", ["sa-ga", "memetic"])
@pytest.mark.thorough
def test_any_case_is_searched_and_costed_alike_by_kernels_and_reference(preset):
    cases = [random_case(seed, config=preset, stop={"evaluations": 400}) for seed in range(40)]
    for case in (each for each in cases if not list(impossible_customers(each.problem))):
        result = solve_case(case)
        assert result.trace[-1][2:] == (pytest.approx(result.objective), result.feasible)


@pytest.mark.parametrize("loop", ["eaSimple", "eaMuPlusLambda"])
@pytest.mark.parametrize("preset", ["tuned-ga", "sa-ga"])
def test_the_toolbox_runs_under_deaps_own_loops(write, loop, preset):
    random.seed(0)
    toolbox = make_toolbox("zhu2020", preset, overrides={"algorithm.selection": "tournament"})
    assert isinstance(toolbox, base.Toolbox)
    population, best = toolbox.population(n=30), tools.HallOfFame(1)
    start = min(toolbox.evaluate(each) for each in population)
    sizes = (30, 30) if loop == "eaMuPlusLambda" else ()
    getattr(algorithms, loop)(
        population, toolbox, *sizes, 0.5, 0.4, 30, halloffame=best, verbose=False
    )
    assert best[0].fitness.values < start
    score = best[0].fitness.score
    assert toolbox.objective(toolbox.decoder(best[0])) == score.objective
    assert toolbox.constraint_handler(score.objective, score.violation) == best[0].fitness.values[0]
    twin = pickle.loads(pickle.dumps(best[0]))
    assert (twin, twin.fitness.values) == (best[0], best[0].fitness.values)


def test_the_annealing_wrapper_alone_on_onemax():
    class Ones(base.Fitness):
        weights = (1.0,)

    class Bits(list):
        def __init__(self, bits):
            super().__init__(bits)
            self.fitness = Ones((sum(self),))

    rng, toolbox = random.Random(0), base.Toolbox()
    toolbox.register("replace", lambda population, offspring: offspring)
    toolbox.decorate("replace", Annealed(Annealing(start=1, end=0.05, generations=300), rng))
    population = [Bits([0] * 20) for _ in range(10)]
    for _ in range(400):
        offspring = [Bits(bit ^ (rng.random() < 0.05) for bit in each) for each in population]
        population = toolbox.replace(population, offspring)
    assert min(map(sum, population)) >= 19


def test_a_saved_config_repeats_the_search_and_a_saved_plan_costs_the_same(write, tmp_path):
    from metaroute import evaluate

    result = short(
        seed=5, initial={"name": "plan", "path": write("start.sol", TABLE_4["unconstrained"])}
    )
    result.save("out", figures=False)
    assert solve("zhu2020", "out/config.yaml").plan == result.plan
    assert (
        evaluate("zhu2020", "out/plan.sol").plan
        == evaluate("zhu2020", "out/result.json").plan
        == result.plan
    )
