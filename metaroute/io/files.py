"""The one place where files are read and written."""

import logging
import os
import time
import uuid
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from itertools import count
from pathlib import Path
from typing import NamedTuple

from metaroute.io import limits
from metaroute.model.errors import InputError

_PAUSES = (0.05, 0.25, 0.0)  # seconds, after each try
_diverted: dict[Path, Path] = {}


def read_bytes(path: Path, most: int = limits.FILE_BYTES) -> bytes:
    try:
        too_large = path.stat().st_size > most
        with path.open("rb") as file:
            content = b"" if too_large else file.read(most + 1)  # a pipe has no size
    except OSError as error:
        raise InputError(f"{shown(path)}: cannot be read: {error.strerror}") from error
    if too_large or len(content) > most:
        raise InputError(f"{shown(path)}: too large: the limit is {most // 2**20} MB")
    return content


class Stage(NamedTuple):
    """Where the changes to a folder wait until all are ready; see `folders`."""

    folder: Path
    root: Path

    @property
    def new(self) -> Path:
        return self.root / "new"

    @property
    def removed(self) -> Path:
        """It holds an empty file for each that is to go."""
        return self.root / "removed"


_stage: ContextVar[Stage | None] = ContextVar("stage", default=None)


@contextmanager
def staged_in(stage: Stage) -> Iterator[None]:
    token = _stage.set(stage)
    try:
        yield
    finally:
        _stage.reset(token)


def _stage_for(path: Path) -> Stage | None:
    stage = _stage.get()
    return stage if stage and path.is_relative_to(stage.folder) else None


@contextmanager
def failing_as(path: Path) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        raise InputError(f"{shown(path)}: cannot be written: {error.strerror or error}") from error


def check_room(path: Path) -> None:
    """Refuse a path at which no file can be."""
    with failing_as(path):
        if path.is_dir():
            raise OSError("it is a folder")
        if blocking := next(filter(Path.is_file, path.parents), None):
            raise OSError(f"{shown(blocking)} is a file, and not a folder")


@contextmanager
def writing(path: Path) -> Iterator[Path]:
    """A temporary path that replaces `path` only once it is whole."""
    check_room(path)
    target = path
    if stage := _stage_for(path):
        target = stage.new / path.relative_to(stage.folder)
    temporary = target.with_name(f".{uuid.uuid4().hex[:12]}.partial{path.suffix}")
    with failing_as(path):
        target.parent.mkdir(parents=True, exist_ok=True)
        try:
            yield temporary
            with temporary.open("rb+") as file:
                os.fsync(file.fileno())
            put_in_place(temporary, target)
        finally:
            temporary.unlink(missing_ok=True)


def put_in_place(temporary: Path, path: Path) -> None:
    """Windows refuses to replace a file that Excel has open, or that a scanner is reading."""
    _diverted.pop(path, None)
    for pause in _PAUSES:
        try:
            temporary.replace(path)
            return
        except PermissionError as error:
            refusal = error
            time.sleep(pause)
    if not path.is_file():
        raise refusal
    names = (path.with_stem(f"{path.stem}.new{number}") for number in count(1))
    _diverted[path] = temporary.replace(next(name for name in names if not name.exists()))
    logging.getLogger("metaroute").warning(
        f"{shown(path)} is open in another program, so it still holds its old content; the new is"
        f" in {_diverted[path].name}"
    )


def where_written(path: Path) -> Path:
    return _diverted.get(path, path)


def write_bytes(path: Path, content: bytes) -> None:
    with writing(path) as temporary:
        temporary.write_bytes(content)


def write_text(path: Path, text: str, encoding: str = "utf-8") -> None:
    write_bytes(path, text.encode(encoding, errors="replace"))


def remove(path: Path) -> None:
    if not path.is_file():
        return
    with failing_as(path):
        if stage := _stage_for(path):
            marker = stage.removed / path.relative_to(stage.folder)
            marker.parent.mkdir(parents=True, exist_ok=True)
            marker.touch()
            return
        try:
            path.unlink()
        except PermissionError:
            logging.getLogger("metaroute").warning(
                f"{shown(path)} is out of date, but stays, since it is open in another program"
            )


def set_aside(path: Path) -> None:
    """Keep a file that is about to be replaced, as NAME.old1 or the next free such name."""
    if path.is_file():
        names = (path.with_name(f"{path.name}.old{number}") for number in count(1))
        with writing(next(name for name in names if not name.exists())) as copy:
            copy.write_bytes(path.read_bytes())


def retire(path: Path) -> None:
    """Set aside a file that nothing replaces, so that nobody takes it for a current one."""
    set_aside(path)
    remove(path)


def shown(path: Path) -> str:
    """A path as short as the working folder allows."""
    return str(path.relative_to(Path.cwd()) if path.is_relative_to(Path.cwd()) else path)


def bundled_folder(name: str) -> Path:
    """`configs` or `plugins`: inside the package when installed, beside it in a checkout."""
    package = Path(__file__).resolve().parent.parent
    return package / name if (package / name).is_dir() else package.parent / name
