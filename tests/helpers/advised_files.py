"""Reading small files, and following the advice that they get."""

import re

import pytest
from ruamel.yaml import YAML
from support import one_route

import metaroute
from metaroute import InputError, evaluate

QUICK = {"stop": {"evaluations": 500}}


def solved(instance, **config):
    return metaroute.solve(instance, [QUICK, config])


TRIANGLE = [(0, 0), (3, 4), (6, 0)]  # 16 all round


def triangle(header, *cells):
    rows = (f"{x},{y},{more}".rstrip(",") for (x, y), more in zip(TRIANGLE, cells, strict=True))
    return "\n".join([header, *rows, ""])


def costed(path, settings=None):
    return evaluate(path, one_route([1, 2]), overrides=settings)


def advice(text):
    """The first setting that a message spells out, as overrides."""
    if mapping := re.search(r"columns: \{.*?\}", text):
        return {f"columns.{key}": each for key, each in YAML().load(mapping[0])["columns"].items()}
    key, value = re.search(
        r"(?<!--)(?:set|as in) (\w+\.\w+)(?::| to|, such as) ((?:row )?[\w:]+)", text
    ).groups()
    return {key: value}


def cured(path, settings=None):
    """It must be refused, and then be read once the advice is followed."""
    with pytest.raises(InputError) as raised:
        costed(path, settings)
    return costed(path, (settings or {}) | advice(str(raised.value)))
