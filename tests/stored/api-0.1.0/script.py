"""A user's program that touches all that docs/api.md of 0.1.0 lists. It must keep working as it is.

It writes into the working folder, and prints the costs of fixed plans as JSON.
"""

import json
import random

from deap import algorithms, base, creator, tools

import metaroute
from metaroute import (
    Annealed,
    Annealing,
    Costing,
    Experiment,
    InputError,
    Plan,
    PluginError,
    Problem,
    Result,
    Route,
    Run,
    Threshold,
    Window,
    component,
    protocols,
)
from metaroute.testing import check_component

SHORT = {"stop": {"evaluations": 400}}
PLAN = Plan(
    (Route(0, ((10, 18, 7, 13), (4, 1, 2), (3, 16, 8, 6), (5, 11, 17, 15), (14, 12, 9))),),
)


def members(thing, names):
    return {name: getattr(thing, name) for name in names.split()}


@component("penalty", "squared")
def squared_penalty(violation, rate, *, scale: float = 1.0):
    return scale * rate * violation**2


@component("satisfaction")
def punctual(start, window):
    return 1.0 if window.earliest <= start <= window.latest else 1 - window.alpha


@component("objective")
def with_trips(costing):
    return costing.transport_cost + costing.charges + len(costing.trips)


@component("constraint")
def few_trips(costing, *, most: int = 9):
    return len(costing.trips) - most


@component("mutation", encodings=("permutation",))
def reverse(genes, rng, run):
    assert sorted(run.encode(run.decode(genes))) == sorted(genes)
    return genes[::-1]


@component("mutation")
def broken(genes, rng):
    raise ValueError("on purpose")


@component("algorithm")
def one_shot(run):
    score = run.evaluate(PLAN)
    assert run.best == PLAN and run.best_score == score and not run.finished
    members(score, "objective violation satisfaction")
    run.stop("enough")


def costs():
    result = metaroute.evaluate("zhu2020", PLAN, "exponential-penalty", overrides={"seed": 1})
    problem = result.costing.problem
    costing = Costing(problem, PLAN)
    assert isinstance(problem, Problem) and costing.objective == result.objective
    assert PLAN.customers == PLAN.routes[0].customers and PLAN.routes[0].vehicle_type == 0
    shift, trip, stop = costing.shifts[0], costing.trips[1], costing.stops[5]
    assert shift.trips[1] == trip and trip.stops[1] == stop and shift.vehicle == problem.fleet[0]
    own_model = {
        "penalty": {"name": "squared", "scale": 2},
        "satisfaction": "punctual",
        "objective": "with_trips",
        "constraints": [{"name": "few_trips", "most": 3}],
    }
    own = metaroute.evaluate("zhu2020", PLAN, {"model": own_model})
    return {
        "costing": members(
            costing,
            "objective feasible violations satisfaction total_cost transport_cost penalty charges"
            " loaded_transport_cost waiting_cost fixed_cost total_distance loaded_distance",
        ),
        "shift": members(shift, "start end distance"),
        "trip": members(trip, "load departure end loaded_distance return_distance"),
        "stop": members(
            stop,
            "place customer distance arrival wait start departure load early late penalty"
            " satisfaction",
        ),
        "vehicle": members(
            shift.vehicle,
            "name depot count capacity multi_trip start max_shift max_distance fixed_cost"
            " cost_factor loading_time",
        ),
        "place": members(
            problem.places[3],
            "id x y demand service earliest latest preferred_start preferred_end hard"
            " hard_earliest hard_latest release early_rate late_rate alpha owner",
        ),
        "problem": [problem.name, list(problem.depots), list(problem.customers), problem.scales],
        "arc": [getattr(problem.travel, name)(1, 2) for name in ("distance", "time", "cost")],
        "window": members(
            Window(8, 9, 10, 11, 0.6), "earliest preferred_start preferred_end latest alpha"
        ),
        "own model": [own.objective, own.feasible, own.satisfaction, own.costing.violations],
        "timetable": result.timetable()[4],
        "record": result.to_dict()["cost"],
    }


