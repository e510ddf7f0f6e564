"""A self-contained HTML report, with its tables and figures as files beside it."""

from base64 import b64encode
from collections.abc import Sequence
from pathlib import Path
from typing import NamedTuple

import jinja2
from matplotlib.figure import Figure

from metaroute.io.files import write_text
from metaroute.report.canvas import save_figure
from metaroute.report.latex import latex_file
from metaroute.report.tables import Table, markdown

_PIXELS_PER_INCH = 100


class Picture(NamedTuple):
    title: str
    note: str
    png: str
    width: int


def figure_files(names: Sequence[str]) -> list[str]:
    return [f"figures/{name}.{suffix}" for name in names for suffix in ("png", "pdf")]


def page_files(figure_names: Sequence[str]) -> list[str]:
    """What a page with these figures writes."""
    return ["report.html", "tables.md", "tables.tex", *figure_files(figure_names)]


def picture(folder: Path, name: str, figure: Figure, title: str, note: str = "") -> Picture:
    png, _ = save_figure(figure, folder / "figures" / name)
    return Picture(
        title,
        note,
        b64encode(png.read_bytes()).decode(),
        round(figure.get_figwidth() * _PIXELS_PER_INCH),
    )


def write_page(
    folder: Path,
    title: str,
    verdict: Sequence[str],
    caveats: Sequence[str],
    method: str,
    blocks: Sequence[Table | Picture],
) -> None:
    tables = [block for block in blocks if isinstance(block, Table)]
    write_text(folder / "tables.md", "\n".join(map(markdown, tables)))
    write_text(folder / "tables.tex", latex_file(tables))
    template = jinja2.Template(
        Path(__file__).with_name("page.html").read_text("utf-8"), autoescape=True, trim_blocks=True
    )
    write_text(
        folder / "report.html",
        template.render(
            title=title, verdict=verdict, caveats=caveats, method=method, blocks=blocks
        ),
    )
