"""A plan's values as the fields of a form, from the JSON schemas of its tables."""

import copy
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from analysis.errors import InputError
from analysis.keys import words_and_unit
from analysis.userfiles import flattened
from rig.gui.widgets import parse_number

Key = tuple[str, ...]
_SCALARS = ("number", "integer", "string", "boolean")
_BOUNDS = {"minimum": "≥", "exclusiveMinimum": ">", "maximum": "≤", "exclusiveMaximum": "<"}


@dataclass(frozen=True)
class Field:
    """`schema` is that of one value, of which the field holds `many` or one."""

    key: Key
    schema: Mapping[str, Any]
    default: Any = None
    many: bool = False
    choices: Sequence[str] = ()

    @property
    def kind(self) -> str:
        return str(self.schema["type"])

    @property
    def words_and_unit(self) -> tuple[str, str]:
        words, unit = words_and_unit(".".join(self.key[self.key[0] == "settings" :]))
        return words[:1].upper() + words[1:], unit

    @property
    def range(self) -> str:
        schema = self.schema
        if "minimum" in schema and "maximum" in schema:
            return f"{schema['minimum']:g} to {schema['maximum']:g}".replace("e+0", "e")
        return ", ".join(
            f"{sign} {schema[key]:g}" for key, sign in _BOUNDS.items() if key in schema
        )

    def parse(self, text: str) -> Any:
        """None for an empty field. Several numbers are set apart by spaces or semicolons."""
        if not text.strip():
            return None
        if self.kind == "string":
            return text.strip()
        if not self.many:
            return self._number(text)
        return [self._number(word.rstrip(",")) for word in text.replace(";", " ").split()]

    def _number(self, text: str) -> float:
        value, schema = parse_number(text), self.schema
        inside = schema.get("minimum", value) <= value <= schema.get("maximum", value)
        above = value > schema.get("exclusiveMinimum", -float("inf"))
        if not (inside and above and value < schema.get("exclusiveMaximum", float("inf"))):
            raise InputError(f"it must be {self.range}, not {text.strip()}")
        if self.kind != "integer":
            return value
        if not value.is_integer():
            raise InputError(f"it must be a whole number, not {text.strip()}")
        return int(text) if text.strip().isdecimal() else int(value)


def fields_of(
    schema: Mapping[str, Any], prefix: Key = (), tables: Mapping[str, Any] | None = None
) -> Iterator[Field]:
    """Those that one line can hold. A table within the table gives a field for each key."""
    tables = schema.get("$defs", {}) if tables is None else tables
    for name, whole in schema.get("properties", {}).items():
        options = [x for x in whole.get("anyOf", [whole]) if x.get("type") != "null"]
        one, key = options[0] if len(options) == 1 else {}, (*prefix, name)
        if "$ref" in one and not prefix[1:]:
            yield from fields_of(tables[one["$ref"].rpartition("/")[2]], key, tables)
        elif one.get("type") in _SCALARS:
            choices = one.get("enum", ()) if one["type"] == "string" else ()
            yield Field(key, one, whole.get("default"), choices=choices)
        elif one.get("items", {}).get("type") in ("number", "integer"):
            yield Field(key, one["items"], whole.get("default"), many=True)


def as_text(value: Any) -> str:
    if isinstance(value, dict):
        return ", ".join(f"{key} = {as_text(item)}" for key, item in value.items())
    if isinstance(value, list):
        return "; ".join(map(as_text, value))
    if isinstance(value, bool):
        return str(value).lower()
    return "" if value is None else f"{value:.12g}" if isinstance(value, float) else str(value)


def value_at(data: Any, key: Key) -> Any:
    for name in key:
        data = data.get(name) if isinstance(data, dict) else None
    return data


def with_edits(data: Mapping[str, Any], edits: Mapping[Key, Any]) -> dict[str, Any]:
    """A changed copy. None removes a key, and with it a table that has no other."""
    result = copy.deepcopy(dict(data))
    for (name, *rest), value in edits.items():
        if rest:
            table = result.get(name, {})
            if not isinstance(table, dict):  # the preflight says what is wrong with it
                continue
            value = with_edits(table, {tuple(rest): value}) or None
        result[name] = value
        if value is None:
            del result[name]
    return result


def overrides(data: Mapping[str, Any], key: Key) -> list[str]:
    """Where the plan's factors and cases do not use its own value."""
    for factor in _tables(data, "factor"):
        if factor.get("key") == ".".join(key):
            levels = f": {as_text(factor['levels'])}" if "levels" in factor else ""
            return [f"Factor “{factor.get('name')}” sets it{levels}"]
    return [
        f"Case “{case.get('name')}” uses {as_text(value)}"
        for case in _tables(data, "case")
        if (value := value_at(case, key)) is not None
    ]


def kept(data: Mapping[str, Any], fields: Sequence[Field]) -> list[str]:
    """All of the plan that no field shows, a line for each value or table."""
    rest, lines = with_edits(data, {field.key: None for field in fields}), []
    for key, value in list(rest.items()):
        if tables := _tables(rest, key):
            for table in tables:
                name = f" “{table.pop('name')}”" if "name" in table else ""
                lines.append(f"{key}{name}: {as_text(dict(flattened(table)))}".removesuffix(": "))
        else:
            lines += [f"{name} = {as_text(item)}" for name, item in flattened({key: value})]
    return lines


def _tables(data: Mapping[str, Any], key: str) -> list[dict[str, Any]]:
    found = data.get(key)
    return [x for x in found if isinstance(x, dict)] if isinstance(found, list) else []
