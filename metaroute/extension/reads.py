"""The data files that plugins read, as Python's audit events show them."""

import os
import sys
import threading
from collections.abc import Iterable, Mapping
from functools import cache
from types import FrameType
from typing import Any

from metaroute.extension.user_code import file_digest, is_library, is_ours

Digests = dict[str, str]  # by path

_NO_DATA = ("/proc/", "/sys/", "/dev/")
_by_source: dict[str, Digests] = {}  # as each file was when that source's code last read it
_written: set[str] = set()  # a plugin's own log or cache is none of its inputs
_hashing = threading.local()


@cache
def watch_reads() -> None:
    """A hook cannot be removed, so only a process with a plugin gets it."""
    sys.addaudithook(_on_event)


def reads_of(sources: Iterable[str]) -> Digests:
    """What the code in these files has read while we ran it."""
    reads = (each for source in sources for each in list(_by_source.get(source, {}).items()))
    return {path: digest for path, digest in reads if os.path.abspath(path) not in _written}


def changed(reads: Mapping[str, str]) -> list[str]:
    return [path for path, digest in reads.items() if file_digest(path) != digest]


def forget_reads(sources: Iterable[str]) -> None:
    for source in sources:
        _by_source.pop(source, None)


def forget_changed(sources: Iterable[str]) -> None:
    for reads in (_by_source.get(source, {}) for source in sources):
        for path in changed(reads):
            del reads[path]


def _on_event(event: str, arguments: tuple[Any, ...]) -> None:
    if event not in ("open", "sqlite3.connect") or getattr(_hashing, "is_busy", False):
        return
    if not isinstance(arguments[0], str | bytes | os.PathLike):
        return
    path, sources = os.fsdecode(arguments[0]), _plugin_sources(sys._getframe().f_back)
    if not sources or path.startswith(_NO_DATA) or is_library(path):
        return
    if event == "open" and arguments[2] & (os.O_WRONLY | os.O_RDWR):
        _written.add(os.path.abspath(path))
    elif os.path.isfile(path) or not os.path.exists(path):  # a missing file may appear
        _hashing.is_busy = True
        try:
            digest = file_digest(path)
        finally:
            _hashing.is_busy = False
        for source in sources:
            _by_source.setdefault(source, {})[path] = digest


def _plugin_sources(frame: FrameType | None) -> list[str]:
    """The user's files on the stack, up to where we called them. None if we did not."""
    sources = list[str]()
    while frame:
        file, name = frame.f_code.co_filename, frame.f_code.co_name
        if is_ours(file):
            return sources
        if not is_library(file):
            sources.append(file)
        elif not sources and (name == "<module>" or "importlib" in file):
            break  # an import, or a library that sets itself up
        frame = frame.f_back
    return []
