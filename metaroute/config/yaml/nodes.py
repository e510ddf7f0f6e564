"""YAML 1.2 text as a tree of nodes, given up as soon as it is too large or too deep."""

from collections.abc import Iterable
from functools import lru_cache
from typing import Any, NamedTuple

import yaml
from ruamel.yaml import YAML, YAMLError
from ruamel.yaml.nodes import ScalarNode

from metaroute.io import limits

DEEPEST = 40
TOO_LARGE = f"too large: the limit is {limits.YAML_VALUES:,} values"

_TAG = "tag:yaml.org,2002:"
_MOST_PARSED_SLOWLY = 20_000  # characters
_RULES = YAML(typ="safe", pure=True)  # PyYAML's are those of YAML 1.1, where 8:00 is 480


class Node(NamedTuple):
    tag: str
    value: Any  # text; or a list of nodes, in which a mapping's keys and values take turns
    line: int
    is_mapping: bool = False

    @property
    def kind(self) -> str:
        return self.tag.removeprefix(_TAG)


class BadYaml(Exception):
    def __init__(self, cause: str, line: int | None = None) -> None:
        super().__init__(cause)
        self.line = line


def compose(text: str) -> Node | None:
    """libyaml is some forty times quicker, but lacks a few forms of 1.2, and explains less."""
    try:
        try:
            return _tree(yaml.parse(text, getattr(yaml, "CBaseLoader", yaml.BaseLoader)))
        except (yaml.YAMLError, UnicodeError):
            if len(text) > _MOST_PARSED_SLOWLY:
                raise
        return _tree(YAML(typ="safe", pure=True).parse(text))
    except (yaml.YAMLError, YAMLError, UnicodeError) as error:
        mark = getattr(error, "problem_mark", None)
        cause = getattr(error, "problem", None) or str(error).splitlines()[0]
        hint = "; indent with spaces, not tabs" if "\\t" in cause else ""
        raise BadYaml(f"not valid YAML: {cause}{hint}", mark and mark.line + 1) from None


def _tree(events: Iterable[Any]) -> Node | None:
    """The two parsers have classes of the same names."""
    documents: list[Node] = []
    open_lists, anchors, count = [documents], dict[str, Node](), 0
    for event in events:
        name, line = type(event).__name__, event.start_mark.line + 1
        if name in ("SequenceEndEvent", "MappingEndEvent"):
            open_lists.pop()
        elif name == "AliasEvent":
            if event.anchor not in anchors:
                raise BadYaml(f"not valid YAML: found undefined alias {event.anchor!r}", line)
            open_lists[-1].append(anchors[event.anchor])
        elif name in ("ScalarEvent", "SequenceStartEvent", "MappingStartEvent"):
            open_lists[-1].append(node := _node(event, name, line))
            anchors[event.anchor] = node
            if name != "ScalarEvent":
                open_lists.append(node.value)
        count += not name.endswith("EndEvent")
        if count > 2 * limits.YAML_VALUES:  # keys are not values
            raise BadYaml(TOO_LARGE)
        if len(open_lists) > DEEPEST + 2:
            raise BadYaml("is nested too deeply", line)
        if len(documents) > 1:
            raise BadYaml("not valid YAML: expected one document, but found another", line)
    return documents[0] if documents else None


def _node(event: Any, name: str, line: int) -> Node:
    tag = "" if event.tag in (None, "!") else str(event.tag)
    if name == "ScalarEvent":
        return Node(tag or _tag_of(event.value, event.implicit[0]), event.value, line)
    is_mapping = name == "MappingStartEvent"
    return Node(tag or _TAG + ("map" if is_mapping else "seq"), [], line, is_mapping)


@lru_cache(maxsize=1024)
def _tag_of(text: str, is_plain: bool) -> str:
    return str(_RULES.resolver.resolve(ScalarNode, text, (is_plain, not is_plain)))


def scalar_value(node: Node) -> Any:
    """Of a number, a truth value or null."""
    construct = getattr(_RULES.constructor, f"construct_yaml_{node.kind}")
    return construct(ScalarNode(node.tag, node.value))
