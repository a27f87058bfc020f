"""Rows and cells among the data that are not readings."""

import re
from collections.abc import Sequence
from statistics import median_high

import numpy as np

from analysis.errors import InputError
from analysis.readers.body import Column
from analysis.readers.cells import VALUES, Kind
from analysis.readers.layout import Layout, Row, places
from analysis.readers.titles import Title

_MOST_GARBLED_SHARE = 0.01
_NOTATION = re.compile(r"\W*\d[\W\d]*")


def without_stray_rows(
    columns: dict[int, Column], titles: Sequence[Title], notes: list[str]
) -> dict[int, Column]:
    """Drop blank rows, remarks and repeated headers, and stop at a different table."""
    numeric = {p: c for p, c in columns.items() if c.kind is not Kind.TEXT and c.length}
    if not numeric or any(not np.isnan(column.values).any() for column in numeric.values()):
        return columns
    keep = ~np.logical_and.reduce([column.empty for column in columns.values()])
    no_number = np.logical_and.reduce([np.isnan(column.values) for column in numeric.values()])
    worded = sorted({row for column in numeric.values() for row in column.texts if no_number[row]})
    full = {p: column for p, column in numeric.items() if column.kind is Kind.NUMBER}
    remarks, in_header = [], False
    for row in worded:
        texts = {p: column.texts[row] for p, column in full.items() if row in column.texts}
        repeated = all(p < len(titles) and titles[p].full == text for p, text in texts.items())
        if len(numeric) == 1 and not repeated:
            continue  # in a single column, a word takes the place of a reading
        in_header = repeated or (in_header and not keep[row - 1])
        if len(texts) == len(full) > 1 and not in_header:
            keep[row:] = False
            notes.append(f"a second table, headed {texts[min(texts)]!r}, is left out")
            break
        keep[row] = False
        remarks.append(texts[min(texts)])
    if remarks:
        notes.append(f"{len(remarks)} row(s) of text among the data left out: {remarks[0][:60]!r}")
    return columns if keep.all() else {p: column.rows(keep) for p, column in columns.items()}


def check_cells(column: Column, label: str, notes: list[str]) -> None:
    """A rare garbled cell is a missing value. More of them are a notation that we do not know."""
    if not column.texts:
        return
    garbled = {row: text for row, text in column.texts.items() if _NOTATION.fullmatch(text)}
    row, text = next(iter((garbled or column.texts).items()))
    problem = f"{text[:60]!r} in data row {row + 1} of {label} is not a number"
    if len(garbled) > _MOST_GARBLED_SHARE * len(column.values):
        raise InputError(f"{problem}; correct the cell, or check --delimiter and --decimal")
    notes.append(problem)


def refuse_split_fractions(header: Sequence[Row], body: Sequence[Row]) -> None:
    """Commas for both columns and decimals leave whole numbers only, and too many of them."""
    above = next((row for row in reversed(header) if any(row)), [])
    titles = len(places(above, Kind.TEXT)) if all(above) else 0
    width = median_high(len(places(row, Kind.NUMBER)) for row in body[:50])
    if 1 < len(above) == titles < width <= 2 * titles and "." not in "".join(map("".join, body)):
        raise InputError(
            f"{titles} titles stand over {width} whole numbers; if commas also mark decimals, "
            "save the file with semicolons between the columns, and otherwise give --decimal ."
        )


def note_skipped_numbers(
    header: Sequence[Row], titles: Sequence[Title], layout: Layout, notes: list[str]
) -> None:
    """A row between the titles and the data may be a spoilt reading."""
    said = any(note.startswith(f"line {len(header)},") for note in notes)
    if header and titles and not said and len(layout.value_places) > 1:
        last = header[-1]
        mostly_values = len(places(last, *VALUES) & layout.value_places) >= len(last) / 2 > 0
        if mostly_values and last[0] != titles[0].full:
            notes.append(f"line {len(header)} starts with {last[0]!r} and was not read as data")
