"""Changing several files of a folder together: all of them, or none.

The new files first go into a *stage*, a folder inside the one that is saved. Once all are whole, a
marker says that the stage is ready, and they move into place. If the program dies before the
marker, the folder is as it was. If it dies later, whoever opens the folder next finishes the moves.
"""

import errno
import os
import shutil
import sys
import tempfile
import time
import uuid
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import BinaryIO

from metaroute.io import files
from metaroute.io.files import Stage, shown
from metaroute.model.errors import InputError

_STAGE_PREFIX, _READY = "metaroute-saving-", "ready"
_PROBE_BYTES = 4096
_LONGEST_SAVE = 3600  # seconds; a younger stage may be that of another program at work


def prepare_folder(folder: Path, names: Iterable[str] = ()) -> None:
    """Fail now, rather than after a long search, if files of these names cannot be saved there."""
    try:
        folder.mkdir(parents=True, exist_ok=True)
        with _probe_in(folder) as probe:
            probe.write(bytes(_PROBE_BYTES))
    except OSError as error:
        cause = "it is a file" if folder.is_file() else error.strerror
        raise InputError(f"{shown(folder)}: cannot be the output folder: {cause}") from error
    for name in names:
        files.check_room(folder / name)


def _probe_in(folder: Path) -> BinaryIO:
    """A file that leaves no trace. On Windows, `tempfile` tries a read-only folder for hours."""
    if sys.platform != "win32":
        return tempfile.TemporaryFile(dir=folder)
    flags = os.O_CREAT | os.O_WRONLY | os.O_TEMPORARY
    return open(os.open(folder / f".{uuid.uuid4().hex[:12]}.partial", flags), "wb")


@contextmanager
def saving(folder: Path) -> Iterator[None]:
    """All that the block writes or removes in the folder takes effect at its end, together."""
    prepare_folder(folder)
    finish_saving(folder)
    _clear_abandoned_stages(folder)
    stage = Stage(folder, folder / f"{_STAGE_PREFIX}{uuid.uuid4().hex[:8]}")
    try:
        with files.staged_in(stage):
            yield
        files.write_bytes(stage.root / _READY, b"")
    except BaseException:
        if not (stage.root / _READY).exists():
            shutil.rmtree(stage.root, ignore_errors=True)
        raise
    try:
        _move_into_place(stage)
    except KeyboardInterrupt:  # the rest takes no time
        _move_into_place(stage)
        raise


def finish_saving(folder: Path) -> None:
    """Call it before reading a folder: a save may have been cut short."""
    for marker in list(folder.glob(f"{_STAGE_PREFIX}*/{_READY}")):
        _move_into_place(Stage(folder, marker.parent))


def _clear_abandoned_stages(folder: Path) -> None:
    for root in list(folder.glob(f"{_STAGE_PREFIX}*")):
        with suppress(OSError):
            if time.time() - root.stat().st_mtime > _LONGEST_SAVE:
                shutil.rmtree(root)


def _move_into_place(stage: Stage) -> None:
    for name in _names_in(stage.new):
        with files.failing_as(stage.folder / name):
            _move(stage.new / name, stage.folder / name)
    for name in _names_in(stage.removed):
        files.remove(stage.folder / name)
    with files.failing_as(stage.folder):
        (stage.root / _READY).unlink(missing_ok=True)
    shutil.rmtree(stage.root, ignore_errors=True)


def _move(source: Path, target: Path) -> None:
    target.parent.mkdir(parents=True, exist_ok=True)
    try:
        files.put_in_place(source, target)
    except OSError as error:
        if error.errno == errno.EXDEV:  # a subfolder is a link to another disk
            files.write_bytes(target, source.read_bytes())
        elif source.exists():  # or else a program that opened the folder has just moved it
            raise


def _names_in(folder: Path) -> list[Path]:
    paths = (Path(parent, name) for parent, _, names in os.walk(folder) for name in names)
    return sorted(each.relative_to(folder) for each in paths)
