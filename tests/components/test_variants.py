"""What algorithm papers add to a GA: rates by fitness, adaptive mixes, islands, other loops."""

from random import Random

import pytest

from metaroute import InputError, component, evolve, generate, make_toolbox, solve
from metaroute.components.genetic.schedules import by_fitness
from metaroute.protocols import Standing
from metaroute.search.adaptive import Wheel
from metaroute.search.generations.islands import migrate
from metaroute.search.individual import new_individual

pytestmark = pytest.mark.usefixtures("own_components")


def config(preset="tuned-ga", evaluations=3000, **algorithm):
    return [
        preset,
        {"algorithm": {"population": 20, **algorithm}, "stop": {"evaluations": evaluations}},
    ]


@pytest.mark.parametrize(("cost", "rate"), [(10, 0.005), (15, 0.25), (20, 0.5), (40, 0.5)])
def test_srinivas_and_patnaiks_rate(cost, rate):
    assert by_fitness(0.3, Standing(cost, 10, 20, 40), most=0.5) == rate


def test_a_rate_sees_each_individuals_standing():
    mutated, standings = [], []

    @component("schedule")
    def worse_half(progress, standing):
        standings.append(standing)
        return float(standing.cost > standing.mean)

    @component("mutation")
    def watching(genes, rng):
        mutated.append((genes.parent.fitness.values[0], standings[-1]))
        genes.reverse()

    solve(
        "zhu2020",
        config(evaluations=200, crossover="none", mutation="watching", mutation_rate="worse_half"),
    )
    assert len(mutated) > 50
    assert all(cost == each.cost > each.mean for cost, each in mutated)
    assert all(each.best <= each.cost <= each.worst for each in standings)


def test_crossed_genes_carry_no_stale_fitness():
    valid = []

    @component("mutation")
    def watching(genes, rng):
        valid.append(genes.fitness.valid)

    solve(
        "zhu2020", config(evaluations=100, crossover_rate=1, mutation="watching", mutation_rate=1)
    )
    assert valid and not any(valid)


@pytest.mark.thorough
def test_the_adaptive_ga_searches_about_as_well_as_the_textbook_one():
    adaptive, usual = (
        solve("zhu2020", config(each, 10_000)) for each in ("adaptive-ga", "tuned-ga")
    )
    assert adaptive.logbook[5]["mean"] != usual.logbook[5]["mean"]
    assert adaptive.feasible and adaptive.objective < 1.15 * usual.objective


def test_ropke_and_pisingers_weights():
    wheel, rng = Wheel([1.0, 1.0], segment=10, reaction=0.1), Random(0)
    for _ in range(10):
        drawn = wheel.draw(rng)
        wheel.rewards[drawn] += (33, 0)[drawn]
    wheel.draw(rng)
    assert wheel.weights == pytest.approx([0.9 + 0.1 * 33, 0.9])


@pytest.mark.parametrize(("kind", "useful"), [("mutation", "inversion"), ("crossover", "ox")])
@pytest.mark.parametrize(
    ("choice", "low", "high"), [("fixed", 0.45, 0.55), ("adaptive", 0.01, 0.4)]
)
@pytest.mark.sampled(every=4)
def test_an_adaptive_mix_drops_a_useless_operator(kind, useful, choice, low, high):
    component("mutation", "idle")(lambda genes, rng: None)
    component("crossover", "idle")(lambda first, second, rng: None)
    alone = {"crossover": "none"} if kind == "mutation" else {"mutation_rate": 0.05}
    mix = {kind: {"inherit": False, "name": "mix", "of": [useful, "idle"], "choice": choice}}
    usages = solve(generate(60), config(evaluations=4000, **alone, **mix)).search["operators"]
    assert (
        low < usages["idle"]["calls"] / (usages["idle"]["calls"] + usages[useful]["calls"]) < high
    )
    assert usages[useful]["improved"] > 0


@pytest.mark.parametrize(
    ("topology", "costs"),
    [("ring", [[1, 2, 7], [1, 4, 5], [4, 7, 8]]), ("complete", [[1, 2, 4], [1, 4, 5], [1, 7, 8]])],
)
def test_migrants_replace_the_worst(topology, costs):
    islands = [[new_individual("i", [cost]) for cost in range(at, at + 3)] for at in (1, 4, 7)]
    for each in (individual for island in islands for individual in island):
        each.fitness.values = (each[0],)
    migrate(islands, migrants=1, topology=topology, rng=Random(0))
    assert [sorted(each[0] for each in island) for island in islands] == costs


@pytest.mark.parametrize("preset", ["sa-ga", "memetic"])
def test_islands_evolve_apart_and_meet_at_the_interval(preset):
    steps = {"improvement": {"ruin_recreate": {"steps": 0.2}}} if preset == "memetic" else {}
    settings = config(preset, population=10, islands=3, migration_interval=4, **steps)
    toolbox, meetings = make_toolbox("zhu2020", settings, seed=0), []
    toolbox.register(
        "migrate",
        lambda islands: meetings.append((toolbox.run.generation, list(map(len, islands)))),
    )
    assert evolve(toolbox).search["evaluations"] == 3000
    assert meetings[:2] == [(4, [4, 3, 3]), (8, [4, 3, 3])]
    with pytest.raises(InputError, match="population of 2 cannot fill 3"):
        solve("zhu2020", config(preset, population=2, islands=3))


def test_particle_swarm_uses_our_genes_scoring_and_logbook():
    result = solve("zhu2020", ["particle-swarm", {"stop": {"evaluations": 4010}}])
    assert result.feasible and result.search["evaluations"] == 4010
    best = result.logbook.select("best")
    assert len(best) == 101 and best[-1] == pytest.approx(result.objective)
    assert best[-1] < 0.9 * best[0]


def test_any_algorithm_can_decode_and_encode():
    @component("algorithm")
    def backwards(run):
        plan = run.decode(range(17, -1, -1))
        assert run.decode(run.encode(plan)) == plan
        return plan

    result = solve("zhu2020", {"algorithm": {"inherit": False, "name": "backwards"}})
    assert list(result.plan.customers) == list(result.costing.problem.customers)[::-1]
