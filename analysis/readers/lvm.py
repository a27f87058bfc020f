"""LabVIEW measurement files: a file header, then segments that each have a header and rows."""

import re
from dataclasses import dataclass
from itertools import zip_longest

import numpy as np

from analysis.errors import InputError
from analysis.readers.body import Column, parse_columns
from analysis.readers.cells import Kind, decimal_mark, split_number, to_float
from analysis.readers.dialect import Dialect, find_decimal, split_line
from analysis.readers.ending import ends_cut_short
from analysis.readers.options import ReadOptions
from analysis.readers.strays import check_cells
from analysis.readers.timebase import TimeBase, rises, time_base
from analysis.readers.units import seconds_per
from analysis.records import Channel, Floats

_SPECIAL = re.compile(rb"\*\*\*Start_Special\*\*\*.*?\*\*\*End_Special\*\*\*[^\n]*\n?", re.DOTALL)
_HEADER_START = re.compile(rb"\n(?:Channels|Notes|Test_\w+|UUT_[\w/]+)[\t,;]")
_TITLES = re.compile(rb"\nX_Value[^\n]*\n?")


@dataclass(frozen=True)
class _Segment:
    """`header` has the cells of each line under its key, so that places match the columns."""

    header: dict[str, list[str]]
    titles: list[str]
    columns: list[Column]

    def stated(self, key: str, place: int) -> str:
        cells = self.header.get(key, [])
        return cells[place] if place < len(cells) else ""

    def number(self, key: str, place: int) -> float | None:
        number = split_number(self.stated(key, place))
        if number is None:
            return None
        return to_float(number[0], decimal_mark(number[0]) or ("," if "," in number[0] else "."))


def is_lvm(data: bytes) -> bool:
    return data.startswith(b"LabVIEW Measurement")


def lvm_channels(data: bytes, options: ReadOptions, notes: list[str]) -> list[Channel]:
    if b"\n" not in data[:1000]:
        data = data.replace(b"\r", b"\n")
    if b"***Start_Special" in data:
        data = _SPECIAL.sub(b"", data)
    declared = re.search(rb"\nWriter_Version([\t,;])", data[:1000])
    delimiter = options.delimiter_character or (declared[1].decode() if declared else "\t")
    marks = list(_TITLES.finditer(data))
    if not marks:
        raise InputError(
            "the LabVIEW header is cut short or has no X_Value line, so no data follow"
        )
    segments, header_start = [], 0
    for mark, following in zip_longest(marks, marks[1:]):
        limit = following.start() + 1 if following else len(data)
        next_header = _HEADER_START.search(data, mark.end() - 1, limit)
        end = next_header.start() + 1 if next_header else limit
        if next_header and not following:
            notes.append("the file is cut short in the header of its last segment")
        lines = data[header_start : mark.start()].decode().splitlines()
        header = {row[0]: row for line in lines if (row := split_line(line, delimiter))}
        titles = split_line(mark[0].decode().strip("\r\n"), delimiter)
        columns = _columns(data, (mark.end(), end), len(titles), delimiter, options, notes)
        segments.append(_Segment(header, titles, columns))
        header_start = end
    channels = []
    for number, segment in enumerate(segments, 1):
        group = f"segment {number}" if len(segments) > 1 else None
        channels += _channels(segment, group, options, notes)
    return channels


def _columns(
    data: bytes,
    span: tuple[int, int],
    width: int,
    delimiter: str,
    options: ReadOptions,
    notes: list[str],
) -> list[Column]:
    start, end = span
    tail = data[max(start, end - 8192) : end].splitlines()
    rows = [split_line(line.decode(errors="ignore"), delimiter) for line in tail]
    if end == len(data) and not data.endswith(b"\n") and ends_cut_short(rows, notes):
        end -= len(tail[-1])
    head = data[start : min(end, start + 8192)].decode(errors="ignore").splitlines()
    sample = [split_line(line, delimiter) for line in head]
    if not any(map(any, sample)):
        return []
    declared = re.search(rb"\nDecimal_Separator.([.,])", data[:2000])
    decimal = options.decimal or (declared and declared[1].decode())
    decimal = decimal or find_decimal(sample, delimiter, notes)
    dialect = Dialect(delimiter, decimal, options.decimal is not None)
    columns = parse_columns(data, (start, end), max(width, *map(len, sample)), dialect, notes)
    filled = ~np.logical_and.reduce([column.empty for column in columns])
    return columns if filled.all() else [column.rows(filled) for column in columns]


def _channels(
    segment: _Segment, group: str | None, options: ReadOptions, notes: list[str]
) -> list[Channel]:
    channels = []
    stamps: Floats = np.empty(0)
    for place, (title, column) in enumerate(zip(segment.titles, segment.columns, strict=False)):
        values = column.values[: column.length]
        if title == "X_Value":
            stamps = values
            continue
        if (title.startswith("Comment") and place == len(segment.titles) - 1) or not (
            title or len(values)
        ):
            continue
        if column.kind is not Kind.NUMBER:
            notes.append(f"{title!r} holds text and is left out")
            continue
        check_cells(column, repr(title), notes)
        promised = segment.number("Samples", place) or 0
        if len(values) < promised:
            notes.append(
                f"the header promises {promised:.0f} samples, but the file holds {len(values)}; "
                "it may be cut short"
            )
        base = _time_base(segment, place, stamps[: len(values)], len(values), options, notes)
        unit = segment.stated("Y_Unit_Label", place) or None
        channels.append(base.channel(title or f"column {place + 1}", values, unit, group))
    return channels


def _time_base(
    segment: _Segment,
    place: int,
    stamps: Floats,
    count: int,
    options: ReadOptions,
    notes: list[str],
) -> TimeBase:
    dimension = segment.stated("X_Dimension", place)
    if dimension not in ("", "Time"):
        notes.append(f"the X axis is {dimension}, not time")
    if not count or dimension not in ("", "Time"):
        return TimeBase()
    factor = seconds_per(options.time_unit or segment.stated("X_Unit_Label", place)) or 1.0
    step = segment.number("Delta_X", place) or 0.0
    start = float(stamps[0]) if len(stamps) else segment.number("X0", place) or 0.0
    stated = TimeBase(step * factor, start * factor) if step > 0 else TimeBase()
    if len(stamps) < max(count, 2):
        return stated
    if not rises(stamps):
        notes.append("the X column does not rise steadily, so Delta_X gives the interval")
        return stated
    # One X column serves all channels, but is true only for those that share the first's rate.
    if segment.titles.count("X_Value") == 1 and step != (segment.number("Delta_X", 1) or step):
        return stated
    # Delta_X is exact where it fits the stamps, which are printed to six decimals.
    if np.abs(stamps - start - step * np.arange(count)).max() < min(1e-6, step / 10):
        return stated
    return time_base(stamps, factor, notes)
