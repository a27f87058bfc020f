"""A workbook with a sheet for each time base.

The XML is written here because openpyxl keeps 16 digits, where a double needs up to 17.
"""

import re
import zipfile
from collections.abc import Iterator, Sequence
from typing import BinaryIO
from xml.sax.saxutils import escape

from analysis.export.columns import Column, column_blocks, digits
from analysis.records import Channel

MOST_ROWS = 1_048_576

_ROWS_AT_ONCE = 10_000
_XML = '<?xml version="1.0" encoding="UTF-8" standalone="yes"?>\n'
_SCHEMAS = "http://schemas.openxmlformats.org"
_MAIN = f"{_SCHEMAS}/spreadsheetml/2006/main"
_RELATION = f"{_SCHEMAS}/officeDocument/2006/relationships"
_TYPE = "application/vnd.openxmlformats-officedocument.spreadsheetml"
# Characters that XML bars, and an underscore that would be taken for the escape of one.
_ESCAPED = re.compile("[\x00-\x1f\ud800-\udfff\ufffe\uffff]|_(?=x[0-9A-Fa-f]{4}_)")


def write_xlsx(stream: BinaryIO, channels: Sequence[Channel], notes: list[str]) -> None:
    sheets: dict[str, list[Column]] = {}
    room = MOST_ROWS - 1
    for number, block in enumerate(column_blocks(channels), 1):
        firsts = range(0, len(block[0].values), room)
        for part, first in enumerate(firsts, 1):
            name = f"data {number}" + (f", part {part}" if len(firsts) > 1 else "")
            sheets[name] = [Column(c.title, c.values[first : first + room]) for c in block]
        if len(firsts) > 1:
            notes.append(
                f"a sheet holds {MOST_ROWS} rows, so data {number} has {len(firsts)} parts"
            )
    with zipfile.ZipFile(stream, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as book:
        for name, text in _parts(list(sheets)).items():
            book.writestr(name, _XML + text)
        for number, columns in enumerate(sheets.values(), 1):
            large = len(columns) * len(columns[0].values) > 30_000_000  # may pass 2 GiB
            with book.open(f"xl/worksheets/sheet{number}.xml", "w", force_zip64=large) as sheet:
                sheet.writelines(text.encode() for text in _sheet(columns))


def _parts(names: list[str]) -> dict[str, str]:
    def relations(kind: str, targets: list[str]) -> str:
        items = "".join(
            f'<Relationship Id="rId{n}" Type="{_RELATION}/{kind}" Target="{target}"/>'
            for n, target in enumerate(targets, 1)
        )
        space = f"{_SCHEMAS}/package/2006/relationships"
        return f'<Relationships xmlns="{space}">{items}</Relationships>'

    files = [f"worksheets/sheet{n}.xml" for n in range(1, len(names) + 1)]
    kinds = {"workbook.xml": "sheet.main"} | dict.fromkeys(files, "worksheet")
    overrides = "".join(
        f'<Override PartName="/xl/{file}" ContentType="{_TYPE}.{kind}+xml"/>'
        for file, kind in kinds.items()
    )
    sheets = "".join(
        f'<sheet name="{name}" sheetId="{n}" r:id="rId{n}"/>' for n, name in enumerate(names, 1)
    )
    return {
        "[Content_Types].xml": f'<Types xmlns="{_SCHEMAS}/package/2006/content-types">'
        '<Default Extension="rels" '
        'ContentType="application/vnd.openxmlformats-package.relationships+xml"/>'
        f'<Default Extension="xml" ContentType="application/xml"/>{overrides}</Types>',
        "_rels/.rels": relations("officeDocument", ["xl/workbook.xml"]),
        "xl/workbook.xml": f'<workbook xmlns="{_MAIN}" xmlns:r="{_RELATION}">'
        f"<sheets>{sheets}</sheets></workbook>",
        "xl/_rels/workbook.xml.rels": relations("worksheet", files),
    }


def _sheet(columns: list[Column]) -> Iterator[str]:
    letters, count = [_letters(n) for n in range(len(columns))], len(columns[0].values)
    yield (
        f'{_XML}<worksheet xmlns="{_MAIN}"><dimension ref="A1:{letters[-1]}{count + 1}"/>'
        f'<cols><col min="1" max="{len(columns)}" width="22" customWidth="1"/></cols>'
        '<sheetData><row r="1">'
    )
    for letter, column in zip(letters, columns, strict=True):
        title = escape(_ESCAPED.sub(lambda found: f"_x{ord(found[0]):04X}_", column.title))
        yield f'<c r="{letter}1" t="inlineStr"><is><t xml:space="preserve">{title}</t></is></c>'
    yield "</row>"
    for first in range(0, count, _ROWS_AT_ONCE):
        texts = (digits(column.values[first : first + _ROWS_AT_ONCE]) for column in columns)
        rows = []
        for number, row in enumerate(zip(*texts, strict=True), first + 2):
            cells = (
                f'<c r="{letter}{number}"><v>{text}</v></c>'
                for letter, text in zip(letters, row, strict=True)
                if text[-1].isdigit()  # a missing value is an empty cell
            )
            rows.append(f'<row r="{number}">{"".join(cells)}</row>')
        yield "".join(rows)
    yield "</sheetData></worksheet>"


def _letters(index: int) -> str:
    return (_letters(index // 26 - 1) if index >= 26 else "") + chr(ord("A") + index % 26)
