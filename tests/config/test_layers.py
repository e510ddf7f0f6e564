"""Layers, validation and the messages for mistakes."""

import json

import jsonschema
import pytest
from support import PAPER_TABLE, ROOT, case_of

from metaroute import InputError
from metaroute.config.yaml.text import load_yaml, parse_assignments

CONFIGS = sorted(
    [*(ROOT / "configs").glob("*.yaml"), *(ROOT / "configs" / "examples").glob("*.yaml")]
)


def resolved(config=None, *assignments, instance="zhu2020"):
    return case_of(instance, config, **parse_assignments(list(assignments))).config.resolved()


def test_later_layers_win(write):
    write("a.yaml", "extends: sa-ga\nalgorithm: {population: 10}\nfleet: {capacity: 6}")
    write("b.yaml", "algorithm: {population: 20}")
    config = resolved(["a.yaml", "b.yaml"], "fleet.capacity=7")
    assert (config["algorithm"]["population"], config["algorithm"]["selection"]) == (20, "roulette")
    assert (config["fleet"][0]["capacity"], config["fleet"][0]["depot"]) == (7, "R2")


def test_naming_another_component_keeps_only_the_options_it_takes():
    assert resolved("exponential-penalty", "model.penalty=quadratic")["model"]["penalty"] == {
        "name": "quadratic",
        "early": 10,
        "late": 5,
    }
    assert (
        resolved("exponential-penalty", "model.penalty.late=1")["model"]["penalty"]["growth"] == 0.5
    )


def test_a_preset_leaves_nothing_of_the_default_algorithm():
    assert resolved("ga")["algorithm"]["improvement"] == []
    assert resolved(None, "algorithm=exact")["algorithm"] == {
        "inherit": False,
        "name": "exact",
        "warm_start": True,
    }


def test_items_of_a_list_are_reached_by_name_or_position():
    steps = resolved(
        None,
        "algorithm.improvement.ruin_recreate.removals=5",
        "algorithm.improvement.local_search=none",
    )["algorithm"]["improvement"]
    assert [each["name"] for each in steps] == ["ruin_recreate", "set_partitioning"] and steps[0][
        "removals"
    ] == 5
    fleet = resolved(
        {"fleet": [{"name": "van"}, {"name": "lorry"}]},
        "fleet.capacity=3",
        "fleet.lorry.capacity=9",
        "fleet.0.vehicles=2",
    )["fleet"]
    assert [(each["capacity"], each["vehicles"]) for each in fleet] == [(3, 2), (9, None)]


def test_yaml_is_read_as_people_mean_it(write):
    write(
        "c.yaml", "fleet: {start: 8:30, loading_time: 15 min, multi_trip: no}\ntravel: {cost: 1e-3}"
    )
    config = resolved("c.yaml")
    assert [config["fleet"][0][key] for key in ("start", "loading_time", "multi_trip")] == [
        8.5,
        0.25,
        False,
    ]
    assert config["travel"]["cost"] == 0.001


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-be", "gbk"])
def test_yaml_in_any_encoding(write, encoding):
    write("c.yaml", "# 配置\r\nfleet: {name: 货车}\r\n", encoding)
    assert resolved("c.yaml")["fleet"][0]["name"] == "货车"


def test_paths_are_relative_to_their_file_and_ids_stay_text(write):
    write("data/places.csv", PAPER_TABLE.replace("R2", "007"))
    write("data/case.yaml", "instance: places.csv\nfleet: {depot: 007}")
    assert case_of("data/case.yaml").problem.places[0].id == "007"


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (
            "algorithm:\n  populaton: 5",
            r"c.yaml, line 2: algorithm: unknown key 'populaton'; did you mean 'population'",
        ),
        ("\n\nmodle: {}", r"line 3: unknown key 'modle'; did you mean 'model'"),
        (
            "algorithm:\n  selection: tournement",
            r"line 2: .*unknown selection 'tournement'; did you mean 'tournament'",
        ),
        ("model:\n  penalty:\n    name: step\n    fe: 1", r"line 4: .*did you mean 'fee'"),
        (
            "model: {min_satisfaction: 70}",
            r"line 1: model.min_satisfaction: 70 .*at least 0, at most 1",
        ),
        ("algorithm: {mutation_rate: 2}", r"mutation_rate.*at least 0, at most 1"),
        ("algorithm: {population: true}", r"population: True is not valid"),
        ("travel: {speed: .nan}", r"speed.*above 0"),
        ("travel: {rounding: round}", r"exact or nearest or truncate"),
        ("fleet: {start: noonish}", r"line 1: fleet.start: 'noonish' is not a time"),
        ("model: {penalty: piecewise}", r"points: is required"),
        ("model: {penalty: [linear]}", r"expected the penalty's name"),
        ("algorithm: sa-ga", r"is a preset"),
        ("extends: saga", r"line 1: .*did you mean 'sa-ga'"),
        ("extends: c.yaml", r"cycle"),
        ("seed: 1\nseed: 2", r"line 2: duplicate key"),
        ("fleet: {depot: [", r"not valid YAML"),
        ("- a", r"expected YAML settings"),
        ("fleet: 3", r"fleet: expected keys"),
        ("format: 2", r"newer metaroute"),
        ("seed: !!python/object/apply:os.getpid []", r"tag .* is not allowed"),
        ("fleet: &a [*a]", r"without end"),
        (
            "a0: &a0 [1, 1, 1, 1]\n"
            + "".join(f"a{n + 1}: &a{n + 1} [*a{n}, *a{n}, *a{n}, *a{n}]\n" for n in range(15)),
            r"aliases",
        ),
    ],
)
def test_mistakes_are_named(write, text, message):
    with pytest.raises(InputError, match=message):
        resolved(write("c.yaml", text))


def test_all_mistakes_come_at_once():
    with pytest.raises(InputError) as raised:
        resolved(None, "fleet.capacity=-1", "travel.sped=3", "algorithm.crossover=oxx")
    assert [each.split(":")[0] for each in raised.value.problems] == [
        "--set fleet.capacity",
        "--set travel.sped",
        "--set algorithm.crossover",
    ]


def test_an_unknown_depot_is_named():
    with pytest.raises(InputError, match=r"no depot 'R9'.*R1, R2, R3"):
        _ = case_of("zhu2020", fleet__depot="R9").problem


@pytest.fixture(scope="module")
def schema():
    return jsonschema.Draft202012Validator(
        json.loads((ROOT / "docs" / "config.schema.json").read_text("utf-8"))
    )


@pytest.mark.parametrize("path", CONFIGS, ids=lambda path: path.stem)
def test_bundled_configs_load_fit_the_schema_and_resolve_to_a_fixed_point(schema, path, table):
    instance = "zhu2020"
    if path.stem in ("fuzzy-demand", "periodic", "synchronised"):
        instance = table("A,1,0,2,1,3,,\n", ",least_demand,most_demand,patterns,link")
    config = resolved(path.stem, instance=instance)
    schema.validate(load_yaml(path))
    schema.validate(config)
    assert resolved(config, instance=instance) == config


@pytest.mark.parametrize(
    "wrong",
    [
        {"modle": {}},
        {"algorithm": {"populaton": 1}},
        {"model": {"penalty": {"name": "step", "fee": -1}}},
    ],
)
def test_the_schema_refuses_mistakes(schema, wrong):
    assert not schema.is_valid(wrong)
