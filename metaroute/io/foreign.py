"""Formats that we know and do not read."""

import re

_NUMBER = r"[-+]?\d[\d.]*"
_ROW_OF_NINE = rf"\s*({_NUMBER}[ \t]+){{8}}{_NUMBER}[ \t]*\n"
_FORMATS = {
    r'\s*(\{\s*["}]|\[\s*[{\["])': "is JSON, which is not read; save its places as a table",
    r"\s*<[?!a-zA-Z]": "is XML or HTML, which is not read; save its places as a table",
    rf"\s*({_NUMBER}[ \t]+){{1,2}}{_NUMBER}\s*\n({_ROW_OF_NINE}){{2}}": (
        "is in Li and Lim's format, whose paired pickups and deliveries are not modelled"
    ),
}


def foreign_format(head: str) -> str | None:
    """Why a file that starts so is refused, if it is in one of them."""
    return next((cause for start, cause in _FORMATS.items() if re.match(start, head + "\n")), None)
