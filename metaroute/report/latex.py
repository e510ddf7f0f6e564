"""Tables as LaTeX that fits the page: text wraps, wide tables are divided, long ones break."""

import re
from collections.abc import Iterator, Sequence
from itertools import groupby

from metaroute.report.latex_text import MACROS, escaped, printed_width
from metaroute.report.tables import Best, Table, spans

_PAGE, _PADDING = 340.0, 6.0  # in points: the narrowest usual text width, and what a column adds
_TEXT_WIDTHS = (150.0, 88.0, 68.0, 52.0, 41.0)  # the widest that divides a table least is taken
_FEW_COLUMNS = 6
_BOLD = 1.16  # how much wider it is
_MOST_LINES = 42  # in a table that is kept on one page

_OPENING = r"""% Needs \usepackage{booktabs,longtable}
% \input this file, or compile it as it is. For Chinese and other scripts, use xelatex or lualatex.
\expandafter\ifx\csname @nodocument\endcsname\relax\else
  \def\tablesalone{\end{document}}
  \documentclass{article}
  \usepackage{booktabs,longtable}
  \ifdefined\Umathchar\usepackage{fontspec}\fi
  \def\tablesbegin{\begin{document}}
\fi
\csname tablesbegin\endcsname
"""
_CLOSING = "\\csname tablesalone\\endcsname\n"


def latex_file(tables: Sequence[Table]) -> str:
    return _OPENING + MACROS + "\n" + "\n".join(map(_latex, tables)) + _CLOSING


def _latex(table: Table) -> str:
    table = _without_constants(_stacked(table) if _is_too_wide(table) else table)
    layouts = [
        [_column_width(table, at, most) for at in range(len(table.header))] for most in _TEXT_WIDTHS
    ]
    keys = table.key_columns
    fitting = [
        each for each in layouts if sum(each[:keys]) + max(each) + (keys + 1) * _PADDING <= _PAGE
    ]
    widths = min(fitting or layouts[-1:], key=lambda each: len(list(_divided(table, each))))
    label = re.sub(r"[^a-z0-9]+", "-", table.title.lower()).strip("-")
    return "\n".join(
        _part(
            table,
            {at: widths[at] for at in columns},
            f"{table.title}, continued." if number else f"{table.title}. {table.note}",
            f"tab:{label}" + (f"-{number + 1}" if number else ""),
        )
        for number, columns in enumerate(_divided(table, widths))
    )


def _is_too_wide(table: Table) -> bool:
    """Whether it has groups of columns, and those would have to be divided."""
    widths = [_column_width(table, at, _TEXT_WIDTHS[-1]) for at in range(len(table.header))]
    return len(spans(table.groups)) > 2 and len(list(_divided(table, widths))) > 1


def _stacked(table: Table) -> Table:
    """Each group of columns becomes a row, so that it stays one table."""
    (_, keys), *groups = spans(table.groups)
    size, rows = groups[0][1], []
    for row in table.rows:
        for at, (title, _) in enumerate(groups):
            rows.append([*row[:keys], title, *row[keys + at * size : keys + (at + 1) * size]])
    header = [*table.header[:keys], "variant", *table.header[keys : keys + size]]
    note = table.note.replace("in each row", "on each instance")
    return Table(table.title, header, rows, note, keys + 1)


def _without_constants(table: Table) -> Table:
    """In a wide table, a leading column that says the same in every row moves to the caption."""
    same = [at for at in range(table.key_columns) if len({row[at] for row in table.rows}) == 1]
    if len(table.header) <= _FEW_COLUMNS or len(same) in (0, table.key_columns) or table.groups:
        return table
    header, *rows = (
        [cell for at, cell in enumerate(row) if at not in same]
        for row in (table.header, *table.rows)
    )
    said = "".join(f" {table.header[at].capitalize()}: {table.rows[0][at]}." for at in same)
    sizes = table.text_columns - len(same), table.key_columns - len(same)
    return Table(table.title, header, rows, table.note + said, *sizes)


