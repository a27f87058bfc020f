"""Reads any text table into titled columns, by its structure alone."""

import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace

import numpy as np

from analysis.errors import InputError
from analysis.readers import limits
from analysis.readers.body import Column, parse_columns
from analysis.readers.cells import VALUES, Kind, kind_of
from analysis.readers.dialect import (
    ONE_COLUMN,
    SPACES,
    Dialect,
    data_cells,
    find_decimal,
    find_delimiter,
    split_line,
)
from analysis.readers.encoding import Text
from analysis.readers.ending import end_of_data
from analysis.readers.layout import Row, find_layout, places
from analysis.readers.options import ReadOptions
from analysis.readers.settings import Settings, find_settings, setting_key
from analysis.readers.strays import (
    check_cells,
    note_skipped_numbers,
    refuse_split_fractions,
    without_stray_rows,
)
from analysis.readers.timebase import is_time_name
from analysis.readers.titles import Title, find_titles, split_title
from analysis.readers.units import unit_factor

_HEAD_LINES = 3000
_HEAD_BYTES = 2 << 20
_MOST_SIGNAL_ROWS = 64
_BLANK_LINES = (b"\n\n", b"\n\r\n")
_OPEN_QUOTE = re.compile(r'(?:^|[,;\t])"[^"]*$')
_LONE_RETURN = re.compile(rb"\r[^\n]")
_LINE = re.compile(rb"[^\r\n]*(?:\r*\n|\r)|[^\r\n]+")


@dataclass(frozen=True)
class Grid:
    """The columns of numbers or time stamps, each under its place in the file."""

    columns: dict[int, Column]
    titles: dict[int, Title]
    settings: Settings

    def name(self, place: int) -> str:
        return self.titles[place].name or f"column {place + 1}"

    def without_stamps(self) -> "Grid":
        columns = {p: c for p, c in self.columns.items() if c.kind is Kind.NUMBER}
        if not columns:
            raise InputError("the table has dates or times but no column of numbers")
        return Grid(columns, {place: self.titles[place] for place in columns}, self.settings)


def rows_as_text(rows: Iterable[Iterable[str]]) -> bytes:
    """Cells from elsewhere as tab-separated text, for `read_grid`."""
    blanks = str.maketrans('\t\r\n"', "   '")
    return "".join("\t".join(c.translate(blanks) for c in row) + "\n" for row in rows).encode()


def read_grid(
    data: Text, options: ReadOptions, notes: list[str], usual_decimal: str | None = None
) -> Grid:
    start = data[: 2 * _HEAD_BYTES]
    if not data or (start.isspace() and data[:].isspace()):
        raise InputError("the file is empty")
    if _LONE_RETURN.search(start, 0, _HEAD_BYTES):
        start = data = re.sub(rb"\r+\n|\r", b"\n", data[:])
    offsets, lines = _head(start)
    if offsets[-1] == len(start) < len(data):  # its lines are very long
        offsets, lines = _head(data[:])
    delimiter = find_delimiter(lines, options, notes)
    rows = [data_cells(line, delimiter) for line in lines]
    if offsets[-1] == len(data) and (turned := _turned(rows)):
        notes.append("the values run along the rows, so each row was read as a column")
        decimal = usual_decimal or ("." if delimiter == "," else None)
        return read_grid(rows_as_text(turned), replace(options, delimiter="\t"), notes, decimal)
    limits.require_columns(max(map(len, rows)))
    layout = find_layout(rows, notes)
    first = layout.first_row
    end, tail = end_of_data(data, offsets[first], delimiter, layout, notes)
    sample = [[row[p] for p in layout.value_places if p < len(row)] for row in rows[first:][:200]]
    decimal = options.decimal or usual_decimal or find_decimal(sample + tail, delimiter, notes)
    dialect = Dialect(delimiter, decimal, options.decimal is not None)
    body = [row for row, at in zip(rows[first:], offsets[first:], strict=False) if at < end]
    columns = parse_columns(data, (offsets[first], end), max(map(len, body)), dialect, notes)
    titles = find_titles(lines[:first], delimiter, layout, notes)
    if delimiter == "," and options.decimal != ".":
        refuse_split_fractions(rows[:first], body)
    if len(columns) == 1 and any(data.find(gap, offsets[first], end) > 0 for gap in _BLANK_LINES):
        notes.append("blank lines among the values were skipped, not counted as missing values")
    note_skipped_numbers(rows[:first], titles, layout, notes)
    beside = _places_of_settings(body)
    stated = [_setting_cells(line, delimiter) for line in lines[:first]]
    stated += [row[: len(beside)] for row in body[:100] if beside]
    kept = {place: column for place, column in enumerate(columns) if place not in beside}
    grid = _titled(without_stray_rows(kept, titles, notes), titles, delimiter, notes)
    return replace(grid, settings=find_settings(stated, decimal))


