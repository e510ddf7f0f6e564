"""What all figures share: style, colours, users' text, and saving."""

import re
import textwrap
import warnings
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from functools import cache
from io import BytesIO
from pathlib import Path
from typing import Any

import matplotlib
from matplotlib import font_manager
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.text import Text
from matplotlib.ticker import LogFormatter

from metaroute.io.files import write_bytes
from metaroute.io.grids.frames import UNNAMED
from metaroute.model.problem import Problem

# Okabe and Ito's colours, which colour-blind readers can tell apart, then four more.
_COLOURS = (
    "#0072B2",
    "#D55E00",
    "#009E73",
    "#CC79A7",
    "#E69F00",
    "#56B4E9",
    "#6A3D9A",
    "#8C564B",
    "#7F7F7F",
    "#9A9A00",
)
_MARKERS = "os^Dv<>PX*"
_FALLBACK_FONTS = (
    "Noto Sans CJK SC",
    "Noto Sans CJK JP",
    "Source Han Sans SC",
    "WenQuanYi Zen Hei",
    "Microsoft YaHei",
    "SimHei",
    "PingFang SC",
    "Hiragino Sans",
    "Malgun Gothic",
    "Arial Unicode MS",
    "Noto Sans Devanagari",
    "Noto Sans Thai",
)
_LONGEST_LABEL, _LONGEST_WRAPPED = 48, 200
_CODE_POINT = re.compile(r"\\(u[0-9a-f]{4}|U[0-9a-f]{8})")
_LACKING_FONT = (
    "Some names are shown as codes, since no installed font has their script. For Chinese, install"
    " the font Noto Sans CJK SC, and delete matplotlib's font cache"
)


def colour(index: int) -> str:
    return _COLOURS[index % len(_COLOURS)]


def line_style(index: int) -> dict[str, Any]:
    """Told apart in black and white by markers, since dashes are kept for a drive to a depot."""
    return {"color": colour(index), "marker": _MARKERS[index % len(_MARKERS)], "markersize": 4}


@cache
def _fonts() -> list[str]:
    installed = {font.name for font in font_manager.fontManager.ttflist}
    return ["DejaVu Sans", *(name for name in _FALLBACK_FONTS if name in installed)]


@cache
def _characters(family: str) -> set[int]:
    return set(font_manager.get_font(font_manager.findfont(family)).get_charmap())


def drawable(text: str, fallback: str | None = None, longest: int = _LONGEST_LABEL) -> str:
    """The text, shortened; or if no font here has its script, the fallback or code points."""
    text = " ".join(text.split())
    if not text.isascii() and not all(
        any(ord(each) in _characters(font) for font in _fonts()) for each in text
    ):
        text = fallback or text.encode("ascii", "backslashreplace").decode()
    half = longest // 2
    return text if len(text) <= longest else f"{text[:half]}…{text[-half:]}"


def titled(instance: str, unnamed: str = "table") -> str:
    """An instance's name for a title. A figure goes into a paper, where pandas means nothing."""
    return re.sub(rf"^{UNNAMED}(?=$|[ ,])", unnamed, instance)


def title_of(problem: Problem) -> str:
    count = len({problem.places[each].id for each in problem.customers})  # an order may have parts
    return drawable(titled(problem.name, f"{count:,} customer" + ("s" if count != 1 else "")))


def wrapped(name: str, width: int = 26) -> str:
    """On several lines and not shortened: long names often differ only in their middle."""
    return textwrap.fill(drawable(name, longest=_LONGEST_WRAPPED), width)


def add_legend(figure: Figure, names: Sequence[str]) -> None:
    """Below the figure, for lines in `line_style`."""
    labels = [wrapped(name, 60) for name in names]
    widest = max((len(line) for label in labels for line in label.split("\n")), default=0)
    legend = figure.legend(
        [Line2D([], [], **line_style(at)) for at in range(len(labels))],
        ["-"] * len(labels),
        loc="outside lower center",
        ncols=max(1, int(figure.get_figwidth() / (0.8 + 0.075 * widest))),
    )
    for text, label in zip(legend.texts, labels, strict=True):
        text.set_text(label)  # given directly, a name that starts with _ would be dropped


def say_pricing(figure: Figure, model: str) -> None:
    if model:
        say(figure, f"Priced under {model}")


def with_font_note(figure: Figure) -> Figure:
    """If `drawable` had to write some name in code points."""
    if any(_CODE_POINT.search(each.get_text()) for each in figure.findobj(Text)):
        say(figure, _LACKING_FONT)
    return figure


def say_bands(figure: Figure) -> None:
    say(figure, "A line is the median of the runs, and its band lies between their quartiles")


def say(figure: Figure, remark: str) -> None:
    """On the figure itself, which goes into a paper without the page around it."""
    lines = [figure.get_suptitle(), wrapped(remark, int(14 * figure.get_figwidth()))]
    figure.suptitle(
        "\n".join(filter(None, lines)), x=0.995, ha="right", fontsize=8, color="#555555"
    )


def make_logarithmic(axes: Any) -> None:
    """The x axis. matplotlib's own labels are formulas, which `styled` would show as their code."""
    axes.set_xscale("log")
    labelled = LogFormatter(labelOnlyBase=False)
    labelled.set_axis(axes.xaxis)

    def minor(value: float, _: Any) -> str:
        labelled.set_locs()
        return f"{value:g}" if labelled(value) else ""

    axes.xaxis.set_major_formatter("{x:g}")
    axes.xaxis.set_minor_formatter(minor)


@contextmanager
def styled() -> Iterator[None]:
    """Draw and save inside this. `$` in a name stays a dollar sign."""
    style: Any = {
        "font.family": _fonts(),
        "font.size": 9,
        "text.parse_math": False,
        "axes.spines.top": False,
        "axes.spines.right": False,
        "axes.titlesize": 10,
        "axes.formatter.useoffset": False,
        "legend.frameon": False,
        "pdf.fonttype": 42,
    }
    with matplotlib.rc_context(style), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "constrained_layout not applied")
        yield


class _Figure(Figure):
    def _repr_png_(self) -> bytes:
        """A notebook shows a plain figure only once pyplot has been used."""
        with styled():
            return rendered(self, "png", 100)


def rendered(figure: Figure, form: str, dpi: int = 140) -> bytes:
    content = BytesIO()
    figure.savefig(content, format=form, dpi=dpi)
    return content.getvalue()


def new_figure(width: float, height: float) -> Figure:
    return _Figure(figsize=(width, height), layout="constrained")


def panels(
    count: int, width: float = 4.2, height: float = 3.2, across: int = 3
) -> tuple[Figure, list[Any]]:
    columns = 2 if count == 4 else min(count, across)
    rows = -(-count // columns)
    figure = new_figure(max(6.5, columns * width), rows * height + 0.5)
    return figure, [figure.add_subplot(rows, columns, at + 1) for at in range(count)]


def save_figure(figure: Figure, stem: Path) -> bytes:
    """As PNG and as PDF. Returns the PNG."""
    png = rendered(figure, "png")
    figure.set_layout_engine("none")  # the layout is settled, and is the slow part
    write_bytes(stem.with_name(f"{stem.name}.png"), png)
    write_bytes(stem.with_name(f"{stem.name}.pdf"), rendered(figure, "pdf"))
    return png
