"""Kernels' machine code on disk. Whatever is wrong with a file or folder costs only a compile.

numba's own cache misses a change to a callee in another file, trusts damaged files, and ends the
program when it cannot write.
"""

import hashlib
import logging
import os
import pickle
import re
import shutil
import sys
import time
import uuid
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import Any

import numba

from metaroute.kernels.compiler.fallback import CACHING, require

_config: Any = numba.config  # its attributes are made at run time
_CHECKSUM_BYTES = 32
# Other versions' folders may belong to another environment that is still in use.
_OTHERS_KEPT, _SECONDS_KEPT = 3, 14 * 24 * 3600


def _sources_digest() -> str:
    paths = sorted(Path(__file__).parents[1].rglob("*.py"))
    setting = f"{_config.BOUNDSCHECK} {numba.__version__} {sys.implementation.cache_tag}"
    return hashlib.sha256(b"".join(map(Path.read_bytes, paths)) + setting.encode()).hexdigest()[:16]


_SOURCES = _sources_digest()  # now, while the files are what was imported


@cache
def _folder() -> Path:
    """The first that can be written to or is filled already; else the one that was wanted."""
    user_cache = os.environ.get("XDG_CACHE_HOME") or os.path.expanduser("~/.cache")
    roots = (_config.CACHE_DIR, user_cache, Path(__file__).with_name("__pycache__"))
    folders = [Path(root, "metaroute", _SOURCES) for root in roots if root]
    for folder in folders:
        with suppress(OSError):
            folder.mkdir(parents=True, exist_ok=True)
            if os.access(folder, os.W_OK) or any(folder.iterdir()):
                _prune_beside(folder)
                return folder
    return folders[0]


def _prune_beside(folder: Path) -> None:
    """Mark it as used, and delete all but the few others that were used lately."""
    with suppress(OSError):
        os.utime(folder)
        others = [
            (each.stat().st_mtime, each)
            for each in folder.parent.iterdir()
            if each != folder and re.fullmatch("[0-9a-f]{16}", each.name)
        ]
        for rank, (used, other) in enumerate(sorted(others, reverse=True)):
            if rank >= _OTHERS_KEPT or used < time.time() - _SECONDS_KEPT:
                shutil.rmtree(other, ignore_errors=True)


@cache
def _warn_once(cause: str) -> None:
    logging.getLogger("metaroute").warning(
        f"The kernels cannot be kept in {_folder()} ({cause}), so each run compiles them again."
        " NUMBA_CACHE_DIR names another folder."
    )


def keep_on_disk(dispatcher: Any) -> None:
    with CACHING.tried():
        require(dispatcher, "_cache")
        require(dispatcher._cache, "load_overload", "save_overload")
        dispatcher._cache = _KernelCache(dispatcher.py_func, dispatcher._cache)


class _KernelCache:
    def __init__(self, function: Any, no_cache: Any) -> None:
        self._name, self._no_cache = f"{function.__module__}.{function.__qualname__}", no_cache

    def __getattr__(self, name: str) -> Any:
        return getattr(self._no_cache, name)

    def load_overload(self, *request: Any, **options: Any) -> Any:
        with CACHING.tried():
            return self._load(*request, **options) if CACHING.fits else None
        return None

    def save_overload(self, *request: Any, **options: Any) -> None:
        with CACHING.tried():
            if CACHING.fits:
                self._save(*request, **options)

    def _path(self, signature: Any, codegen: Any) -> Path:
        variant = f"{tuple(map(str, signature))} {codegen.magic_tuple()}"
        return _folder() / f"{self._name}-{hashlib.sha256(variant.encode()).hexdigest()[:16]}"

    def _load(self, signature: Any, context: Any) -> Any:
        from numba.core.compiler import CompileResult

        context.refresh()
        try:
            content = self._path(signature, context.codegen()).read_bytes()
        except OSError:
            return None
        checksum, code = content[:_CHECKSUM_BYTES], content[_CHECKSUM_BYTES:]
        if hashlib.sha256(code).digest() != checksum:
            return None
        return CompileResult._rebuild(context, *pickle.loads(code))

    def _save(self, signature: Any, compiled: Any) -> None:
        from numba.core.serialize import dumps

        path, code = self._path(signature, compiled.codegen), dumps(compiled._reduce())
        partial = path.with_name(f".{uuid.uuid4().hex}")
        try:
            path.parent.mkdir(parents=True, exist_ok=True)
            partial.write_bytes(hashlib.sha256(code).digest() + code)
            partial.replace(path)
        except OSError as error:
            _warn_once(error.strerror)
            with suppress(OSError):
                partial.unlink()
