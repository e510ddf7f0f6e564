"""The text of a config."""

import pytest
from ruamel.yaml import YAML
from support import case_of, command

from metaroute import InputError
from metaroute.config.yaml.text import load_yaml


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("seed: [" + "1, " * 190_000 + "]", "the limit is 50,000 values"),
        ("seed: " + "[" * 5000, "nested too deeply"),
        ("fleet: [" + "{}, " * 3000 + "]", "the limit is 2,000"),
    ],
    ids=["long", "deep", "wide"],
)
def test_a_vast_config_is_refused(write, text, cause):
    done = command("solve", "zhu2020", "-c", write("c.yaml", text))
    assert done.returncode == 2 and cause in done.stderr


@pytest.mark.parametrize("version", ["1.1", "1.2", "1.3", "2.0"])
def test_a_yaml_version_changes_nothing(write, version):
    path = write("c.yaml", f"%YAML {version}\n---\nfleet: {{start: 8:00, multi_trip: yes}}\n")
    vehicle = case_of("zhu2020", path).problem.fleet[0]
    assert (vehicle.start, vehicle.multi_trip) == (8, True)


@pytest.mark.parametrize(
    "text", ["a: [" + "1," * 210_000 + "1]", "a:\n" + "- b: 1\n" * 110_000], ids=range(2)
)
def test_yaml_of_too_many_values_is_refused_unparsed(write, monkeypatch, text):
    monkeypatch.setattr(YAML, "compose", None)
    with pytest.raises(InputError, match="too large: the limit is 50,000 values"):
        load_yaml(write("c.yaml", text))
