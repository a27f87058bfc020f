"""Names and units of columns, from the lines above the data."""

import re
import unicodedata
from collections.abc import Sequence
from dataclasses import dataclass

from analysis.readers.cells import VALUES, Kind
from analysis.readers.dialect import ONE_COLUMN, SPACES, is_comment, split_line
from analysis.readers.layout import Layout, Row, places
from analysis.readers.timebase import is_time_name, time_qualifier
from analysis.readers.units import is_unit, seconds_per

_BRACKETED = re.compile(r"(.*?)[\s,/_]*(?:\[([^\[\]]*)\]|\(((?:[^()]|\([^()]*\))*)\))")
_SEPARATOR = re.compile(r",\s*|\s*/\s*|\s+in\s+")
_NO_UNIT = {"", "-", "–", "—", "none", "sequence", "value", "1"}
_UNIT_LABELS = {"unit", "units", "einheit", "одиниці", "единицы"}


@dataclass(frozen=True)
class Title:
    full: str = ""
    name: str = ""
    unit: str | None = None


def split_title(title: str) -> Title:
    """Part "Force (N)", "Force [N]", "Сила, Н", "Force/N" or "Kraft in N"."""
    full = " ".join(unicodedata.normalize("NFC", title).splitlines()).strip()
    text = full.translate(str.maketrans("（）［］，", "()[],"))
    if len(text) > 200:
        return Title(full, full)
    if match := _BRACKETED.fullmatch(text):
        inside = (match[2] or match[3] or "").strip()
        # Round brackets also hold remarks, as in "Force (left)" or "Gauge (2)".
        remark = len(inside) > 8 or inside.isdigit() or re.fullmatch(r"[^\W\d]{4,}", inside)
        if match[2] is not None or is_unit(inside) or not remark:
            return Title(full, match[1], clean_unit(inside))
    for mark in _SEPARATOR.finditer(text):
        if mark.start() and is_unit(text[mark.end() :]) and not is_unit(text):
            return Title(full, text[: mark.start()].strip(), text[mark.end() :].strip())
    return Title(full, full)


def clean_unit(cell: str) -> str | None:
    cell = cell.strip()
    if cell[:1] + cell[-1:] in ("()", "[]"):
        cell = cell[1:-1].strip()
    return None if cell.lower() in _NO_UNIT else cell


def find_titles(
    lines: Sequence[str], delimiter: str, layout: Layout, notes: list[str]
) -> list[Title]:
    """One title for each cell of the header row; none if `lines` hold no such row."""
    width = max(layout.value_places | layout.label_places) + 1
    filled = [line for line in lines if re.search(r"[\w%°]", line)]
    filled = [line for line in filled if not line.lower().startswith(("sep=", "```"))]
    if delimiter == SPACES:
        filled = filled[-2:]  # further up, any sentence might have the right number of words
    rows = [_header_cells(line, delimiter, width) for line in filled]
    wide = [index for index, row in enumerate(rows) if _spans(row, layout)]
    plain = [index for index in wide if not is_comment(filled[index])]
    # A comment names the columns only if it is the last line and has the shape of a header.
    last = [index for index in wide[-1:] if index == len(rows) - 1 and len(rows[index]) == width]
    if width == 1:
        last = [index for index in last if split_title(rows[index][0]).unit]
    candidates = plain or last
    if not candidates:
        return []
    over_units = [i for i in candidates if i + 1 < len(rows) and _is_unit_row(rows[i + 1], layout)]
    if over_units:
        best = max(reversed(over_units), key=lambda index: sum(map(is_unit, rows[index + 1])))
        if best + 1 >= candidates[-1] or not _is_complete(rows[candidates[-1]]):
            return _joined(rows[best], rows[best + 1])
    distinct = [index for index in candidates if _is_distinct(rows[index], layout)]
    names = rows[(distinct or candidates)[-1]]
    # Titles and just one more line: that may be the first row of data, with words in it.
    if len(rows) == 2 and plain[:1] == [0] and filled == list(lines[-2:]) and len(rows[0]) == width:
        names = _upper_or_lower(rows[0], rows[1], names, lines, layout, notes)
    only_units = names[0] in ("s", "ms", "с", "мс") and all(map(is_unit, names))
    return _joined(names, names if only_units else [])


