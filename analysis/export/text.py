"""CSV: blocks side by side, each behind its own time column."""

import re
from collections.abc import Sequence
from itertools import zip_longest
from typing import BinaryIO

from analysis.export.columns import column_blocks, digits
from analysis.export.xlsx import MOST_ROWS
from analysis.records import Channel

_ROWS_AT_ONCE = 20_000
# Also after a delimiter: a spreadsheet in another locale splits the title there.
_FORMULA = re.compile(r"""(^|[,;])(?=[\s"]*[-=+@])""")


def write_csv(
    stream: BinaryIO, channels: Sequence[Channel], notes: list[str], decimal_comma: bool = False
) -> None:
    columns = [column for block in column_blocks(channels) for column in block]
    delimiter = ";" if decimal_comma else ","
    # Without the byte-order mark, Excel reads Cyrillic in its own code page.
    header = delimiter.join(_as_text(column.title, notes) for column in columns)
    stream.write(f"\ufeff{header}\r\n".encode(errors="replace"))
    rows = max(len(column.values) for column in columns)
    for first in range(0, rows, _ROWS_AT_ONCE):
        cells = (digits(column.values[first : first + _ROWS_AT_ONCE]) for column in columns)
        text = "".join(delimiter.join(row) + "\r\n" for row in zip_longest(*cells, fillvalue=""))
        text = text.replace("nan", "NaN")
        stream.write((text.replace(".", ",") if decimal_comma else text).encode())
    if rows >= MOST_ROWS:
        notes.append(f"Excel shows only {MOST_ROWS} of these rows; an xlsx export holds them all")


def _as_text(title: str, notes: list[str]) -> str:
    plain = re.sub(r"[\x00-\x1f]", " ", title)
    safe = _FORMULA.sub(r"\1'", plain)
    if safe != plain:
        notes.append(f"{plain!r} is written with an apostrophe, so that it cannot act as a formula")
    return '"' + safe.replace('"', '""') + '"' if re.search(r'[,;"]', safe) else safe
