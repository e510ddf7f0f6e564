"""The scripts of docs/recipes. Run as a program, it draws their figures again."""

import re
import shutil
import subprocess
import sys
from pathlib import Path
from tempfile import TemporaryDirectory

FOLDER = Path(__file__).parents[1] / "docs" / "recipes"
PAGES = sorted(page for page in FOLDER.glob("*.md") if page.stem != "index")


def script_of(page):
    return re.search(r"^```python\n(.*?)^```", page.read_text("utf-8"), re.MULTILINE | re.DOTALL)[1]


def figure_of(page):
    """The file that the script writes, which the page gives as its image's title."""
    return re.search(rf'\({page.stem}\.png "(.*)"\)', page.read_text("utf-8"))[1]


if __name__ == "__main__":
    for page in (each for each in PAGES if each.stem in sys.argv[1:] or not sys.argv[1:]):
        with TemporaryDirectory() as scratch:
            subprocess.run([sys.executable, "-c", script_of(page)], cwd=scratch, check=True)
            shutil.copy(Path(scratch, figure_of(page)), page.with_suffix(".png"))
