"""Finds where the data of a table end: at a footer, or at a line that is cut short."""

import re
from collections.abc import Sequence

from analysis.readers.cells import VALUES, Kind, kind_of
from analysis.readers.dialect import data_cells
from analysis.readers.encoding import Text
from analysis.readers.layout import Layout, Row, places

_TAIL_LINES = 200
_TAIL_BYTES = 1 << 16
_SUMMARY = re.compile(
    r"(?:mean|average|avg|sum|total|std|stdev|sd|median|min(?:imum)?|max(?:imum)?|count"
    r"|mittel(?:wert)?|durchschnitt|summe|gesamt|standardabweichung|середн[єя]|средн[ея][ея]"
    r"|сумм?а|разом|всього|усього|итого|всего)(?: value| значення| значение| dev)?[.:]?",
    re.IGNORECASE,
)


def end_of_data(
    data: Text, start: int, delimiter: str, layout: Layout, notes: list[str]
) -> tuple[int, list[Row]]:
    """The offset after the last row of data, and the value cells of the rows before it."""
    begin = max(start, data.rfind(b"\n", 0, max(0, len(data) - _TAIL_BYTES)) + 1)
    lines = data[begin:].splitlines(keepends=True)[-_TAIL_LINES:]
    rows = [data_cells(line.decode().rstrip("\r\n"), delimiter) for line in lines]
    dropped = _count_footer(rows, layout)
    footer = [row for row in rows[len(rows) - dropped :] if re.search(r"\d", "".join(row))]
    if footer:
        notes.append(f"the footer from {' '.join(footer[0]).strip()[:60]!r} on is left out")
    if not dropped and data[-1:] not in b"\r\n" and ends_cut_short(rows, notes):
        dropped = 1
    kept = len(rows) - dropped
    values: list[Row] = [[r[p] for p in layout.value_places if p < len(r)] for r in rows[:kept]]
    return len(data) - sum(map(len, lines[kept:])), values


def ends_cut_short(rows: Sequence[Row], notes: list[str]) -> bool:
    """Whether the last row, which has no line end, lacks cells or digits that the others have."""
    before, last = [row for row in rows[:-1] if row][-50:], rows[-1] if rows else []
    if not before or not last:
        return False
    place = len(last) - 1
    above = [row[place] if place < len(row) else "" for row in before]
    cut = len(before) > 1 and len(last) < min(len(row) - (not row[-1]) for row in before)
    if all(kind_of(cell) in VALUES for cell in above):
        # People leave out trailing zeros; only a long run of equal widths shows a program's format.
        widths = [len(cell.lstrip("+-0123456789")) for cell in above]
        short = len(last[place].lstrip("+-0123456789")) < min(widths)
        cut = cut or (short and len(before) >= 30 and min(widths) > 2)
        cut = cut or re.fullmatch(r"[+-]|.*\d(?:,|[eE][+-]?)", last[place]) is not None
        if short and not cut and len(before) >= 10:
            notes.append(f"the last value, {last[place]!r}, has few digits and may be cut short")
    if cut:
        notes.append("the file is cut short in its last line, which is left out")
    return cut


def _count_footer(rows: Sequence[Row], layout: Layout) -> int:
    """How many of the last `rows` of the data are totals, remarks or blank."""
    end = len(rows)
    for index in range(len(rows) - 1, -1, -1):
        row = rows[index]
        values = places(row, *VALUES, Kind.MARKER) & layout.value_places
        words = places(row, Kind.TEXT)
        label = row[min(words)] if words and min(words) < min(values, default=0) else ""
        misplaced = bool(label) and min(words) in layout.value_places and not label[0].isdigit()
        if not values or misplaced or _SUMMARY.fullmatch(label) or _is_rule(row):
            end = index
        else:
            break
    if not end:
        return 0
    return len(rows) - end


def _is_rule(row: Row) -> bool:
    return all(not cell or (len(cell) > 2 and not cell.strip("-=_")) for cell in row)
