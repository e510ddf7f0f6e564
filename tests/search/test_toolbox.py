"""The toolbox's entries are what runs, and DEAP's documented recipes work on it."""

import multiprocessing
import pickle
import random
import warnings
from array import array
from concurrent.futures import ThreadPoolExecutor
from functools import wraps

import loky
import numpy as np
import pytest
from deap import algorithms, base, creator, tools

from metaroute import (
    Costing,
    InputError,
    Plan,
    Route,
    evolve,
    generate,
    make_toolbox,
    solve,
)

creator.create("ToolboxCost", base.Fitness, weights=(-1.0,))
creator.create("ToolboxTour", list, fitness=creator.ToolboxCost)
MODEL_ENTRIES = ["chromosome", "decoder", "objective", "constraint_handler"]
LOOP_ENTRIES = [
    *("population", "evaluate", "evaluate_all", "map", "clone", "select", "mate", "mutate"),
    *("breed", "adapt", "replace", "crossover_rate", "mutation_rate"),
]


class Reached(Exception):
    pass


def reached(*_, **__):
    raise Reached


def toolbox_of(config="tuned-ga", instance="zhu2020", evaluations=1500, seed=0, **algorithm):
    settings = {"algorithm": {"population": 20, **algorithm}, "stop": {"evaluations": evaluations}}
    return make_toolbox(instance, [config, settings], seed=seed)


def ea_simple(toolbox, population=None, generations=10, **options):
    population = population or toolbox.population(n=20)
    return algorithms.eaSimple(
        population, toolbox, 0.8, 0.5, generations, verbose=False, **options
    )[0]


def passing_through(function):
    @wraps(function)
    def wrapper(*arguments, **keywords):
        return function(*arguments, **keywords)

    return wrapper


@pytest.mark.parametrize("entry", MODEL_ENTRIES)
@pytest.mark.parametrize("loop", [ea_simple, evolve])
def test_each_part_of_the_model_is_called(entry, loop):
    toolbox = toolbox_of()
    toolbox.register(entry, reached)
    with pytest.raises(Reached):
        loop(toolbox)


@pytest.mark.parametrize("entry", LOOP_ENTRIES)
def test_our_loop_calls_each_entry(entry):
    toolbox = toolbox_of()
    toolbox.register(entry, reached)
    with pytest.raises(Reached):
        evolve(toolbox)


@pytest.mark.parametrize("entry", MODEL_ENTRIES + LOOP_ENTRIES[:-2])
@pytest.mark.sampled(every=5)
def test_the_shortcut_through_the_kernels_changes_no_result(entry):
    plain, decorated = (toolbox_of("sa-ga", constraint_handler="static_penalty") for _ in "ab")
    decorated.decorate(entry, passing_through)
    first, second = evolve(plain), evolve(decorated)
    assert first.plan == second.plan and second.search["evaluations"] == 1500
    assert entry in second.search["notes"][-1] and not first.search["notes"]


def test_an_unedited_toolbox_evolves_as_solve_does():
    config = ["sa-ga", {"stop": {"evaluations": 2000}}]
    assert (
        evolve(make_toolbox("zhu2020", config, seed=3)).plan
        == solve("zhu2020", config, seed=3).plan
    )


@pytest.mark.parametrize("preset", ["tuned-ga", "memetic"])
def test_an_own_objective_steers_the_search_and_is_the_results(preset):
    toolbox = toolbox_of(preset, generate(12, seed=1), 600, population=4)
    problem = toolbox.run.problem

    def longest_day(plan):
        return max(shift.end - shift.start for shift in Costing(problem, plan).shifts)

    usual = evolve(toolbox)
    toolbox.register("objective", longest_day)
    result = evolve(toolbox)
    assert result.objective == longest_day(result.plan) < longest_day(usual.plan)
    assert pickle.loads(pickle.dumps(result)).objective == result.objective


def test_an_own_decoder_makes_the_results_plan():
    toolbox = toolbox_of(instance=generate(6), evaluations=100)
    customers = toolbox.run.problem.customers
    toolbox.register(
        "decoder", lambda genes: Plan(tuple(Route(0, ((customers[each],),)) for each in genes))
    )
    assert len(evolve(toolbox).plan.routes) == 6
    toolbox.register("decoder", lambda genes: Plan((Route(0, ((customers[0],),)),)))
    with pytest.raises(InputError, match="decoder returned a broken plan"):
        evolve(toolbox)


