"""JSON and YAML."""

import json
import re
from typing import Any

from ftsearch.codes.formats.documents import MAX_NESTING
from ftsearch.errors import InputError
from ftsearch.reading import quoted

MAX_YAML_ITEMS = 100_000
"""Each takes some microseconds to parse. A long row counts as one."""

_JSON = re.compile(r'\s*(\[\s*)?\{\s*"[^"\n]*"\s*:')
_COMMENT_LINE = re.compile(r"^ *(//|#).*", re.MULTILINE)
_PYTHON_DICT = re.compile(r"""\s*(\w+ *= *)?(?=\{\s*['"][^'"\n]*['"]\s*:)""")
_YAML_LIST = re.compile(r"^ *+\w[\w -]{0,60}: *\n *- ", re.MULTILINE)
_CELL = r"(?:[01](?:\.0)?|[IXYZ])"
_LONG_ROW = re.compile(
    rf"\[\s*+{_CELL}(?:,\s*+{_CELL}){{20,}}+\s*+\]|- (?<=- - ){_CELL}(?:\n *+- {_CELL}(?!.)){{20,}}+"
)
_TUPLES_AS_LISTS = str.maketrans("()", "[]")
_LIST_MARKS = str.maketrans(",[]-\n", "     ")


def parsed(text: str, suffix: str) -> Any:
    """Its mapping or list, or None if the text is neither JSON nor YAML."""
    bare = _COMMENT_LINE.sub("", text) if "#" in text or "//" in text else text
    if _JSON.match(bare):
        return _parse_json(bare)
    # Calls and further statements make it a program, whose lists are read as free text.
    if (head := _PYTHON_DICT.match(bare)) and not (head[1] and re.search(r"\w\(|[^\s}]\s*\Z", bare)):
        return _parse_yaml("\n" * head[0].count("\n") + bare[head.end() :].translate(_TUPLES_AS_LISTS))
    if suffix in (".yaml", ".yml") or ("- " in text and _YAML_LIST.search(text)):
        return document if isinstance(document := _parse_yaml(text), list | dict) else None
    return None


def _parse_json(text: str) -> Any:
    """Numbers stay text, as in `_parse_yaml`."""
    try:
        return json.loads(
            text, object_pairs_hook=_mapping, parse_int=str, parse_float=str, parse_constant=str
        )
    except json.JSONDecodeError as error:
        raise InputError(f"line {error.lineno} is not valid JSON ({error.msg}): correct it") from None
    except RecursionError:
        raise InputError("the JSON is nested too deeply: give the checks as lists of rows") from None


def _parse_yaml(text: str) -> Any:
    """Tags are not acted on, and every scalar stays text, so 0110 is not an octal number."""
    import yaml

    class Loader(getattr(yaml, "CBaseLoader", yaml.BaseLoader)):  # type: ignore[misc]
        def construct_mapping(self, node: Any, deep: bool = False) -> dict[str, Any]:
            return _mapping([(self.construct_object(k), self.construct_object(v)) for k, v in node.value])

    # A row as one scalar parses far faster, and means the same.
    text = _LONG_ROW.sub(lambda row: row[0].translate(_LIST_MARKS).strip() + "\n" * row[0].count("\n"), text)
    try:
        depth = 0
        for items, event in enumerate(yaml.parse(text, Loader)):
            if items > MAX_YAML_ITEMS:
                raise InputError(
                    f"the YAML passes the limit of {MAX_YAML_ITEMS:,} items: write rows like [1, 0, 1], or "
                    "use JSON"
                )
            depth += isinstance(event, yaml.CollectionStartEvent) - isinstance(event, yaml.CollectionEndEvent)
            if depth > MAX_NESTING:
                raise InputError("the YAML is nested too deeply: give the checks as lists of rows")
        return yaml.load(text, Loader)
    except yaml.YAMLError as error:
        mark = getattr(error, "problem_mark", None)
        place = f"line {mark.line + 1}" if mark else "this"
        reason = getattr(error, "problem", "an odd character")
        raise InputError(f"{place} is not valid YAML ({reason}): correct it") from None


def _mapping(pairs: list[tuple[Any, Any]]) -> dict[str, Any]:
    mapping = {}
    for key, value in pairs:
        if not isinstance(key, str):
            raise InputError("a key is not text: use keys such as hx and hz")
        if key in mapping:
            raise InputError(f"the key {quoted(key)} appears twice: keep one")
        mapping[key] = value
    return mapping
