"""Turns the rows of a table into columns of numbers. pandas parses all that is regular."""

import csv
import io
import os
import re
import warnings
from collections import Counter
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, replace
from itertools import chain, pairwise
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from analysis.errors import InputError
from analysis.readers import cells, limits
from analysis.readers.cells import Kind
from analysis.readers.dialect import SPACES, Dialect, is_comment
from analysis.readers.encoding import Text
from analysis.readers.stamps import elapsed_s
from analysis.readers.units import unit_factor
from analysis.records import Floats

Mask = NDArray[np.bool_]
# pandas' quick conversion can miss the last digit; the exact one takes three times as long.
_EXACT_BELOW_BYTES = 8 << 20
_PROBE_CELLS = 300
_MOST_THREADS = 4
_PIECE_BYTES = 4 << 20
_COMMENT_SIGN = re.compile(rb"[#%/]")


@dataclass(frozen=True, eq=False)
class Column:
    """`values` is NaN where a cell is empty, a marker or text. `texts` has the text, by row."""

    values: Floats
    empty: Mask
    texts: dict[int, str]
    kind: Kind = Kind.NUMBER
    unit: str | None = None

    def rows(self, keep: Mask) -> "Column":
        new_row = np.cumsum(keep) - 1
        texts = {int(new_row[row]): text for row, text in self.texts.items() if keep[row]}
        return replace(self, values=self.values[keep], empty=self.empty[keep], texts=texts)

    @property
    def length(self) -> int:
        """The number of rows up to the last cell that is not empty."""
        if not len(self.empty) or not self.empty[-1]:
            return len(self.empty)
        return int(np.flatnonzero(~self.empty).max(initial=-1)) + 1


class _Window:
    """A stream over part of the data. pandas would decode and re-encode an io.BytesIO."""

    def __init__(self, data: Text, start: int, end: int) -> None:
        self._data, self._at, self._end = data, start, end

    def read(self, size: int = -1) -> bytes:
        start = self._at
        self._at = self._end if size < 0 else min(start + size, self._end)
        return self._data[start : self._at]

    def __iter__(self) -> Iterator[bytes]:
        return iter(self.read().splitlines(keepends=True))


def parse_columns(
    data: Text, span: tuple[int, int], width: int, dialect: Dialect, notes: list[str]
) -> list[Column]:
    frame = _parse_frame(data, span, width, dialect)
    if frame[0].dtype.kind not in "fiub" and _COMMENT_SIGN.search(data[slice(*span)]):
        marked = frame[0].map(lambda cell: isinstance(cell, str) and is_comment(cell))
        frame = frame[~marked.to_numpy(dtype=bool)]
    series = [frame[place] for place in frame.columns]
    for place, (date, clock) in enumerate(pairwise(series)):
        if _starts_like(date, cells.DATE) and _starts_like(clock, r"\d\d?:\d\d.*"):
            series[place + 1] = date.str.strip() + " " + clock.str.strip()
            series[place] = pd.Series(np.full(len(date), np.nan))
    return [_column(one, dialect, notes) for one in series]


