"""A self-contained HTML report, with its tables and figures as files beside it."""

from base64 import b64encode
from collections.abc import Sequence
from functools import cache
from pathlib import Path
from typing import NamedTuple

import jinja2
from matplotlib.figure import Figure

from metaroute.io.files import write_text
from metaroute.report.canvas import rendered, save_figure, with_font_note
from metaroute.report.latex import latex_file
from metaroute.report.tables import Best, Table, markdown, spans

_PIXELS_PER_INCH = 100


class Picture(NamedTuple):
    name: str
    title: str
    note: str
    png: str
    width: int


class Page(NamedTuple):
    title: str
    verdict: Sequence[str]
    caveats: Sequence[str]
    method: str
    blocks: Sequence[Table | Picture]


def figure_files(names: Sequence[str]) -> list[str]:
    return [f"figures/{name}.{suffix}" for name in names for suffix in ("png", "pdf")]


def page_files(figure_names: Sequence[str]) -> list[str]:
    """What a page with these figures writes."""
    return ["report.html", "tables.md", "tables.tex", *figure_files(figure_names)]


def picture(folder: Path | None, name: str, figure: Figure, title: str, note: str = "") -> Picture:
    """With a folder, the figure is saved there too."""
    figure = with_font_note(figure)
    png = save_figure(figure, folder / "figures" / name) if folder else rendered(figure, "png")
    width = round(figure.get_figwidth() * _PIXELS_PER_INCH)
    return Picture(name, title, note, b64encode(png).decode(), width)


def write_page(folder: Path, page: Page) -> None:
    tables = [block for block in page.blocks if isinstance(block, Table)]
    write_text(folder / "tables.md", "\n".join(map(markdown, tables)))
    write_text(folder / "tables.tex", latex_file(tables))
    write_text(folder / "report.html", _template().render(page._asdict(), is_whole=True))


def fragment(page: Page) -> str:
    """For a notebook's cell."""
    return _template().render(page._asdict(), is_whole=False)


@cache
def _template() -> jinja2.Template:
    environment = jinja2.Environment(autoescape=True, trim_blocks=True)
    environment.filters["spans"] = spans
    environment.tests["best"] = lambda cell: isinstance(cell, Best)
    return environment.from_string(Path(__file__).with_name("page.html").read_text("utf-8"))
