"""Tables whose cells are separated by spaces, or aligned in columns."""

import re
from unicodedata import east_asian_width

from metaroute.io.grids.cells import is_plain_number
from metaroute.model.errors import InputError

Numbered = list[tuple[int, str]]
Table = tuple[list[str], list[tuple[int, list[str]]]]

_WORD = re.compile(r'"([^"]*)"|(\[[^\]]*\]|\S+)')
_SECOND_WORD = re.compile(r"(?i)(no|nr|id|time|date|coord|window|start|end)\.?|\(.*\)")
_TWO_NUMBERS = re.compile(r"[\d.,:+-]+\s+[\d.,:+-]+")


def words(line: str) -> list[str]:
    """Quotes and square brackets keep words together."""
    if '"' not in line and "[" not in line:
        return line.split()
    return [quoted or plain for quoted, plain in _WORD.findall(line)]


def without_footer(lines: Numbered) -> tuple[Numbered, tuple[str, ...]]:
    """Less any last lines that hold far fewer numbers than the rows do; and a note on them."""
    counts = [sum(map(is_plain_number, words(text))) for _, text in lines]
    usual, end = max(counts[:4]), len(lines)
    while end > 2 and 2 * counts[end - 1] < usual and counts[end - 1] < 2:
        end -= 1
    if all(not text.strip(" -=+\t") for _, text in lines[end:]):
        return lines, ()
    number, text = lines[end]
    if number == lines[end - 1][0] + 1 and any(counts[end:]):  # it may be a row with gaps
        return lines, ()
    return lines[:end], (f"skipped the footer from row {number}: {text.strip():.60}",)


def spaced_table(lines: Numbered, source: str) -> Table:
    """The first line is the header."""
    (_, top), *body = [(number, text) for number, text in lines if text.strip(" -=+\t")]
    rows = [(number, words(text)) for number, text in body]
    headers = (words(top), re.split(r"\s{2,}|\t", top.strip()), _titles(words(top)))
    for header in headers:
        if all(len(cells) == len(header) for _, cells in rows):
            return header, rows
    if aligned := _aligned(top, body):
        return aligned
    header = min(headers, key=lambda each: abs(len(each) - len(rows[0][1])))
    number, cells = next(row for row in rows if len(row[1]) != len(header))
    raise InputError(
        f"{source}, row {number}: {len(cells)} values under {len(header)} titles, and the columns"
        ' are not aligned; write - in an empty cell, and put "quotes" around a name with spaces'
    )


def _titles(parts: list[str]) -> list[str]:
    """READY TIME is one title."""
    titles = parts[:1]
    for part in parts[1:]:
        if _SECOND_WORD.fullmatch(part):
            titles[-1] += f" {part}"
        else:
            titles.append(part)
    return titles


def _as_printed(text: str) -> str:
    """With a filler after each character that takes two places."""
    if text.isascii():
        return text.expandtabs()
    widened = (f"{each}\0" if east_asian_width(each) in "WF" else each for each in text)
    return "".join(widened).expandtabs()


def _aligned(top: str, body: Numbered) -> Table | None:
    """Cut where every line has a space."""
    top, texts = _as_printed(top), [_as_printed(text) for _, text in body]
    inked = {at for text in (top, *texts) for at, each in enumerate(text) if each != " "}
    profile = "".join("x" if at in inked else " " for at in range(max(inked) + 1))
    spans: list[tuple[int, int]] = []
    for start, end in (match.span() for match in re.finditer("x+", profile)):
        # A name's second word has no title above it, and a title's has no values below.
        goes_on = spans and not top[start:end].strip()
        if spans and top[start - 2 : start + 1].count(" ") == 1 and top[start - 1] == " ":
            goes_on = not all(
                any(text[a:b].strip() for text in texts) for a, b in (spans[-1], (start, end))
            )
        spans[-1 if goes_on else len(spans) :] = [(spans[-1][0] if goes_on else start, end)]

    def cut(text: str) -> list[str]:
        return [text[start:end].replace("\0", "").strip() for start, end in spans]

    rows = [(number, cut(text)) for (number, _), text in zip(body, texts, strict=True)]
    if len(spans) < 2 or any(_TWO_NUMBERS.match(cell) for _, cells in rows for cell in cells):
        return None
    return cut(top), rows