@pytest.mark.parametrize(
    ("entry", "answer"),
    [("objective", float("nan")), ("constraint_handler", None), ("evaluate", 3.0)],
)
def test_an_entry_that_gives_no_number_is_named(entry, answer):
    toolbox = toolbox_of()
    toolbox.register(entry, lambda *_: answer)
    with pytest.raises(InputError, match=f"toolbox's {entry} returned"):
        evolve(toolbox)


def test_deaps_penalty_decorator():
    toolbox = toolbox_of()
    toolbox.decorate("evaluate", tools.DeltaPenalty(lambda genes: genes[0] % 2 == 0, 1e9))
    evolve(toolbox)
    assert max(toolbox.run.population, key=lambda each: each.fitness)[0] % 2 == 0


@pytest.fixture(params=["fork", "spawn", "loky", "threads"])
def parallel_map(request):
    if request.param == "threads":
        pool = ThreadPoolExecutor(4)
    elif request.param == "loky":
        pool = loky.ProcessPoolExecutor(2)
    elif request.param not in multiprocessing.get_all_start_methods():
        pytest.skip(f"this system cannot {request.param}")
    else:
        pool = multiprocessing.get_context(request.param).Pool(1 + (request.param == "fork"))
    with pool:
        yield pool.map


@pytest.mark.sampled(every=5)
def test_a_parallel_map_gives_the_serial_outcome(parallel_map):
    outcomes = []
    for mapping in (map, parallel_map):
        random.seed(0)
        toolbox, ours = (toolbox_of(instance=generate(60), evaluations=200) for _ in "ab")
        toolbox.register("map", mapping)
        ours.register("map", mapping)
        population, run = ea_simple(toolbox), toolbox.run
        assert Costing(run.problem, run.best).objective == pytest.approx(run.best_score.objective)
        fitnesses = [(each.fitness.values, each.fitness.score) for each in population]
        outcomes.append((fitnesses, run.best_score, run.evaluations, evolve(ours).plan))
    assert outcomes[0] == outcomes[1]


def test_a_slice_crossover_is_refused_with_advice():
    random.seed(0)
    toolbox = toolbox_of()
    toolbox.register("mate", tools.cxTwoPoint)
    for loop in (ea_simple, evolve):
        with pytest.raises(InputError, match=r"each of 0..n-1 once.*cxOrdered"):
            loop(toolbox)
    assert sorted(toolbox.run.best.customers) == list(toolbox.run.problem.customers)


@pytest.mark.parametrize(
    "genes",
    [
        [*range(17), 10**6],
        [*range(17), -5],
        [*range(17), 10**12],
        [*range(17), 0],
        list(range(17)),
        list(range(19)),
        [],
        [each + 0.5 for each in range(18)],
        np.arange(18.0) + np.nan,
        np.arange(18).reshape(2, 9),
        "abcdefghijklmnopqr",
        None,
    ],
    ids=lambda genes: str(genes)[-14:],
)
@pytest.mark.parametrize("preset", ["sa-ga", "memetic"])
def test_broken_genes_reach_no_kernel(preset, genes):
    toolbox = toolbox_of(preset, population=2)
    doors = (toolbox.evaluate, toolbox.decoder, toolbox.improve, toolbox.run.decode)
    for door in (*doors, toolbox.individual, toolbox.mutate):
        with pytest.raises(InputError):
            door(genes)
    assert toolbox.run.best is None


@pytest.mark.parametrize("crossover", ["ox", "pmx", "shift", "route_exchange"])
def test_an_individual_broken_in_place_is_refused_too(crossover):
    toolbox = toolbox_of(crossover=crossover)
    first, second = toolbox.population(n=2)
    first[3] = 10**6
    for door in (toolbox.evaluate, toolbox.decoder, lambda genes: toolbox.evaluate_all([genes])):
        with pytest.raises(InputError, match="no valid permutation"):
            door(first)
    with pytest.raises((InputError, LookupError, ValueError)):
        toolbox.evaluate_all(toolbox.mate(first, second))


@pytest.mark.parametrize(
    "kind",
    [list, tuple, np.array, np.uint8, lambda genes: array("q", genes), creator.ToolboxTour],
)
def test_any_sequence_of_whole_numbers_is_read_rightly(kind):
    toolbox = toolbox_of()
    (individual,) = toolbox.population(n=1)
    assert toolbox.evaluate(kind(individual.tolist())) == toolbox.evaluate(individual)


