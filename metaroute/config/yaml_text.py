"""Reading YAML into layers, within limits and without running tags; and writing it."""

import re
from functools import lru_cache
from io import StringIO
from pathlib import Path
from typing import Any

from ruamel.yaml import YAML, YAMLError
from ruamel.yaml.nodes import MappingNode, Node, ScalarNode

from metaroute.config.layers import MATRIX_KEYS, Origin, Section, here
from metaroute.io import limits
from metaroute.io.files import read_bytes, shown
from metaroute.io.frames import Frame, frame_of
from metaroute.io.text import decode
from metaroute.model.errors import InputError

_DEEPEST = 40
_MOST_CACHED = 20_000  # characters
_TAG = "tag:yaml.org,2002:"
_KINDS = ("map", "seq", "str", "int", "float", "bool", "null", "timestamp", "value", "merge")
# Their values are names: 007 is not the number 7.
_ID_KEYS = ("depot", "ends_at", "skills", "sheet")


def parse_assignment(assignment: str) -> tuple[str, Any]:
    """KEY=VALUE, with the value in YAML."""
    key, equals, text = assignment.partition("=")
    if not equals or not key.strip():
        raise InputError(f"--set {assignment}: expected KEY=VALUE, such as algorithm.population=50")
    origin = here(f"--set {key}")
    return key.strip(), _Reader(text, origin, numbered=False).read(key.strip().split(".")[-1])


def parse_assignments(assignments: list[str] | None) -> dict[str, Any]:
    """In the order of each key's last mention, since later wins."""
    overrides: dict[str, Any] = {}
    for key, value in map(parse_assignment, assignments or ()):
        overrides.pop(key, None)
        overrides[key] = value
    return overrides


def load_yaml(path: Path) -> Section:
    text = decode(read_bytes(path, limits.YAML_BYTES), shown(path)).text
    layer = _Reader(text, Origin(shown(path), path.parent), numbered=True).read()
    if layer is None:
        return Section()
    if not isinstance(layer, Section):
        raise InputError(f"{shown(path)}: expected YAML settings of the form 'key: value'")
    return layer


def dump_yaml(data: Any) -> str:
    yaml, text = YAML(typ="safe", pure=True), StringIO()
    yaml.default_flow_style, yaml.width = None, 100
    yaml.representer.sort_base_mapping_type_on_output = False
    yaml.representer.ignore_aliases = lambda _: True
    yaml.dump(data, text)
    return text.getvalue()


def config_files(name: str, config: dict[str, Any]) -> dict[str, str]:
    """A config's text by file name, and beside it any matrix that it holds as an array."""
    travel, files = dict(config.get("travel", {})), {}
    for key in travel.keys() & MATRIX_KEYS:
        if isinstance(frame := frame_of(travel[key], key), Frame):
            travel[key] = f"travel-{key}.csv"
            files[travel[key]] = frame.as_csv()
    return {name: dump_yaml(config | {"travel": travel} if travel else config), **files}


def _values_at_a_glance(text: str) -> int:
    """About how many there are: the parser would take many seconds to count them."""
    bare = re.sub(
        r"""(?m)"[^"\n]*"|'[^'\n]*'|(?:^|(?<=\s))#.*""", lambda m: "x" * (m[0][0] != "#"), text
    )
    items = re.findall(r"[\[{]|-(?= +(?:- |\w+: ))|(?:[^\s,\[\]{}-]|-(?! ))[^\n,\[\]{}]*", bare)
    return len(items) - len(re.findall(r": +[\[{]", bare))


@lru_cache(maxsize=64)
def _composed(text: str) -> Node | None:
    """An experiment reads the same few presets for every cell."""
    return YAML(typ="safe", pure=True).compose(text)


class _Reader:
    """Builds values from YAML 1.2 nodes itself, so no tag runs code and aliases are counted."""

    def __init__(self, text: str, origin: Origin, numbered: bool) -> None:
        self.text, self.origin, self.numbered = text, origin, numbered
        self.yaml = YAML(typ="safe", pure=True)
        self.values = 0

    def read(self, key: str = "") -> Any:
        # Under an older version 8:00 would be 480, and the parser refuses a newer one.
        text = re.sub(r"(?m)^%YAML[ \t].*", "", self.text.replace("\xa0", " "))
        if _values_at_a_glance(text) > limits.YAML_VALUES:
            raise InputError(
                f"{self.origin.label}: too large: the limit is {limits.YAML_VALUES:,} values"
            )
        try:
            node = _composed(text) if len(text) < _MOST_CACHED else self.yaml.compose(text)
            return None if node is None else self._value(node, key, 0)
        except YAMLError as error:
            mark = getattr(error, "problem_mark", None)
            cause = getattr(error, "problem", None) or str(error).splitlines()[0]
            hint = "; indent with spaces, not tabs" if "\\t" in cause else ""
            raise InputError(f"{self._at(mark).label}: not valid YAML: {cause}{hint}") from None
        except RecursionError:
            raise InputError(f"{self.origin.label}: is nested too deeply") from None

    def _at(self, mark: Any) -> Origin:
        if not self.numbered or mark is None:
            return self.origin
        return Origin(f"{self.origin.label}, line {mark.line + 1}", self.origin.folder)

    def _value(self, node: Node, key: str, depth: int) -> Any:
        self.values += 1
        where = self._at(node.start_mark).label
        if depth > _DEEPEST:
            raise InputError(
                f"{where}: is nested too deeply, or has aliases that expand without end"
            )
        if self.values > limits.YAML_VALUES:
            raise InputError(
                f"{where}: too large: the limit is {limits.YAML_VALUES:,} values, with aliases"
                " written out"
            )
        kind = str(node.tag).removeprefix(_TAG)
        if kind not in _KINDS:
            raise InputError(f"{where}: the tag {node.tag} is not allowed")
        if isinstance(node, MappingNode):
            return self._section(node, depth)
        if not isinstance(node, ScalarNode):
            return [self._value(item, key, depth + 1) for item in node.value]
        if kind == "null" or (kind in ("int", "float", "bool") and key not in _ID_KEYS):
            try:
                return self.yaml.constructor.construct_object(node)
            except (ValueError, KeyError):
                raise InputError(f"{where}: '{node.value[:30]}' is not a valid {kind}") from None
        return node.value

    def _section(self, node: MappingNode, depth: int) -> Section:
        section, written = Section(), set()
        for key_node, value_node in node.value:
            key, origin = key_node.value, self._at(key_node.start_mark)
            if not isinstance(key, str):
                raise InputError(f"{origin.label}: a key must be a name")
            if key in written:
                raise InputError(f"{origin.label}: duplicate key '{key}'")
            written.add(key)
            value = self._value(value_node, key, depth + 1)
            if key != "<<":
                section.put(key, value, origin)
                continue
            for merged in value if isinstance(value, list) else [value]:
                if not isinstance(merged, Section):
                    raise InputError(f"{origin.label}: << merges mappings only")
                for name in [name for name in merged if name not in section]:
                    section.put(name, merged[name], merged.origins[name])
        return section
