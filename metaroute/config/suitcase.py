"""Copies of the files that a config names, so that its folder can be moved to another machine."""

import os
from collections.abc import Iterable
from pathlib import Path
from typing import Any

from metaroute.config.yaml.layers import MATRIX_KEYS
from metaroute.config.yaml.text import dump_yaml
from metaroute.extension.reads import reads_of
from metaroute.extension.user_code import imports_in, source_file, with_imports
from metaroute.io.files import bundled_folder, read_bytes, write_bytes
from metaroute.io.grids.frames import Frame, frame_of

INPUTS = "inputs"
_MODULES = "modules"
_FINDER = '''"""Lets Python find the modules that the other plugins import."""

import sys
from pathlib import Path

sys.path.append(str(Path(__file__).parent / "modules"))
'''


class Suitcase:
    """`files` are by their paths from the folder."""

    def __init__(self) -> None:
        self.files: dict[str, bytes] = {}
        self._places: dict[Path, str] = {}

    def add(self, name: str, content: bytes) -> str:
        """Under `inputs`; if another file has that name, in a numbered folder there."""
        path, number = f"{INPUTS}/{name}", 1
        while self.files.setdefault(path, content) != content:
            path = f"{INPUTS}/{(number := number + 1)}/{name}"
        return path

    def carry(self, path: Path) -> str:
        """A bundled plugin goes by its name, and a file that is gone keeps its path."""
        if path.parent == bundled_folder("plugins"):
            return path.stem
        if path not in self._places and path.is_file():
            self._places[path] = self.add(path.name, read_bytes(path))
        return self._places.get(path, str(path))

    def carry_imports(self, plugins: Iterable[str]) -> list[str]:
        """What these plugins import or have read. Returns any plugin that must load before them."""
        files = [each for each in plugins if os.path.isabs(each) and os.path.isfile(each)]
        named = [each for each in plugins if not os.path.isabs(each)]
        modules = with_imports(
            [*named, *(x for f in files for x in imports_in(read_bytes(Path(f))))]
        )
        copies = {file: self.carry(Path(file)) for file in files}
        for name in modules:
            source = Path(source_file(name) or "")
            within = source.parts[-name.count(".") - 1 - (source.stem == "__init__") :]
            copies[str(source)] = f"{INPUTS}/{_MODULES}/{'/'.join(within)}"
            self.files[copies[str(source)]] = read_bytes(source)
        for original, copy in copies.items():
            self._carry_data(original, copy)
        return [self.add("find_modules.py", _FINDER.encode())] if modules else []

    def _carry_data(self, source: str, copy: str) -> None:
        """It keeps its place: from the working folder, or beside the code that reads it."""
        for path in filter(Path.is_file, map(Path, reads_of([source]))):
            if path.is_relative_to(Path(source).parent):
                place = Path(copy).parent / path.relative_to(Path(source).parent)
                self.files[place.as_posix()] = read_bytes(path)
            elif not path.is_absolute() and ".." not in path.parts:
                self.files[path.as_posix()] = read_bytes(path)

    def add_config(self, name: str, config: dict[str, Any]) -> None:
        """Any matrix that it holds as an array becomes a file beside it."""
        travel = dict(config.get("travel", {}))
        for key in travel.keys() & MATRIX_KEYS:
            if isinstance(frame := frame_of(travel[key], key), Frame):
                travel[key] = f"travel-{key}.csv"
                self.files[travel[key]] = frame.as_csv().encode()
        self.files[name] = dump_yaml(config | {"travel": travel} if travel else config).encode()

    def write(self, folder: Path) -> None:
        for name, content in self.files.items():
            if not ((folder / name).is_file() and read_bytes(folder / name) == content):
                write_bytes(folder / name, content)
