"""Tables as Markdown and LaTeX, with users' text kept as text."""

import re
from collections.abc import Sequence
from math import inf
from typing import NamedTuple

_LATEX = {
    "\\": r"\textbackslash{}",
    "~": r"\textasciitilde{}",
    "^": r"\textasciicircum{}",
    "<": r"\textless{}",
    ">": r"\textgreater{}",
    "|": r"\textbar{}",
    "[": "{[}",  # after \\ a bracket would start an argument
    "]": "{]}",
    "*": "{*}",
    **{each: f"\\{each}" for each in "&%$#_{}"},
}


class Table(NamedTuple):
    title: str
    header: Sequence[str]
    rows: Sequence[Sequence[str]]
    note: str = ""
    text_columns: int = 1  # the first so many are aligned left


def number(value: float | None, digits: int = 2) -> str:
    if value is None:
        return "–"
    return "infeasible" if value == inf else f"{round(value, digits) + 0.0:,.{digits}f}"


def _markdown_text(text: str) -> str:
    text = " ".join(text.split()).replace("&", "&amp;").replace("<", "&lt;").replace(">", "&gt;")
    return re.sub(r"([\\`*_\[\]|$~])", r"\\\1", text)


def _latex_text(text: str) -> str:
    return "".join(_LATEX.get(each, each) for each in " ".join(text.split()))


def markdown(table: Table) -> str:
    rule = ["---" if at < table.text_columns else "---:" for at in range(len(table.header))]
    header, *rows = ([_markdown_text(cell) for cell in row] for row in (table.header, *table.rows))
    lines = [f"| {' | '.join(row)} |" for row in (header, rule, *rows)]
    return (
        "\n".join(
            [f"## {_markdown_text(table.title)}", "", *lines, "", _markdown_text(table.note)]
        ).rstrip()
        + "\n"
    )


def latex(table: Table) -> str:
    header, *rows = (
        " & ".join(map(_latex_text, row)) + r" \\" for row in (table.header, *table.rows)
    )
    alignment = ("l" * table.text_columns).ljust(len(table.header), "r")[: len(table.header)]
    return "\n".join(
        [
            r"\begin{table}",
            r"\centering\footnotesize",
            rf"\caption{{{_latex_text(f'{table.title}. {table.note}')}}}",
            rf"\begin{{tabular}}{{{alignment}}}",
            r"\toprule",
            header,
            r"\midrule",
            *rows,
            r"\bottomrule",
            r"\end{tabular}",
            r"\end{table}",
            "",
        ]
    )
