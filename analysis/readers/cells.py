"""What one cell of a table holds."""

import re
import unicodedata
from enum import Enum
from functools import lru_cache

from analysis.readers.units import is_unit

_NUMBER = re.compile(r"[+-]?(?:\d+(?:[.,]\d+|\.)?|[.,]\d+)(?:[eE][+-]?\d+)?", re.ASCII)
_GROUPED = re.compile(
    r"[+-]?[1-9]\d{0,2}([ ',.])\d{3}(?:\1\d{3})*(?:(?!\1)(?P<mark>[.,])\d+)?", re.ASCII
)
_EITHER = re.compile(r"[+-]?[1-9]\d{0,2}[.,]\d{3}")
_WITH_UNIT = re.compile(r"([+-]?[\d.,' ]*\d(?:[eE][+-]?\d+)?) ?([^\d\s.,].{0,15})")
_MARKER = re.compile(
    r"[+-]?(?:nan|inf(?:inity)?|∞|1[.,]#\w+|over(?:flow|load|range)?|under(?:flow|range)?|ovf|ovl"
    r"|ovld|ol)|n/?a|n\.a\.|null|none|н/д|-{1,2}|[–—?]|\*+|#+|#[\w/]+[!?]|#n/?[av]|#н/д|err(?:or)?",
    re.IGNORECASE,
)
_MONTH = "(?:Jan|Feb|Mar|Apr|May|Jun|Jul|Aug|Sep|Oct|Nov|Dec)"
_NUMERIC_DATE = r"\d{4}[-/.]\d\d?[-/.]\d\d?|\d\d?[-/.]\d\d?[-/.](?:\d{4}|\d\d)"
DATE = rf"{_NUMERIC_DATE}|\d\d?[- ]{_MONTH}[- ]\d{{4}}"
CLOCK = re.compile(
    rf"(?:(?P<date>{DATE})(?:[T_-]|,? +))?(?P<first>\d{{1,3}}):(?P<second>\d\d)"
    r"(?::(?P<third>\d\d))?(?:[.,:](?P<fraction>\d+))? ?(?P<half>[AaPp][Mm])?"
    r"(?:Z|[+-]\d\d:?\d\d)?"
)
_DATE = re.compile(DATE)


class Kind(Enum):
    EMPTY = "empty"
    MARKER = "marker"  # stands for a number that could not be had
    NUMBER = "number"
    STAMP = "stamp"  # a clock time, a date or both
    TEXT = "text"


VALUES = (Kind.NUMBER, Kind.STAMP)


@lru_cache(maxsize=4096)
def kind_of(cell: str) -> Kind:
    cell = cell.strip()
    if not cell:
        return Kind.EMPTY
    if split_number(cell):
        return Kind.NUMBER
    if _MARKER.fullmatch(cell):
        return Kind.MARKER
    return Kind.STAMP if CLOCK.fullmatch(cell) or _DATE.fullmatch(cell) else Kind.TEXT


def split_number(cell: str) -> tuple[str, str | None] | None:
    """The digits of a number in either notation, and the unit typed beside it."""
    if len(cell) > 400:
        return None
    if not cell.isascii():
        cell = unicodedata.normalize("NFKC", cell).translate(str.maketrans("−–’", "--'"))
        cell = re.sub(r"(?<=\d)[Ее](?=[+-]?\d)", "e", cell)
    cell = cell.strip()
    if _NUMBER.fullmatch(cell) or _GROUPED.fullmatch(cell):
        return cell, None
    match = _WITH_UNIT.fullmatch(cell)
    if match and (_NUMBER.fullmatch(match[1]) or _GROUPED.fullmatch(match[1])):
        unit = match[2]
        return (match[1], unit) if unit[0] not in "([" and is_unit(unit) else None
    return None


def is_ambiguous(digits: str) -> bool:
    """Whether this reads as a fraction and as thousands, like 1,234."""
    return _EITHER.fullmatch(digits) is not None


def decimal_mark(digits: str) -> str | None:
    """The decimal mark that these digits prove, if they prove one."""
    if is_ambiguous(digits):
        return None
    if grouped := _GROUPED.fullmatch(digits):
        return grouped["mark"] or {",": ".", ".": ","}.get(grouped[1])
    return "," if "," in digits else "." if "." in digits else None


def to_float(digits: str, decimal: str) -> float:
    grouping = "," if decimal == "." else "."
    return float(digits.translate({ord(decimal): ".", ord(grouping): None, 32: None, 39: None}))
