"""Runs the examples of each page in order, in an empty folder. `make docs-check` calls it.

A block marked file=NAME is saved. A plain `python` block is run, as is each `metaroute` line of an
`sh` block.
"""

import re
import shlex
import subprocess
import sys

import pytest
from support import ROOT, command

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
BLOCK = re.compile(r"^```(.*)\n((?s:.*?))^```", re.MULTILINE)
RUNNABLE = [
    page for page in PAGES if re.search(r"^```(sh|python)$", page.read_text(), re.MULTILINE)
]


@pytest.mark.parametrize("page", RUNNABLE, ids=lambda page: page.name)
def test_examples(write, page):
    runs = []
    for kind, body in BLOCK.findall(page.read_text()):
        if "file=" in kind:
            write(kind.partition("file=")[2], body)
        elif kind == "python":
            runs.append(
                subprocess.run([sys.executable, "-c", body], capture_output=True, text=True)
            )
        elif kind == "sh":
            lines = (shlex.split(line, comments=True) for line in body.splitlines())
            runs += [command(*words[1:]) for words in lines if words[:1] == ["metaroute"]]
    assert runs
    for run in runs:
        assert run.returncode == 0, (run.args, run.stdout, run.stderr)