def _upper_or_lower(
    upper: Row, lower: Row, usual: Row, lines: Sequence[str], layout: Layout, notes: list[str]
) -> Row:
    """Which of the two lines above the data has the titles. Neither is passed over in silence."""
    if not lower or is_comment(lines[-1]) or _is_complete(lower) or places(upper, *VALUES):
        return usual
    line = f"line {len(lines)}, {lines[-1].strip()[:60]!r},"
    if usual is upper or _is_complete(upper) or places(lower, *VALUES) & layout.value_places:
        notes.append(f"{line} has text in place of numbers and was not read as data")
        return upper
    notes.append(
        f"{line} was taken as the titles, not the line above it; if it is the first row of data, "
        "put numbers in it or delete it"
    )
    return usual


def _header_cells(line: str, delimiter: str, width: int) -> Row:
    if is_comment(line) and not re.match(r"[#%]\s*[,;\t]", line):
        line = line.lstrip("#%/ ")
    if delimiter not in (SPACES, ONE_COLUMN):
        cells = split_line(line, delimiter)
        if delimiter == "," and len(cells) > width and '"' not in line and ", " in line:
            # "Час, мс,Сила, Н": only the commas with no space after them part columns.
            tight = [cell.strip() for cell in re.split(",(?! )", line)]
            return tight if len(tight) == width else cells
        return cells
    if labelled := re.match(r"Data:\s+(\w(?:\s+\w+)*)\s*$", line):
        return labelled[1].lower().split()  # a label, then the symbols of the variables
    if delimiter == ONE_COLUMN:
        return split_line(line, delimiter)
    attempts = (
        re.split(r"\s{2,}|\t", line.strip()),
        split_line(line, SPACES),
        re.findall(r"[^\s,]+(?:,\s*\S+|\s+[(\[][^)\]]*[)\]])?", line),
        [cell.strip() for cell in re.findall(r"[^(\[]+[(\[][^)\]]*[)\]]", line)],
    )
    return next((cells for cells in attempts if len(cells) == width), [])


def _spans(row: Row, layout: Layout) -> bool:
    """Whether the row has a word over the columns of values, as a title line has not."""
    wanted = layout.value_places
    filled = {place for place, cell in enumerate(row) if cell} & wanted
    if not places(row, Kind.TEXT) or (row[0].endswith((":", "=")) and len(wanted) > 1):
        return False
    if not places(row, Kind.TEXT) & wanted:
        return False
    if len(wanted) == 2 and filled == {max(wanted)}:
        return True
    return len(filled) > len(wanted) / 2


def _is_unit_row(row: Row, layout: Layout) -> bool:
    if row and row[0].lower().strip(":") in _UNIT_LABELS:
        return True
    cells = [row[place] for place in sorted(layout.value_places) if place < len(row)]
    named = [cell for cell in cells if clean_unit(cell)]
    units = [cell for cell in named if is_unit(cell) or cell[0] + cell[-1] in ("()", "[]")]
    if not units or len(cells) <= len(layout.value_places) / 2:
        return False
    return len(units) > 0.6 * len(named) or (bool(seconds_per(cells[0])) and cells[0] != "C")


def _is_complete(row: Row) -> bool:
    """Whether this is plainly the header, whatever stands above it."""
    timed = is_time_name(row[0]) and not time_qualifier(row[0]) and not re.search(r"\d", row[0])
    return timed or any((unit := split_title(cell).unit) and is_unit(unit) for cell in row)


def _is_distinct(row: Row, layout: Layout) -> bool:
    cells = [row[place] for place in layout.value_places if place < len(row)]
    return len(set(cells)) > len(cells) / 2 and len(places(row, Kind.TEXT)) >= len(cells) / 2


def _joined(names: Row, units: Row) -> list[Title]:
    titles = []
    for place, cell in enumerate(names):
        title = split_title(cell)
        unit = clean_unit(units[place]) if place < len(units) else None
        if unit and unit.lower().strip(":") not in _UNIT_LABELS:
            repeats = title.unit is not None and (title.unit == unit or is_unit(title.unit))
            title = Title(title.full, title.name if repeats else title.full, unit)
        titles.append(title)
    return titles