@pytest.mark.parametrize("loop", [ea_simple, evolve])
def test_creators_individuals(loop):
    random.seed(0)
    toolbox = toolbox_of()
    toolbox.register("chromosome", lambda: creator.ToolboxTour(random.sample(range(18), 18)))
    start = min(map(toolbox.evaluate, toolbox.population()))
    loop(toolbox)
    assert toolbox.run.best_score.objective < start[0]


@pytest.mark.parametrize("loop", [ea_simple, evolve])
def test_history(loop):
    random.seed(0)
    toolbox, history = toolbox_of(evaluations=200), tools.History()
    toolbox.decorate("mate", history.decorator)
    toolbox.decorate("mutate", history.decorator)
    population = toolbox.population()
    history.update(population)
    toolbox.register("population", lambda n=None: population)
    loop(toolbox)
    youngest = history.genealogy_history[history.genealogy_index]
    assert history.genealogy_index > 100 and len(history.getGenealogy(youngest)) > 3


def test_deaps_checkpoint_recipe_resumes_identically():
    def advance(toolbox, population):
        for _ in range(5):
            offspring = algorithms.varAnd(toolbox.select(population, 20), toolbox, 0.8, 0.5)
            for child in offspring:
                child.fitness.values = toolbox.evaluate(child)
            population = offspring
        return population

    random.seed(4)
    toolbox = toolbox_of(seed=None)
    population = advance(toolbox, toolbox.evaluate_all(toolbox.population()))
    checkpoint = pickle.dumps({"population": population, "rndstate": random.getstate()})
    straight = advance(toolbox, population)

    fresh, loaded = toolbox_of(seed=None), pickle.loads(checkpoint)
    random.setstate(loaded["rndstate"])
    resumed = advance(fresh, loaded["population"])
    assert resumed == straight
    assert [each.fitness.values for each in resumed] == [each.fitness.values for each in straight]


def own_loop(toolbox, population, generations):
    for _ in range(generations):
        offspring = toolbox.breed(toolbox.select(population, len(population)))
        toolbox.adapt(offspring, population)
        population = toolbox.replace(population, offspring)
    return population


@pytest.mark.parametrize("preset", ["sa-ga", "memetic", "alns"])
def test_a_pickled_toolbox_goes_on_with_its_temperature_and_prices(preset):
    steps = {"algorithm.improvement.ruin_recreate.steps": 2} if preset != "sa-ga" else {}
    overrides = {"algorithm.population": 4, **steps}
    toolbox = make_toolbox("zhu2020", preset, overrides=overrides, seed=1, generations=12)
    population = own_loop(toolbox, toolbox.evaluate_all(toolbox.population()), 4)
    twin, same = pickle.loads(pickle.dumps((toolbox, population)))
    assert own_loop(twin, same, 6) == own_loop(toolbox, population, 6)
    assert twin.run is not toolbox.run and twin.run.best == toolbox.run.best
    assert twin.run.evaluations == toolbox.run.evaluations


def test_a_result_pickles():
    result = solve("cold-chain", {"stop": {"evaluations": 300}})
    twin = pickle.loads(pickle.dumps(result))
    assert twin.to_dict() == result.to_dict() and twin.config == result.config
    assert (twin.logbook, twin.trace) == (result.logbook, result.trace)


@pytest.mark.parametrize("generations", [None, 300])
def test_sa_ga_cools_in_a_loop_of_ones_own(generations):
    random.seed(0)
    toolbox = make_toolbox(
        "zhu2020", overrides={"algorithm.population": 10}, generations=generations
    )
    population = toolbox.evaluate_all(toolbox.population())
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        for _ in range(300):
            offspring = algorithms.varAnd(toolbox.select(population, 10), toolbox, 0.8, 0.5)
            for child in offspring:
                child.fitness.values = toolbox.evaluate(child)
            population = toolbox.replace(population, offspring)
    temperatures = toolbox.run.logbook.select("temperature")[1:]
    assert temperatures == sorted(temperatures, reverse=True)
    assert temperatures[-1] < temperatures[0] / (15 if generations else 5)


def test_a_loop_that_cannot_anneal_says_so():
    with pytest.warns(UserWarning, match="never calls toolbox.replace.*plain GA"):
        ea_simple(toolbox_of("sa-ga"))
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        ea_simple(toolbox_of("ga"))


def test_evolve_wants_a_toolbox_of_ours():
    with pytest.raises(InputError, match="make_toolbox"):
        evolve(base.Toolbox())