def _parse_frame(data: Text, span: tuple[int, int], width: int, dialect: Dialect) -> pd.DataFrame:
    start, end = span
    # The quick conversion also counts leading zeros among the 17 digits that it keeps.
    tiny = re.search(rb"[.,]0{6}\d{11}", data[start : start + 20_000])
    exact = end - start < _EXACT_BELOW_BYTES or tiny is not None

    def parse(width: int, quoting: Any) -> pd.DataFrame:
        limits.require_columns(width)
        # A quoted cell may hold a line end, so only other text can be cut at one.
        spans = [span] if exact or quoted else _pieces(data, start, end)
        with ThreadPoolExecutor(min(os.cpu_count() or 1, _MOST_THREADS)) as pool:
            frames = pool.map(lambda piece: parse_piece(piece, width, quoting), spans)
            return _stacked(frames, len(spans)) if spans[1:] else next(frames)

    def parse_piece(piece: tuple[int, int], width: int, quoting: Any) -> pd.DataFrame:
        stream: Any = _Window(data, *piece)
        frame: pd.DataFrame = pd.read_csv(
            stream,
            sep=r"\s+" if dialect.delimiter == SPACES else dialect.delimiter,
            decimal="." if dialect.decimal == dialect.delimiter else dialect.decimal,
            header=None,
            names=list(range(width)),
            index_col=False,
            low_memory=piece[1] - piece[0] > 2 * _PIECE_BYTES,
            keep_default_na=False,
            na_values=[""],
            skipinitialspace=data.find(b" ", *piece) >= 0,  # it slows pandas by half
            quoting=quoting,
            float_precision="round_trip" if exact else None,
        )
        return frame

    quoted = data.find(b'"', start, end) >= 0
    if quoted and dialect.decimal == dialect.delimiter:
        return _parse_frame_as_text(data[start:end], width, dialect.delimiter)
    # A stray quote, as in 4" cylinder, would swallow the rows up to the next one.
    stray = quoted and data[start:end].count(b'"') % 2
    quoting = csv.QUOTE_NONE if stray else csv.QUOTE_MINIMAL
    try:
        # pandas drops extra cells in the first row that it sees, with a warning only.
        with warnings.catch_warnings(action="error", category=pd.errors.ParserWarning):
            return parse(width, quoting)
    except (pd.errors.ParserError, pd.errors.ParserWarning) as error:
        if "EOF inside string" in str(error):
            raise InputError("a quoted cell has no closing quote; add it") from None
        mark = None if dialect.delimiter == SPACES else dialect.delimiter.encode()
        widest = max(len(line.split(mark)) for line in data[start:end].splitlines())
        limits.require_values(widest * data[start:end].count(b"\n"))
        return parse(max(width, widest), quoting)


def _pieces(data: Text, start: int, end: int) -> list[tuple[int, int]]:
    """Runs of whole lines for threads to share. pandas releases the GIL while it parses."""
    middles = range(start + _PIECE_BYTES, end, _PIECE_BYTES)
    cuts = {data.find(b"\n", middle, end) + 1 or end for middle in middles}
    return list(pairwise(sorted({start, *cuts, end})))


