"""YAML as people type it, within limits."""

import re
from collections.abc import Hashable
from typing import Any, ClassVar

import yaml

from mgenv.errors import InputError

MAX_DEPTH = 20
MAX_ALIASED_NODES = 10_000

_TAG = "tag:yaml.org,2002:"
# YAML 1.2's plain scalars. YAML 1.1 reads 1e6 as text, 010 as 8, 1:30 as 90 and `no` as false.
_SCALARS = {
    "null": r"~|null|Null|NULL|",
    "bool": r"true|True|TRUE|false|False|FALSE",
    "int": r"[-+]?[0-9][0-9_]{0,99}",
    "float": r"[-+]?(\.[0-9]+|[0-9][0-9_]*(\.[0-9]*)?)([eE][-+]?[0-9]+)?"
    r"|[-+]?\.(inf|Inf|INF)|\.(nan|NaN|NAN)",
    "merge": r"<<",
}
_QUOTED_WINDOWS_PATH = re.compile(r'"(?=[^"\n]{0,500}\\)[^"\n]{1,500}\.[A-Za-z]{3,7}"')
_FastLoader: Any = getattr(yaml, "CSafeLoader", yaml.SafeLoader)


class _Loader(_FastLoader):
    yaml_implicit_resolvers: ClassVar[dict[Any, Any]] = {
        None: [(_TAG + tag, re.compile(f"(?:{form})$")) for tag, form in _SCALARS.items()]
    }

    def construct_mapping(self, node: yaml.MappingNode, deep: bool = False) -> dict[Hashable, Any]:
        lines: dict[str, int] = {}
        for key, _ in node.value:
            if not isinstance(key, yaml.ScalarNode):
                raise _problem("expected a name as the key", key.start_mark)
            if key.value in lines:
                message = f"the key {key.value} is already given on line {lines[key.value]}"
                raise _problem(message, key.start_mark)
            lines[key.value] = key.start_mark.line + 1
        return {str(key): value for key, value in super().construct_mapping(node, deep).items()}


_Loader.add_constructor(_TAG + "int", lambda _, node: int(node.value.replace("_", "")))


def parse_yaml(text: str, origin: str) -> Any:
    """The data in `text`. An error names `origin` and the line."""
    text = _QUOTED_WINDOWS_PATH.sub(_with_forward_slashes, text.replace("\xa0", " "))
    try:
        _check_size(text)
        return yaml.load(text, _Loader)
    except yaml.MarkedYAMLError as error:
        raise InputError(f"{origin}: {_describe(error, text)}") from None
    except (yaml.YAMLError, ValueError) as error:
        raise InputError(f"{origin}: not valid YAML: {str(error).splitlines()[0]}") from None


def _with_forward_slashes(path: re.Match[str]) -> str:
    """Between double quotes, YAML would read the \\n of data\\new.csv as a line break."""
    if re.search(r"\\(x[0-9A-F]{2}|u[0-9A-F]{4})", path[0]):
        return path[0]
    return path[0].replace("\\\\", "/").replace("\\", "/")


def _check_size(text: str) -> None:
    """Refuse deep nesting, and aliases that multiply, before anything is built."""
    sizes: dict[str | None, int] = {}
    opened: list[tuple[str | None, int]] = []
    nodes = aliased = 0
    for event in yaml.parse(text, _Loader):
        nodes += 1
        if isinstance(event, yaml.CollectionStartEvent):
            opened.append((event.anchor, nodes))
            sizes[event.anchor] = MAX_ALIASED_NODES + 1  # an alias inside itself has no end
        elif isinstance(event, yaml.CollectionEndEvent):
            anchor, first = opened.pop()
            sizes[anchor] = nodes - first
        elif isinstance(event, yaml.AliasEvent):
            nodes += sizes.get(event.anchor, 1)
            aliased += sizes.get(event.anchor, 1)
        if len(opened) > MAX_DEPTH:
            raise _problem(f"nested deeper than the limit of {MAX_DEPTH}", event.start_mark)
        if aliased > MAX_ALIASED_NODES:
            message = f"aliases stand for more than the limit of {MAX_ALIASED_NODES:,} items"
            raise _problem(message, event.start_mark)


def _problem(message: str, mark: Any) -> yaml.MarkedYAMLError:
    return yaml.MarkedYAMLError(problem=message, problem_mark=mark)


def _describe(error: yaml.MarkedYAMLError, text: str) -> str:
    number = error.problem_mark.line if error.problem_mark else 0
    line = "".join(text.splitlines()[number : number + 1])
    if re.match(r" *\t", line):
        return f"line {number + 1}: indent with spaces, not tabs"
    begun = f" ({error.context} from line {mark.line + 1})" if (mark := error.context_mark) else ""
    return f"line {number + 1}: {error.problem}{begun}"