def _head(data: bytes) -> tuple[list[int], list[str]]:
    """The first lines, and the offset of each with that of the next."""
    offsets = [0]
    lines: list[str] = []
    for match in _LINE.finditer(data):
        enough = match.start() > _HEAD_BYTES and len(lines) > _MOST_SIGNAL_ROWS
        if enough or len(lines) == _HEAD_LINES:
            break
        line = match[0].decode().rstrip("\r\n")
        if '"' in line and lines and lines[-1].count('"') % 2 and _OPEN_QUOTE.search(lines[-1]):
            line = f"{lines.pop()} {line}"  # a line break inside a quoted title
            offsets.pop()
        lines.append(line)
        offsets.append(match.end())
    return offsets, lines


def _setting_cells(line: str, delimiter: str) -> Row:
    if delimiter in (SPACES, ONE_COLUMN) or delimiter not in line:
        return (
            [line.strip()] if re.search("[:=]", line) else re.split(r"[\t;,]\s*", line, maxsplit=1)
        )
    return split_line(line, delimiter)


def _turned(rows: Sequence[Row]) -> list[list[str]] | None:
    """The table with rows and columns swapped, if each row is a signal."""
    filled = [row for row in rows if sum(map(bool, row[:3])) > 1]
    if not 0 < len(filled) <= _MOST_SIGNAL_ROWS:
        return None
    if any(kind_of(cell) is Kind.TEXT for row in filled for cell in row[1:20]):
        return None
    width = max(map(len, filled))
    labelled = all(kind_of(row[0]) is Kind.TEXT for row in filled)
    timed = labelled and is_time_name(split_title(filled[0][0]).name)
    lone = len(filled) == 1 and sum(map(any, rows)) == 1
    if width >= max(32, 4 * len(filled)) or (width > 3 and (timed or lone)):
        return [[row[p] if p < len(row) else "" for row in filled] for p in range(width)]
    return None


def _places_of_settings(body: Sequence[Row]) -> set[int]:
    """Columns left of the data that hold keys and values for a few rows, and then nothing."""
    if not any(row and setting_key(row[0]) for row in body[:30]):
        return set()
    last = max(body[-5:], key=len)
    return set(range(min(places(last, *VALUES), default=0)))


def _titled(
    columns: dict[int, Column], titles: Sequence[Title], delimiter: str, notes: list[str]
) -> Grid:
    kept, named = {}, {}
    for place, column in columns.items():
        title = titles[place] if place < len(titles) else Title()
        label = repr(title.name or f"column {place + 1}")
        if column.kind is Kind.TEXT:
            example = next(iter(column.texts.values()), "")
            if re.match(r"[(+<>~-]?\d", example) or not np.isnan(column.values).all():
                notes.append(f"{label} is left out: cells like {example[:40]!r} are not numbers")
            continue
        if not column.length:
            continue
        if titles and place >= len(titles) and delimiter == ",":
            row = int(np.argmin(column.empty)) + 1
            doubt = f"data row {row} has more cells than the header"
            if column.empty.any() or len(columns) >= 2 * len(titles) - 1:
                raise InputError(
                    f"{doubt}; if commas also mark decimals, save the file with semicolons "
                    "between the columns, and otherwise give every column a title"
                )
            notes.append(doubt)
        check_cells(column, label, notes)
        stated, typed = title.unit, column.unit
        if stated and typed and typed != stated and unit_factor(typed, stated) != 1:
            raise InputError(f"{label} is in {title.unit}, but has cells in {column.unit}")
        unit = "s" if column.kind is Kind.STAMP else title.unit
        kept[place], named[place] = column, replace(title, unit=unit or column.unit)
    if not kept:
        raise InputError("no column of numbers found; check --delimiter and --decimal")
    if titles:
        idle = [t.name for p, t in enumerate(titles) if p in columns and not columns[p].length]
        dated = any(column.kind is Kind.STAMP for column in kept.values())
        if (
            idle := [name for name in idle if name and not setting_key(name.partition("=")[0])]
        ) and not dated:
            notes.append(f"no values under {', '.join(map(repr, idle))}")
    return Grid(kept, named, Settings())
