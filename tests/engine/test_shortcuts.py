"""Each rule against each shortcut and decoder; and a rule that no part of metaroute knows."""

import random
from itertools import product

import pytest
from rule_cases import BASES, LEVELS, RECIPES, rule_case
from support import case_of
from weighing import assert_score_is_the_references, plan_tally

import metaroute
from metaroute.engine import shortcuts
from metaroute.engine.editing.editor import Editor
from metaroute.engine.editing.lean_editor import LeanEditor, quickest_editor
from metaroute.engine.scorer import Scorer
from metaroute.kernels.costing.data import BLIND
from metaroute.kernels.decoding.cuts import GREEDY, GREEDY_BY_LOAD, SPLIT
from metaroute.model import rules
from metaroute.model.checks import plan_faults
from metaroute.model.errors import InputError
from metaroute.model.rules.rule import RULES, Handles, Rule, Trait, rules_of
from metaroute.search.improving.crew import is_divisible

SHORTCUTS = [
    *(each for each in vars(shortcuts).values() if isinstance(each, Handles)),
    *(each for cut in shortcuts.CUTS.values() for each in cut),
]
CUTS = GREEDY, GREEDY_BY_LOAD, SPLIT
TRIPLES = [
    pytest.param(rule, level, base, id=f"{rule.key}-{level}-{base}")
    for rule, level, base in product(RULES.values(), LEVELS, BASES)
    if not (base == "best times" and rules.DEPARTURE in rule.excludes)  # which are refused
    and not (base == "uncertain" and Trait.SIMULATED in rule.traits)
]


def test_every_rule_has_its_cases():
    assert set(RECIPES) == set(RULES.values())
    for rule in RECIPES:
        assert rule in rules_of(rule_case(rule, "binding", "soft").problem), rule.key


def without_shortcuts(case, monkeypatch):
    """A scorer and decodings that walk everything."""
    with monkeypatch.context() as patch:
        for each in SHORTCUTS:
            patch.setattr(each, "covers", lambda _: False)
        scorer = Scorer(case)
        return scorer, [scorer.decoding(each) for each in CUTS]


def check_decoders(case, monkeypatch):
    scorer, (careful, decodings) = Scorer(case), without_shortcuts(case, monkeypatch)
    rng, problem, count = random.Random(0), case.problem, len(case.problem.customers)
    # Two ways to choose times end apart on a curve, and break ties differently for uncertain days.
    is_rough = problem.rules.best_departure and (problem.rules.is_curved or problem.uncertainty)
    tolerance = 0.01 if is_rough else 1e-6
    for method, decoding in zip(CUTS, decodings, strict=True):
        for order in (rng.sample(range(count), count) for _ in range(2)):
            plan = scorer.decode(scorer.decoding(method), order)
            assert not list(plan_faults(case.problem, plan))
            score = scorer.score(plan)
            assert score == pytest.approx(tuple(careful.score(plan)), rel=tolerance, abs=1e-6)
            assert not score.violation or careful.score(careful.decode(decoding, order)).violation
        if not case.problem.uncertainty:
            assert_score_is_the_references(score, case.cost(plan))


def check_annealing(case, monkeypatch):
    scorer, rng = Scorer(case), random.Random(0)
    careful = without_shortcuts(case, monkeypatch)[0]
    editor = quickest_editor(scorer)
    editor.scale_prices(10.0)
    editor.load((), rng)
    for temperature in (50.0, 0.0):
        editor.anneal(30, temperature)  # the prices change once
        assert not list(plan_faults(case.problem, editor.plan()))
        if scorer.kernels_decide and not case.problem.uncertainty:
            expected = plan_tally(case.problem, editor.plan(), editor.work)
            assert editor.annealer.total == pytest.approx(tuple(expected), rel=1e-8, abs=1e-5)
    if not editor.annealer.best_violation and scorer.kernels_decide:
        assert not careful.score(editor.best()).violation


@pytest.mark.parametrize(("rule", "level", "base"), TRIPLES)
@pytest.mark.sampled(every=19)
def test_a_rule_under_every_shortcut_and_decoder(rule, level, base, monkeypatch):
    case = rule_case(rule, level, base)
    check_decoders(case, monkeypatch)
    check_annealing(case, monkeypatch)


@pytest.mark.parametrize(
    ("wrong", "check"),
    [
        ([shortcuts.LEAN], check_annealing),
        ([shortcuts.SEGMENT_LIMITS, shortcuts.SEGMENT_COSTS], check_annealing),
        ([shortcuts.PLAIN_WALK], check_decoders),
        (shortcuts.CUTS[GREEDY], check_decoders),
        (shortcuts.CUTS[SPLIT], check_decoders),
    ],
)
def test_a_shortcut_that_wrongly_lists_a_rule_is_caught(wrong, check, monkeypatch):
    for each in wrong:
        monkeypatch.setattr(each, "_handled", (*each._handled, rules.MAX_STOPS))
    with pytest.raises(AssertionError):
        check(rule_case(rules.MAX_STOPS, "binding", "plain"), monkeypatch)


@pytest.fixture
def unknown():
    """Cases have this rule if their vehicles cost 7."""
    yield Rule("fleet.moon_phase", lambda problem: problem.fleet[0].fixed_cost == 7)
    del RULES["fleet.moon_phase"]


def plain_case(fixed_cost, config=None):
    instance = rule_case(rules.FIXED_COST, "zero", "plain").instance
    return case_of(instance, config, fleet__fixed_cost=fixed_cost)


def taken(case):
    scorer = Scorer(case)
    decodings = [scorer.decoding(each) for each in CUTS]
    return [
        LeanEditor.suits(scorer),
        Editor(scorer).work.is_sieve_exact,
        scorer.data.reckoning != BLIND,
        not scorer.data.is_detailed,
        scorer.data.timing.is_free,
        is_divisible(case.problem),
        *(x for each in decodings for x in (each.is_plain, not each.walks, not each.vets_vehicles)),
        *(each.covers(scorer.used_rules) for each in SHORTCUTS),
    ]


def test_an_unknown_rule_turns_every_shortcut_off(unknown):
    assert all(taken(plain_case(8))) and not any(taken(plain_case(7)))


PEERS = [pytest.param(x, marks=pytest.mark.extras) for x in ("pyvrp", "ortools", "vroom", "hgs")]


@pytest.mark.parametrize("solver", ["exact", "milp", *PEERS])
def test_every_solver_refuses_an_unknown_rule_by_name(unknown, solver, table):
    with pytest.raises(InputError, match=f"{solver} .*{unknown.key}"):
        metaroute.solve(table("A,1,0,1\nB,2,0,1\n"), solver, overrides={"fleet.fixed_cost": 7})


@pytest.mark.parametrize(
    "study",
    [
        lambda keys: metaroute.collaborate("zhu2020", overrides=keys),
        lambda keys: metaroute.frontier("zhu2020", overrides=keys),
        lambda keys: metaroute.solve(
            "zhu2020", overrides=keys | {"uncertainty.service": {"name": "normal", "cv": 0.1}}
        ),
        lambda keys: metaroute.simulate(
            "zhu2020", metaroute.solve("zhu2020", overrides=keys), overrides=keys
        ),
        lambda keys: metaroute.replan(metaroute.solve("zhu2020", overrides=keys), at=9),
    ],
)
def test_every_study_refuses_an_unknown_rule_by_name(unknown, study):
    with pytest.raises(InputError, match=f"cannot be combined with {unknown.key}"):
        study({"fleet.fixed_cost": 7, "stop.evaluations": 100})
