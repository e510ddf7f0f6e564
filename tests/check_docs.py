"""Runs the examples of each page in order, in an empty folder. `make docs-check` calls it.

A block marked file=NAME is saved. A plain `python` block is run, as is each `metaroute` line of an
`sh` block.
"""

import re
import shlex
import subprocess
import sys

import nbformat
import pytest
from nbclient import NotebookClient
from support import ROOT, real_command

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
BLOCK = re.compile(r"^```(.*)\n((?s:.*?))^```", re.MULTILINE)
RUNNABLE = [
    page for page in PAGES if re.search(r"^```(sh|python)$", page.read_text("utf-8"), re.MULTILINE)
]


@pytest.mark.parametrize("page", RUNNABLE, ids=lambda page: page.name)
def test_examples(write, page):
    runs = []
    for kind, body in BLOCK.findall(page.read_text("utf-8")):
        if "file=" in kind:
            write(kind.partition("file=")[2], body)
        elif kind == "python":
            runs.append(
                subprocess.run([sys.executable, "-c", body], capture_output=True, text=True)
            )
        elif kind == "sh":
            lines = (shlex.split(line, comments=True) for line in body.splitlines())
            runs += [real_command(*words[1:]) for words in lines if words[:1] == ["metaroute"]]
    assert runs
    for run in runs:
        assert run.returncode == 0, (run.args, run.stdout, run.stderr)


def test_the_tutorial_notebook(write):
    notebook = nbformat.read(ROOT / "docs" / "tutorial.ipynb", as_version=4)
    NotebookClient(notebook, timeout=300).execute()
    outputs = [each for cell in notebook.cells for each in cell.get("outputs", ())]
    pages = "".join(each.get("data", {}).get("text/html", "") for each in outputs)
    assert "A feasible plan" in pages and "significantly cheaper" in pages
    assert any("image/png" in each.get("data", {}) for each in outputs)
    assert not [each for each in outputs if each.get("name") == "stderr"]
