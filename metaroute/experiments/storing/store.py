"""The folder of finished runs: one JSON file each, written whole or not at all."""

import json
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from filelock import FileLock, Timeout

from metaroute.experiments.running.jobs import STORE_FORMAT, Record
from metaroute.experiments.storing.digests import digest
from metaroute.io.files import check_room, remove, shown, write_text
from metaroute.io.folders import finish_saving, prepare_folder
from metaroute.model.errors import InputError, refuse

STORE_FOLDER = "metaroute-store"


class Store:
    def __init__(self, folder: Path) -> None:
        self.folder, self._root = folder, folder / STORE_FOLDER

    @contextmanager
    def locked(self) -> Iterator[None]:
        """The system frees the lock when its holder dies, however it dies."""
        prepare_folder(self.folder)
        prepare_folder(self._root)
        lock = FileLock(self._root / "lock")
        try:
            lock.acquire(timeout=0)
        except Timeout:
            raise InputError(
                f"{shown(self.folder)}: is in use: another metaroute is running there and holds its"
                " lock"
            ) from None
        except OSError as error:
            raise InputError(f"{shown(self.folder)}: cannot be locked: {error.strerror}") from error
        try:
            for leftover in self._root.rglob(".*.partial.json"):
                remove(leftover)
            finish_saving(self.folder)
            yield
        finally:
            lock.release()

    def claim(self, names: Sequence[str]) -> None:
        """Reserve output files, refusing any that is there already and is not ours."""
        ours = self.claimed()
        refuse(
            f"{shown(self.folder / name)}: exists and was not written by this experiment; move it,"
            " or choose another folder"
            for name in names
            if name not in ours and (self.folder / name).exists()
        )
        for name in names:
            check_room(self.folder / name)
        if not set(names) <= set(ours):
            self.write("outputs", {"names": sorted({*ours, *names})})

    def claimed(self) -> list[str]:
        return (self.read("outputs") or {}).get("names", [])

    def discard(self, names: Sequence[str]) -> None:
        """Remove claimed outputs that an earlier report made and this one does not."""
        for name in names:
            if ".." not in Path(name).parts:
                remove(self.folder / name)

    def write(self, name: str, content: Record) -> None:
        write_text(
            self._root / f"{name}.json",
            json.dumps({"format": STORE_FORMAT, **content}, separators=(",", ":")),
        )

    def forget(self, name: str) -> None:
        remove(self._root / f"{name}.json")

    def read(self, name: str) -> Record | None:
        """None if it is missing or damaged: either way it must be made again."""
        path = self._root / f"{name}.json"
        try:
            content: Any = json.loads(path.read_bytes())
        except (FileNotFoundError, NotADirectoryError, ValueError):
            return None
        except OSError as error:
            raise InputError(f"{shown(path)}: cannot be read: {error.strerror}") from error
        if not isinstance(content, dict) or "format" not in content:
            return None
        if content["format"] != STORE_FORMAT:
            raise InputError(
                f"{shown(path)}: has format {content['format']}, from a newer metaroute; upgrade to"
                " open it"
            )
        return content


def run_name(key: str, seed: int) -> str:
    return f"runs/{key}-{seed}"


def recosting_name(record: Record, model_key: str) -> str:
    """By the plan, since a run on a time budget that is made again may find another."""
    return f"recosted/{digest(record['key'], record['plan'], model_key)}"