def _stacked(frames: Iterator[pd.DataFrame], count: int) -> pd.DataFrame:
    """Pieces of plain numbers go into one table as they come, which spares time and memory."""
    first = next(frames)
    table, rows = np.empty((first.shape[1], len(first) * count * 5 // 4)), 0
    for frame in chain([first], frames):
        stop = rows + len(frame)
        columns = [frame[place].to_numpy() for place in frame.columns]
        if stop > table.shape[1] or any(column.dtype.kind not in "fiu" for column in columns):
            plain = [pd.DataFrame(table[:, :rows].T)] if rows else []
            return pd.concat([*plain, frame, *frames], ignore_index=True)
        np.stack(columns, out=table[:, rows:stop])
        rows = stop
    return pd.DataFrame(table[:, :rows].T, copy=False)


def _parse_frame_as_text(data: bytes, width: int, delimiter: str) -> pd.DataFrame:
    """Quoted decimal commas between commas, which pandas cannot be told."""
    lines = io.StringIO(data.decode(), newline=None)
    rows = [row for row in csv.reader(lines, delimiter=delimiter, skipinitialspace=True) if row]
    return pd.DataFrame(rows, dtype=object).reindex(columns=range(max(width, *map(len, rows))))


def _starts_like(series: "pd.Series[Any]", pattern: str) -> bool:
    first = series.iloc[0] if len(series) else None
    return isinstance(first, str) and re.fullmatch(pattern, first.strip()) is not None


def _column(series: "pd.Series[Any]", dialect: Dialect, notes: list[str]) -> Column:
    if series.dtype.kind in "fiub":
        values = series.to_numpy(dtype=float)
        return Column(values, np.isnan(values), {})
    empty = series.isna().to_numpy(copy=True)
    filled = series[~empty]
    probe = filled.iloc[:: max(1, len(filled) // _PROBE_CELLS)]
    kinds = Counter(cells.kind_of(str(cell)) for cell in probe)
    if kinds[Kind.STAMP] > kinds[Kind.NUMBER] + kinds[Kind.TEXT]:
        return Column(elapsed_s(series.fillna("").astype(str)), empty, {}, Kind.STAMP)
    if kinds[Kind.TEXT] and not kinds[Kind.NUMBER]:
        example = {int(np.argmin(empty)): str(filled.iloc[0])}
        return Column(np.full(len(series), np.nan), empty, example, Kind.TEXT)
    raw = series.to_numpy(dtype=object)
    is_text = np.fromiter((isinstance(cell, str) for cell in raw), bool, len(raw))
    values = np.where(is_text | empty, np.nan, raw).astype(float)
    texts, odd = {}, {}
    plain = re.compile(rf"[+-]?\d+(?:[{dialect.decimal}]\d+)?(?:[eE][+-]?\d+)?", re.ASCII)
    for row in np.flatnonzero(is_text).tolist():
        cell = raw[row].strip()
        if plain.fullmatch(cell):
            values[row] = float(cell.replace(",", "."))
        elif number := cells.split_number(cell):
            odd[row] = number
        elif not cell:
            empty[row] = True
        elif cells.kind_of(cell) is not Kind.MARKER:
            texts[row] = cell
    unit = _convert_odd(odd, values, dialect, notes)
    is_numeric = len(texts) <= np.count_nonzero(~np.isnan(values))
    return Column(values, empty, texts, Kind.NUMBER if is_numeric else Kind.TEXT, unit)


def _convert_odd(
    odd: dict[int, tuple[str, str | None]], values: Floats, dialect: Dialect, notes: list[str]
) -> str | None:
    """Fill in numbers with thousands marks, the other decimal mark or a unit; return the unit."""
    other = "," if dialect.decimal == "." else "."
    foreign = next((d for d, _ in odd.values() if cells.decimal_mark(d) == other), None)
    doubtful = next((d for d, _ in odd.values() if cells.is_ambiguous(d) and other in d), None)
    if foreign and dialect.decimal_is_given:
        raise InputError(
            f"{foreign!r} does not fit the decimal mark {dialect.decimal!r} (--decimal)"
        )
    if foreign:
        notes.append(f"decimal marks are mixed; {foreign!r} and its like were read as fractions")
    elif doubtful and not dialect.decimal_is_given:
        # Beside fractions of the usual kind, 1,234 is as likely a slip of the key as thousands.
        proven = any(cells.decimal_mark(d) and other in d for d, _ in odd.values())
        if not proven and np.any(values[np.isfinite(values)] % 1):
            raise InputError(
                f"{doubtful!r} stands among numbers with {dialect.decimal!r} for decimals; correct "
                f"it, or give --decimal {dialect.decimal} if it means thousands"
            )
        if not proven:
            notes.append(f"in {doubtful!r} the {other!r} was read as a thousands mark (--decimal)")
    unit = next((unit for _, unit in odd.values() if unit), None)
    factors: dict[str | None, float | None] = {None: 1.0, unit: 1.0}
    for row, (digits, own_unit) in odd.items():
        if own_unit not in factors:
            factors[own_unit] = unit_factor(own_unit or "", unit or "")
        factor = factors[own_unit]
        if factor is None:
            raise InputError(f"one column mixes the units {unit!r} and {own_unit!r}")
        usual = other if foreign and other in digits else dialect.decimal
        values[row] = cells.to_float(digits, cells.decimal_mark(digits) or usual) * factor
    return unit
