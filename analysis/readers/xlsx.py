"""Excel workbooks. Each sheet goes through the reader of text tables."""

import datetime
import zipfile
from collections.abc import Iterator
from contextlib import closing
from dataclasses import replace
from pathlib import Path
from typing import Any

from analysis.errors import InputError
from analysis.readers import limits
from analysis.readers.channels import grid_channels
from analysis.readers.grid import Grid, read_grid, rows_as_text
from analysis.readers.guard import import_extra
from analysis.readers.layout import NoNumbersError
from analysis.readers.options import ReadOptions
from analysis.records import Channel


def read_channels(path: Path, options: ReadOptions, notes: list[str]) -> list[Channel]:
    grids = _grids(path, options, notes)
    channels = []
    for sheet, grid in grids.items():
        for channel in grid_channels(grid, options, notes):
            group = ", ".join(filter(None, [sheet if len(grids) > 1 else None, channel.group]))
            channels.append(replace(channel, group=group or None))
    return channels


def read_readings(path: Path, options: ReadOptions, notes: list[str]) -> Grid:
    grids = _grids(path, options, notes)
    first, *others = grids
    if others:
        names = ", ".join(map(repr, others))
        notes.append(f"sheet {first!r} was read; choose {names} with --sheet")
    return grids[first]


def _grids(path: Path, options: ReadOptions, notes: list[str]) -> dict[str, Grid]:
    openpyxl = import_extra("openpyxl")
    with zipfile.ZipFile(path) as archive:
        if "[Content_Types].xml" not in archive.namelist():
            raise InputError("is an archive but not an xlsx workbook; unpack it or save it as xlsx")
        unpacked = sum(member.file_size for member in archive.infolist())
    limits.require_at_most(unpacked, limits.MAX_UNPACKED_WORKBOOK_BYTES, "unpacked bytes")
    grids, problems = {}, []
    with (
        path.open("rb") as stream,
        closing(openpyxl.load_workbook(stream, read_only=True, data_only=True)) as book,
    ):
        sheets = [sheet for sheet in book.worksheets if options.sheet in (None, sheet.title)]
        if not sheets:
            names = ", ".join(map(repr, book.sheetnames))
            raise InputError(f"has no --sheet {options.sheet!r}; there are {names}")
        for sheet in sheets:
            try:
                grids[sheet.title] = _grid(sheet, options, notes)
            except NoNumbersError:
                continue
            except InputError as error:
                problems.append(f"sheet {sheet.title!r} cannot be read: {error}")
    if not grids:
        advice = "no sheet holds numbers; if it has formulas, save it from Excel to compute them"
        raise InputError(problems[0] if problems else advice)
    notes += problems
    return grids


def _grid(sheet: Any, options: ReadOptions, notes: list[str]) -> Grid:
    has_fractions = False

    def rows() -> Iterator[list[str]]:
        nonlocal has_fractions
        count = 0
        sheet.reset_dimensions()  # programs other than Excel often state them wrongly
        for row in sheet.iter_rows(values_only=True):
            count += max(1, len(row))
            limits.require_at_most(count, limits.MAX_WORKBOOK_CELLS, "cells")
            has_fractions = has_fractions or any(isinstance(cell, float) for cell in row)
            # Formatted but empty cells can run to the edge of the sheet.
            yield "\t".join(map(_text, row)).rstrip("\t").split("\t")

    table = list(rows())
    width = max(map(len, table), default=0)
    limits.require_at_most(width * len(table), limits.MAX_WORKBOOK_CELLS, "cells")
    data = rows_as_text(row + [""] * (width - len(row)) for row in table)
    if not data.strip():
        raise NoNumbersError
    # A stored number has no decimal mark, so only numbers typed as text are open to doubt.
    decimal = None if has_fractions else options.decimal
    own = replace(options, delimiter="\t", decimal=decimal)
    return read_grid(data, own, notes, "." if has_fractions else None)


def _text(cell: object) -> str:
    if isinstance(cell, datetime.timedelta):
        minutes, seconds = divmod(cell.total_seconds(), 60)
        return f"{minutes // 60:.0f}:{minutes % 60:02.0f}:{seconds:09.6f}"
    if isinstance(cell, bool):
        return str(int(cell))
    return "" if cell is None else str(cell).replace("\t", " ")
