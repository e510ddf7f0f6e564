"""Where a setting was written: for its error messages, and for its relative paths."""

import os
from pathlib import Path
from typing import NamedTuple

from metaroute.model.errors import InputError


class Origin(NamedTuple):
    label: str  # such as "run.yaml, line 3"
    folder: Path  # that relative paths start from

    def locate(self, path: str | os.PathLike[str]) -> Path:
        if "\0" in str(path):
            raise InputError(f"{self.label}: {path!r} is not a path")
        return Path(os.path.abspath(self.folder / os.path.expanduser(path)))


NOWHERE = Origin("", Path())  # of a default


def here(label: str) -> Origin:
    return Origin(label, Path.cwd())
