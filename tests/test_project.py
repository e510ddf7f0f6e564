"""The shape of the project: imports, public names, generated docs and links."""

import ast
import json
import re
import tomllib
from graphlib import TopologicalSorter

import pytest
import typer
from support import ROOT

import metaroute
from metaroute.cli.catalogue import reference_page
from metaroute.cli.main import app
from metaroute.config.keys.schema import config_schema
from metaroute.extension.component import IMPORTED
from metaroute.extension.kinds import KINDS
from metaroute.extension.registry import Registry

PAGES = sorted([*ROOT.glob("*.md"), *(ROOT / "docs").rglob("*.md")])


def imports_of(path):
    """The packages, and the modules of the top level, that it imports from."""
    nodes = (
        x for x in ast.walk(ast.parse(path.read_text("utf-8"))) if isinstance(x, ast.ImportFrom)
    )
    return {x.module.split(".")[1] for x in nodes if x.module.startswith("metaroute.")}


def test_imports_go_one_way_and_as_each_package_says():
    allowed = {x.stem: imports_of(x) for x in (ROOT / "metaroute").glob("[!_]*.py")}
    for package in (each.parent for each in (ROOT / "metaroute").glob("*/__init__.py")):
        said = ast.get_docstring(ast.parse((package / "__init__.py").read_text("utf-8")))
        allowed[package.name] = set(re.findall(r"`(\w+)`", said.split("\n\n")[1]))
        for path in package.rglob("*.py"):
            assert imports_of(path) <= {package.name, *allowed[package.name]}, path
    assert set(allowed) == set(TopologicalSorter(allowed).static_order())


def test_the_wheel_has_every_package():
    listed = tomllib.loads((ROOT / "pyproject.toml").read_text("utf-8"))["tool"]["setuptools"]
    folders = (each.parent.relative_to(ROOT) for each in (ROOT / "metaroute").rglob("__init__.py"))
    assert {".".join(each.parts) for each in folders} <= set(listed["packages"])


def test_no_modules_import_each_other_in_a_circle():
    imports = {
        ".".join(path.relative_to(ROOT).with_suffix("").parts): {
            name
            for node in ast.walk(ast.parse(path.read_text("utf-8")))
            if isinstance(node, ast.ImportFrom)
            for name in (node.module, *(f"{node.module}.{each.name}" for each in node.names))
        }
        for path in (ROOT / "metaroute").rglob("[!_]*.py")
    }
    assert set(imports) <= set(TopologicalSorter(imports).static_order())


def test_every_public_name_loads_and_is_documented():
    page = (ROOT / "docs" / "api.md").read_text("utf-8")
    for name in metaroute.__all__:
        assert getattr(metaroute, name).__name__ == name and f"`{name}" in page


@pytest.fixture
def built_ins(monkeypatch):
    Registry()
    built_in = {key: each for key, each in IMPORTED.entries.items() if each.built_in}
    monkeypatch.setattr(IMPORTED, "entries", built_in)
    return Registry()


def test_the_reference_is_current(built_ins):
    page = (ROOT / "docs" / "reference.md").read_text("utf-8")
    assert page == reference_page(built_ins, list(KINDS)), "make reference"


@pytest.mark.thorough  # and so not on the oldest pydantic, which words a schema in another way
def test_the_schema_is_current(built_ins):
    stored = json.loads((ROOT / "docs" / "config.schema.json").read_text("utf-8"))
    assert stored == json.loads(json.dumps(config_schema(built_ins))), "make reference"


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    for file, anchor in re.findall(r"\]\((?!http)([^)# ]*)#?([^) ]*)", page.read_text("utf-8")):
        target = page.parent / file if file else page
        assert target.exists(), file
        if anchor:
            titles = re.findall(r"^#+ (.*)", target.read_text("utf-8"), re.MULTILINE)
            assert anchor in [
                re.sub(r"[^\w -]", "", each).lower().replace(" ", "-") for each in titles
            ]


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_the_text_names_each_file_to_save(page):
    """A reader never sees the name on a block's fence."""
    text = page.read_text("utf-8")
    for block in re.finditer(r"^```\w+ file=(.*)", text, re.MULTILINE):
        assert f"`{block[1]}`" in text[: block.start()]


def test_the_page_on_the_command_line_has_every_command_and_option():
    page = (ROOT / "docs" / "command-line.md").read_text("utf-8")
    for name, command in typer.main.get_command(app).commands.items():
        flags = [flag for each in command.params for flag in each.opts if flag.startswith("-")]
        assert [each for each in (name, *flags) if f"`{each}" not in page] == []


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_commands_have_no_single_quotes_which_cmd_does_not_know(page):
    assert not re.findall(r"^metaroute .*'.*", page.read_text("utf-8"), re.MULTILINE)
