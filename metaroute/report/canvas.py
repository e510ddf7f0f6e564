"""What all figures share: style, colours, users' text, and saving."""

import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from functools import cache
from io import BytesIO
from pathlib import Path
from typing import Any

import matplotlib
from matplotlib import font_manager
from matplotlib.figure import Figure

from metaroute.io.files import writing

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
_DASHES = ("-", "--", "-.", ":")
_FALLBACK_FONTS = (
    *(
        "Noto Sans CJK SC",
        "Noto Sans CJK JP",
        "Source Han Sans SC",
        "WenQuanYi Zen Hei",
        "Microsoft YaHei",
    ),
    *(
        "PingFang SC",
        "Hiragino Sans",
        "Malgun Gothic",
        "Arial Unicode MS",
        "Noto Sans Devanagari",
        "Noto Sans Thai",
    ),
)
_LONGEST_LABEL = 48


def colour(index: int) -> str:
    return _COLOURS[index % len(_COLOURS)]


def line_style(index: int) -> dict[str, Any]:
    """Told apart in black and white too."""
    return {"color": colour(index), "linestyle": _DASHES[index % len(_DASHES)]}


@cache
def _fonts() -> list[str]:
    installed = {font.name for font in font_manager.fontManager.ttflist}
    return ["DejaVu Sans", *(name for name in _FALLBACK_FONTS if name in installed)]


@cache
def _characters(family: str) -> set[int]:
    return set(font_manager.get_font(font_manager.findfont(family)).get_charmap())


def drawable(text: str, fallback: str | None = None) -> str:
    """The text, shortened; or if no font here has its script, the fallback or code points."""
    text = " ".join(text.split())
    if not text.isascii() and not all(
        any(ord(each) in _characters(font) for font in _fonts()) for each in text
    ):
        text = fallback or text.encode("ascii", "backslashreplace").decode()
    half = _LONGEST_LABEL // 2
    return text if len(text) <= _LONGEST_LABEL else f"{text[:half]}…{text[-half:]}"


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


def new_figure(width: float, height: float) -> Figure:
    return Figure(figsize=(width, height), layout="constrained")


def panels(
    count: int, width: float = 4.2, height: float = 3.2, across: int = 3
) -> tuple[Figure, list[Any]]:
    columns = 2 if count == 4 else min(count, across)
    rows = -(-count // columns)
    figure = new_figure(max(6.5, columns * width), rows * height + 0.5)
    return figure, [figure.add_subplot(rows, columns, at + 1) for at in range(count)]


def save_figure(figure: Figure, stem: Path) -> list[Path]:
    """As PNG, then as PDF."""
    paths = []
    for suffix in ("png", "pdf"):
        content = BytesIO()
        figure.savefig(content, format=suffix, dpi=140)
        figure.set_layout_engine("none")  # the layout is settled, and is the slow part
        paths.append(stem.with_name(f"{stem.name}.{suffix}"))
        with writing(paths[-1]) as temporary:
            temporary.write_bytes(content.getvalue())
    return paths
