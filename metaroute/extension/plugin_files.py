"""Running a plugin's file or module, and again once anything that it drew on has changed."""

import hashlib
import importlib
import sys
import traceback
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from types import CodeType, ModuleType

from metaroute.extension.component import FILE_MODULE_PREFIX, Catalogue, collecting
from metaroute.extension.copying import keep_source
from metaroute.extension.fingerprint import DYNAMIC_NAMES, codes_in, environment, names_in
from metaroute.extension.reads import changed, forget_reads, reads_of, watch_reads
from metaroute.extension.user_code import (
    imported_digest,
    imports_in,
    is_edited,
    run_again,
    source_file,
    with_imports,
)
from metaroute.io.files import shown
from metaroute.io.text import decode
from metaroute.model.errors import PluginError


@dataclass(frozen=True)
class PluginFile:
    path: str
    content: bytes
    code: CodeType
    module: ModuleType
    catalogue: Catalogue
    inputs: tuple[dict[str, str], ...]  # as `_inputs` gave them when it ran
    is_self_contained: bool  # so its content alone decides what it defines


_by_module: dict[str, PluginFile] = {}


def plugin_file_of(module_name: str) -> PluginFile | None:
    return _by_module.get(module_name)


def run_plugin_file(path: str, content: bytes) -> PluginFile:
    watch_reads()
    name = FILE_MODULE_PREFIX + hashlib.sha256(path.encode() + content).hexdigest()[:12]
    with loading("the plugin", path):
        refresh(imports_in(content))
    known = _by_module.get(name)
    if not known or known.inputs != _inputs(content, known.code) or changed(reads_of([path])):
        forget_reads([path])
        _by_module[name] = _run(name, path, content)
    return _by_module[name]


def _run(name: str, path: str, content: bytes) -> PluginFile:
    module = sys.modules[name] = ModuleType(name)
    module.__file__, source = path, decode(content, path).text
    keep_source(path, source.splitlines(keepends=True))
    with collecting() as catalogue, loading("the plugin", path):
        exec(code := compile(source, path, "exec"), vars(module))
    inputs = _inputs(content, code)
    is_dynamic = bool({*DYNAMIC_NAMES, "argv"} & names_in(code)) or "__main__" in imports_in(
        content
    )
    is_open = is_dynamic or any(inputs) or bool(reads_of([path]))
    return PluginFile(path, content, code, module, catalogue, inputs, not is_open)


def _inputs(content: bytes, code: CodeType) -> tuple[dict[str, str], ...]:
    """The user's modules that it imports, and the variables of the environment that it names."""
    texts = {each for inner in codes_in(code) for each in inner.co_consts if isinstance(each, str)}
    modules = {name: imported_digest(name) for name in with_imports(imports_in(content))}
    return modules, environment(names_in(code), texts)


def import_afresh(name: str) -> ModuleType:
    watch_reads()
    refresh([name])
    module = importlib.import_module(name)
    for each in with_imports([name]):
        imported_digest(each)  # from now on, an edit shows
    return module


def refresh(names: Iterable[str]) -> None:
    """If any of these modules, their imports or their data has been edited, run them all again."""
    modules = [name for name in with_imports(names) if name in sys.modules]
    files = [source_file(name) or "" for name in modules]
    if any(map(is_edited, modules)) or changed(reads_of(files)):
        forget_reads(files)
        for name in modules:
            run_again(name)


@contextmanager
def loading(what: str, path: str | None = None) -> Iterator[None]:
    try:
        yield
    except (Exception, SystemExit) as error:
        frames = [
            frame for frame in traceback.extract_tb(error.__traceback__) if frame.filename == path
        ]
        line = frames[-1].lineno if frames else getattr(error, "lineno", None)
        if isinstance(error, PluginError) and (not path or str(error).startswith(path)):
            raise
        where = f"{shown(Path(path))}{f', line {line}' if line else ''}: " if path else ""
        raise PluginError(
            f"{where}{what} failed to load: {type(error).__name__}: {error}"
        ) from error
