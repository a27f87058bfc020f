"""Finds where the data of a table start, from the kinds of its cells."""

import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, field

from analysis.errors import InputError
from analysis.readers.cells import VALUES, Kind, kind_of

Row = Sequence[str]
_CONVINCING_ROWS = 200


class NoNumbersError(InputError):
    """The text holds no table at all, which is no fault in one sheet of several."""


@dataclass(frozen=True)
class Layout:
    first_row: int
    value_places: frozenset[int]
    label_places: frozenset[int]


@dataclass
class _Run:
    """Successive rows that agree on which columns hold values and which hold words."""

    rows: list[int] = field(default_factory=list)
    values: Counter[int] = field(default_factory=Counter)
    words: set[int] = field(default_factory=set)

    @property
    def is_settings(self) -> bool:
        return 0 in self.words and len(self.values) == 1

    @property
    def weight(self) -> float:
        if self.values.total() == 1 and not self.words:
            return 0.06  # a lone number outweighs one setting, but not a table of two rows
        if self.words and not self.is_settings and min(self.words) < min(self.values):
            return self.values.total() / 2
        return self.values.total() / (20 if self.is_settings else 1)


def places(row: Row, *kinds: Kind) -> set[int]:
    return {place for place, cell in enumerate(row) if kind_of(cell) in kinds}


def find_layout(rows: Sequence[Row], notes: list[str]) -> Layout:
    """`rows` are the first lines of the file; comments and blank lines are empty rows."""
    runs = _runs(rows)
    if not runs:
        raise NoNumbersError(
            "no rows of numbers found; if there are some, give --delimiter, --decimal or --encoding"
        )
    main = max(reversed(runs), key=lambda run: run.weight)
    wanted = frozenset(main.values)
    first = _extended_up(rows, main.rows[0], wanted)
    stamps = places(rows[main.rows[0]], Kind.STAMP)
    for run in reversed(runs):
        if run.rows[-1] >= first or run.words != main.words or run.values.keys() != wanted:
            continue
        if run.is_settings or places(rows[run.rows[0]], Kind.STAMP) != stamps:
            continue
        # A remark between the rows must not cost the data above it.
        if len(run.rows) > 1 or _is_lone_data_row(rows, run.rows[0], first, wanted):
            first = _extended_up(rows, run.rows[0], wanted)
        elif len(wanted) > 1 or not main.words:
            notes.append(f"line {run.rows[0] + 1} has numbers but was taken as part of the header")
    return Layout(first, wanted, frozenset(main.words))


def _runs(rows: Sequence[Row]) -> list[_Run]:
    runs = [_Run()]
    for index, row in enumerate(rows):
        values, words = places(row, *VALUES), places(row, Kind.TEXT)
        if not values and not words:
            continue
        run = runs[-1]
        clashes = values & run.words or words & run.values.keys() or values.isdisjoint(run.values)
        # A lone date or count may stand above a wider table.
        lone = 0 < len(run.rows) < 5 and len(rows[run.rows[-1]]) == 1 < len(values)
        if clashes or lone:
            runs.append(run := _Run())
        if values:
            run.rows.append(index)
            run.values.update(values)
            run.words |= words
            if len(run.rows) >= _CONVINCING_ROWS and not run.is_settings:
                break
    return [run for run in runs if run.rows]


def _extended_up(rows: Sequence[Row], first: int, wanted: frozenset[int]) -> int:
    """Take in rows above that differ only in a spoilt cell or in what stands beside the data."""
    for index in range(first - 1, -1, -1):
        row = rows[index]
        if not any(row):
            continue
        values = places(row, *VALUES, Kind.MARKER) & wanted
        words = places(row, Kind.TEXT) & wanted
        if len(row) <= max(wanted) and len(values) == 1:
            break
        if len(row) > 2 + max(wanted) and places(row, Kind.TEXT) and wanted == {0}:
            break
        if not places(row, *VALUES) & wanted and (words or _is_rule(row)) and values:
            break
        spoilt = all(re.search(r"\d[.,]\d", row[place]) for place in words)
        if words and not (spoilt and (values or _lone_spoilt(rows, index, wanted))):
            numbered = [row[place] for place in sorted(values)]
            is_numbering = numbered == [str(count + 1) for count in range(len(numbered))]
            if min(wanted) in words or len(words) > len(values) or is_numbering:
                break
        elif not values and not words:
            break
        first = index
    return first


def _is_rule(row: Row) -> bool:
    return all(not cell.strip("-*#") for cell in row)


def _lone_spoilt(rows: Sequence[Row], index: int, wanted: frozenset[int]) -> bool:
    """In a single column, a short cell with a fraction under a title is a reading."""
    return len(wanted) == 1 and index > 0 and any(rows[index - 1]) and len(rows[index][0]) < 14


def _is_lone_data_row(rows: Sequence[Row], index: int, first: int, wanted: frozenset[int]) -> bool:
    if len(wanted) == 1:
        return not rows[index][min(wanted)].isdigit()
    headers = [row for row in rows[index + 1 : first] if wanted <= places(row, Kind.TEXT)]
    return all(header in rows[:index] for header in headers)