def searches():
    def watch(run):
        assert isinstance(run, Run) and isinstance(run.rng, random.Random)
        members(run, "problem seed evaluations seconds progress finished best best_score logbook")
        assert run.decode(run.population[0]).customers
        return run.generation == 2

    instance = metaroute.generate(9, layout="clustered", tightness=0.5, owners=1, seed=3)
    result = metaroute.solve(
        instance,
        ["sa-ga", {"algorithm": {"mutation": "reverse"}}],
        overrides={"algorithm.population": 8},
        seed=1,
        time_limit=60,
        on_generation=watch,
    )
    assert isinstance(result, Result) and result.logbook.select("generation") == [0, 1, 2]
    assert {"seed", "evaluations", "seconds", "notes"} <= set(result.search) and result.trace
    result.save("solved", figures=False)
    for plan in ("solved/plan.sol", "solved/result.json", result.plan):
        assert metaroute.evaluate(instance, plan, result.config).objective == result.objective
    assert metaroute.solve("zhu2020", {"algorithm": "one_shot"}).plan == PLAN
    assert metaroute.solve("zhu2020", SHORT).costing.plan.routes


def errors():
    caught = []
    for overrides in ({"fleet.capacity": -1}, {"algorithm.mutation": "broken"}):
        try:
            metaroute.solve("zhu2020", "ga", overrides=overrides)
        except InputError as error:
            caught.append((isinstance(error, PluginError), len(error.problems)))
    assert caught == [(False, 1), (True, 1)]
    check_component("penalty", "squared", {"scale": 2}, plugins=[], overrides={})
    members(
        protocols,
        "Acceptance Algorithm Chromosome Constraint ConstraintHandler Crossover Decoder Genes"
        " Improvement Individual Initial Mutation Objective Penalty Replacement Satisfaction"
        " Schedule Score Selection Stopping",
    )


def experiments_and_studies():
    plan = {"instances": ["zhu2020"], "seeds": 2, "variants": ["ga", "sa-ga"], **SHORT}
    done = metaroute.run_experiment(plan, "compared", jobs=1, scheduler=None)
    stored = metaroute.load_experiment(done.folder)
    assert isinstance(stored, Experiment) and stored.rows == done.rows and len(done.rows) == 4
    assert stored.comparisons and stored.verdict and stored.write_report().is_file()

    pooled = metaroute.collaborate("zhu2020", SHORT, overrides={}, seed=1, out=None, jobs=1)
    members(pooled, "separate hubs best_hub shares savings leavers verdict all_depots")
    assert set(pooled.alone) == set(pooled.pooled) == set(pooled.to_dict()["hubs"])
    for method in ("sweep", "nsga2"):
        front = metaroute.frontier(
            "zhu2020", SHORT, overrides={}, method=method, points=3, seed=1, out=None, jobs=1
        )
        assert front.verdict and front.to_dict()["points"] == front.rows
        assert [each.objective for each in front.points] == [row["objective"] for row in front.rows]


def toolboxes():
    toolbox = metaroute.make_toolbox("zhu2020", "tuned-ga", overrides={}, seed=2)
    population, _ = algorithms.eaSimple(
        toolbox.population(n=10), toolbox, 0.8, 0.5, 3, verbose=False
    )
    child = toolbox.improve(toolbox.clone(toolbox.chromosome()))
    cost = toolbox.objective(toolbox.decoder(child))
    child.fitness.values = toolbox.evaluate(child)
    assert toolbox.constraint_handler(cost, 0.0) == cost and toolbox.run.best
    assert len(toolbox.replace(population, [child] * 10)) == len(toolbox.select(population, 10))

    creator.create("Ones", base.Fitness, weights=(1.0,))
    creator.create("Bits", list, fitness=creator.Ones)

    def evaluated(bits):
        bits.fitness.values = (sum(bits),)
        return bits

    for wrapper in (
        Annealed(Annealing(generations=20), random.Random(0)),
        Annealed(Threshold(), random.Random(0), lambda: 0.5),
    ):
        own = base.Toolbox()
        own.register("replace", lambda population, offspring: offspring)
        own.decorate("replace", wrapper)
        parent = evaluated(creator.Bits([0] * 5))
        better = evaluated(tools.mutFlipBit(own.clone(parent), indpb=1)[0])
        assert own.replace([parent], [better]) == [better]


if __name__ == "__main__":
    for part in (searches, errors, experiments_and_studies, toolboxes):
        part()
    print(json.dumps(costs(), indent=1))
