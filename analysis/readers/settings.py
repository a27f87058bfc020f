"""What an instrument states about its samples, in pairs of key and value."""

import re
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, field

from analysis.readers.cells import Kind, decimal_mark, kind_of, split_number, to_float
from analysis.readers.layout import Row
from analysis.readers.titles import clean_unit, split_title
from analysis.readers.units import seconds_per

_KEYS = {
    "interval": r"(?:sampl(?:e|ing)|time|x)?(?:interval|increment)|sampl(?:e|ing)period|timestep"
    r"|dt|delta[tx]|xincr?|tinterval|tinc|hresolution|abtast(?:intervall|zeit)|(?:крок|шаг)(?:часу|времени)?"
    r"|(?:інтервал|интервал|період|период)(?:дискретизац\w+)?",
    "rate": r"(?:time)?sampl(?:e|ing)(?:rate|freq(?:uency)?)|fs|rate|scanrate|messrate"
    r"|abtast(?:rate|frequenz)|частота(?:дискретизац|опитуван|опрос)\w+|采样率",
    "start": r"start|[xt]0|xzero|xorigin|tstart",
    "unit": r"(?:vertical|y|v)units?|units?|einheit",
    "time_unit": r"(?:horizontal|x|h|time)units?",
    "name": r"source",
}
_HERTZ = re.compile(r"([kкMМG]?)(?:hz|гц|sa?/s|sps|samples/s|1/s)", re.IGNORECASE)
_AMOUNT = re.compile(r"([+-]?[\d.,]+(?:[eE][+-]?\d+)?)\s*(\S*)")


@dataclass(frozen=True)
class Settings:
    """Each key has one value, or one for each block of columns."""

    found: dict[str, list[str]] = field(default_factory=dict)
    decimal: str = "."

    def text(self, key: str, index: int = 0, count: int = 1) -> str | None:
        values = self.found.get(key, [])
        if len(values) == count:
            return clean_unit(values[index])
        return clean_unit(values[0]) if len(set(values)) == 1 else None

    def interval_s(self) -> float | None:
        interval_s = self._seconds("interval")
        if interval_s and interval_s > 0:
            return interval_s
        value, unit = self._amount("rate")
        if value and value > 0 and (match := _HERTZ.fullmatch(unit or "Hz")):
            prefixes = {"": 1.0, "k": 1e3, "к": 1e3, "m": 1e6, "м": 1e6, "g": 1e9}
            return 1 / (value * prefixes[match[1].lower()])
        return None

    def start_s(self) -> float:
        return self._seconds("start") or 0.0

    def _seconds(self, key: str) -> float | None:
        value, unit = self._amount(key)
        factor = seconds_per(unit or self.text("time_unit") or "s")
        return value * factor if value is not None and factor else None

    def _amount(self, key: str) -> tuple[float | None, str]:
        values = set(self.found.get(key, []))
        match = _AMOUNT.fullmatch(values.pop().strip()) if len(values) == 1 else None
        if not match or not split_number(match[1]):
            return None, ""
        return to_float(match[1], decimal_mark(match[1]) or self.decimal), match[2]


def setting_key(label: str) -> str | None:
    word = re.sub(r"[\W_]", "", split_title(label.strip("#%:= ")).name).lower()
    word = re.sub(r"(?<=rate)hz$|(?<=^dt)s$|(?<=^fs)hz$", "", word)
    return next((key for key, pattern in _KEYS.items() if re.fullmatch(pattern, word)), None)


def find_settings(rows: Sequence[Row], decimal: str = ".") -> Settings:
    """A value stands after its key in the same cell, in the cells to the right, or below."""
    found: dict[str, list[str]] = defaultdict(list)
    for index, row in enumerate(rows):
        for place, cell in enumerate(row):
            label, *inline = re.split(r"\s*[:=]\s*", cell[:200], maxsplit=1)
            if not (key := setting_key(label)):
                continue
            numeric = key in ("interval", "rate", "start")
            values = inline if any(inline) else _to_the_right(row, place, numeric)
            below = rows[index + 1] if index + 1 < len(rows) else []
            if numeric and not values and place < len(below):
                values = [below[place]] if kind_of(below[place]) is Kind.NUMBER else []
            unit = split_title(label).unit if numeric else None
            found[key] += [f"{v} {unit}" if unit and v[-1].isdigit() else v for v in values]
    return Settings(dict(found), decimal)


def _to_the_right(row: Row, place: int, numeric: bool) -> list[str]:
    rest = [*row[place + 1 :], "", ""]
    if not numeric:
        return [cell.rpartition(":")[2] for cell in rest[: rest.index("")]]  # also "CH1:V"
    if not _AMOUNT.fullmatch(rest[0]):
        return []
    has_unit = seconds_per(rest[1]) or _HERTZ.fullmatch(rest[1])
    return [f"{rest[0]} {rest[1]}" if has_unit else rest[0]]