def _column_width(table: Table, at: int, most: float) -> float:
    """Text wraps at `most`; a number is never broken."""
    cells = [row[at] for row in table.rows]
    words = [word for text in (table.header[at], *cells) for word in text.split()]
    widest = max(map(printed_width, [*cells, *words]), default=0.0)
    if any(isinstance(cell, Best) for cell in cells):
        return _BOLD * widest
    numbers = [word for text in cells for word in text.split() if at >= table.text_columns]
    return min(widest, max([most, *map(printed_width, numbers)]), _TEXT_WIDTHS[0])


def _divided(table: Table, widths: list[float]) -> Iterator[list[int]]:
    """As many columns as fit the page, each time after those that say what a row is about."""
    keys = columns = list(range(table.key_columns))
    others = range(len(keys), len(widths))

    def fits(chosen: list[int]) -> bool:
        return sum(widths[at] + _PADDING for at in chosen) <= _PAGE

    for _, group in groupby(others, table.groups.__getitem__ if table.groups else None):
        together = list(group)
        for added in [together] if fits(keys + together) else [[at] for at in together]:
            if columns != keys and not fits(columns + added):
                yield columns
                columns = keys
            columns = columns + added
    yield columns


def _wrapped(text: str, width: float) -> list[str]:
    """Broken at spaces or after punctuation, and where there is neither, anywhere."""
    if isinstance(text, Best):
        return [text]
    lines = [""]
    for piece in re.findall(r"[^ ._/=-]*[ ._/=-]?", " ".join(text.split())):
        for part in [piece] if printed_width(piece.strip()) <= width else piece:
            if lines[-1] and printed_width((lines[-1] + part).strip()) > width:
                lines.append("")
            lines[-1] += part
    return [line.strip() for line in lines]


def _cell(lines: list[str], side: str, anchor: str) -> str:
    if isinstance(lines[0], Best):
        return rf"\textbf{{{escaped(lines[0])}}}"
    if len(lines) == 1:
        return escaped(lines[0])
    body = r"\\".join(map(escaped, lines))
    return rf"\begin{{tabular}}[{anchor}]{{@{{}}{side}@{{}}}}{body}\end{{tabular}}"


def _group_lines(table: Table, widths: dict[int, float]) -> list[str]:
    if not table.groups:
        return []
    cells, rules, first, sizes = [], [], 0, list(widths.values())
    for title, count in spans([table.groups[at] for at in widths]):
        room = sum(sizes[first : first + count]) + (count - 1) * _PADDING
        cells.append(rf"\multicolumn{{{count}}}{{c}}{{{_cell(_wrapped(title, room), 'c', 'b')}}}")
        if title:
            rules.append(rf"\cmidrule(lr){{{first + 1}-{first + count}}}")
        first += count
    return [" & ".join(cells) + r" \\", "".join(rules)]


def _part(table: Table, widths: dict[int, float], caption: str, label: str) -> str:
    sides = ["l" if at < table.text_columns else "r" for at in widths]
    wrapped = [
        [_wrapped(row[at], width) for at, width in widths.items()]
        for row in (table.header, *table.rows)
    ]
    header, *rows = (
        " & ".join(_cell(*each, "t" if number else "b") for each in zip(row, sides, strict=True))
        + r" \\"
        for number, row in enumerate(wrapped)
    )
    size = r"\fontsize{8}{10}\selectfont\setlength{\tabcolsep}{3pt}"
    titled = rf"\caption{{{escaped(caption)}}}\label{{{label}}}"
    head = [r"\toprule", *_group_lines(table, widths), header, r"\midrule"]
    if sum(max(map(len, row)) for row in wrapped) <= _MOST_LINES:
        lines = [r"\begin{table}[htbp]", titled, rf"\smallskip\centering{size}"]
        lines += [rf"\begin{{tabular}}{{{''.join(sides)}}}", *head, *rows, r"\bottomrule"]
        return "\n".join([*lines, r"\end{tabular}", r"\end{table}", ""])
    # A longtable miscounts its page if floats are still waiting.
    lines = [rf"\clearpage{{{size}", rf"\begin{{longtable}}{{{''.join(sides)}}}", titled + r" \\"]
    lines += [*head, r"\endfirsthead", *head, r"\endhead", r"\bottomrule", r"\endfoot", *rows]
    return "\n".join([*lines, r"\end{longtable}}", ""])
