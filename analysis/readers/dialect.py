"""Finds the delimiter and the decimal mark of a text table."""

import csv
import re
from collections import Counter, defaultdict
from collections.abc import Sequence
from dataclasses import dataclass

from analysis.errors import InputError
from analysis.readers.cells import VALUES, Kind, decimal_mark, is_ambiguous, kind_of, split_number
from analysis.readers.options import ReadOptions
from analysis.readers.units import is_unit

SPACES = " "
ONE_COLUMN = "\x1f"  # a delimiter that no text holds
_JUDGED_LINES = 200
_JUDGED_CHARACTERS = 400
_HASH_CELL = re.compile(r"#(?:[^\Wa-z]|/){3,}[!?]|#(?:N/A|NV|Н/Д)\b|#\d+(?:[,;\t]|$)|###+[,;\t]\S")
_PLAIN_NUMBERS = re.compile(r"-?[0-9]+(?:\.[0-9]+)?(?:, ?-?[0-9]+(?:\.[0-9]+)?)*")
_RUN_TOGETHER = re.compile(r"[\d\s.,;|eE+-]*\d[\d\s.,;|eE+-]*")


@dataclass(frozen=True)
class Dialect:
    delimiter: str
    decimal: str
    decimal_is_given: bool = False


def split_line(line: str, delimiter: str) -> list[str]:
    if '"' in line:
        line = line.replace("\t", " ").strip() if delimiter == SPACES else line
        try:
            cells = next(csv.reader([line], delimiter=delimiter, skipinitialspace=True))
        except csv.Error:
            cells = line.split(delimiter)
    elif delimiter == SPACES:
        cells = re.findall(r"[^ \t]+", line)
    else:
        cells = line.split(delimiter)
    return [cell.strip() for cell in cells]


def is_comment(line: str) -> bool:
    """A leading # also starts a spreadsheet's error value or a label such as #1."""
    line = line.lstrip(' "')
    if not line.startswith(("#", "%", "//")):
        return False
    return _HASH_CELL.match(line) is None


def data_cells(line: str, delimiter: str) -> list[str]:
    return [] if is_comment(line) else split_line(line, delimiter)


def find_delimiter(lines: Sequence[str], options: ReadOptions, notes: list[str]) -> str:
    if options.delimiter_character:
        return options.delimiter_character
    if lines and (declared := re.fullmatch(r'"?sep=([\t;,|])"?\W*', lines[0], re.IGNORECASE)):
        return declared[1]
    filled = [line[:_JUDGED_CHARACTERS] for line in lines if line.strip()]
    judged = [line for line in filled if not is_comment(line)][-_JUDGED_LINES:]
    rows = {mark: _clean_rows(judged, mark) for mark in ("\t", ";", "|", ",", SPACES, ONE_COLUMN)}
    most = max(map(len, rows.values()))
    best = next(mark for mark in rows if len(rows[mark]) > most / 2 or not most)
    if not most:
        return best
    first = filled.index(judged[rows[best][0]])
    if best == SPACES and len(rows[ONE_COLUMN]) >= len(rows[SPACES]):
        # "1 234" is one number only under one title; "12 N" always is.
        title = next((line for line in reversed(filled[:first]) if not split_number(line)), "")
        titled = bool(title) and (len(title.split()) == 1 or bool(re.search(r"[,(\[]", title)))
        one_title = titled and len(re.findall(r"[(\[]", title)) < 2
        if one_title or kind_of(judged[rows[best][0]].split()[-1]) is Kind.TEXT:
            return ONE_COLUMN
    if best == ",":
        data = [judged[index] for index in sorted({*rows[","], *rows[ONE_COLUMN]})]
        above = (line for line in reversed(filled[:first]) if not _all_numbers(line))
        header = next((line for line in above if re.search(r"\w", line)), None)
        if _comma_is_decimal(data, header, options.decimal, notes):
            return ONE_COLUMN if all(split_number(line) for line in data) else SPACES
    return best


def _clean_rows(lines: Sequence[str], delimiter: str) -> list[int]:
    """The lines that this delimiter cuts into values and words, leaving no numbers joined."""
    by_width = defaultdict(list)
    for index, line in enumerate(lines):
        if delimiter not in (SPACES, ONE_COLUMN) and delimiter not in line:
            continue
        cells = split_line(line, delimiter)
        if len(line) == _JUDGED_CHARACTERS:
            cells = cells[:-1][:8]
        if len(cells) < 2 and delimiter != ONE_COLUMN:
            continue
        joined = sum(kind_of(c) is Kind.TEXT and bool(_RUN_TOGETHER.fullmatch(c)) for c in cells)
        values = sum(kind_of(cell) in VALUES for cell in cells)
        if values > 2 * joined:
            # Prose also splits at spaces, but not into rows of one width.
            by_width[len(cells) if delimiter == SPACES else 0].append(index)
    return max(by_width.values(), key=len, default=[])


def _all_numbers(line: str) -> bool:
    if _PLAIN_NUMBERS.fullmatch(line):  # as thousands of lines may be
        return True
    return all(kind_of(cell) is not Kind.TEXT for cell in re.split(r"[\s,]+", line))


def _comma_is_decimal(
    data: Sequence[str], title: str | None, decimal: str | None, notes: list[str]
) -> bool:
    """Whether "20,5" is one number or two."""
    words = [word for line in data for word in line.split() if "," in word]
    if decimal == "." or not all(split_number(word) and word[0] != "," for word in words):
        return False
    if decimal == ",":
        return True
    if any(decimal_mark(word) == "." for word in words):
        return False
    if title is not None:
        titles = split_line(title, ",")
        name_and_unit = ", " in title and is_unit(titles[-1]) and not re.search(r"[(\[]", title)
        if len(titles) == data[0].count(",") + 1 and not name_and_unit and not is_comment(title):
            return False
        if not is_comment(title):
            if len(titles) == 1 and all("," in line for line in data):
                notes.append("commas were read as decimal marks; if not, give --delimiter ,")
            return True
    if any(re.search(r",0\d|,\d+[eE]|^-0,", word) for word in words):
        return True
    if not all(line.count(",") == 1 for line in data):
        return True
    raise InputError(
        f"{data[0].strip()!r} may be one number with a decimal comma or two columns; "
        "give --decimal , for one number or --delimiter , for two"
    )


def find_decimal(rows: Sequence[Sequence[str]], delimiter: str, notes: list[str]) -> str:
    votes: Counter[str | None] = Counter()
    doubtful: dict[int, str] = {}
    whole = set()
    for row in rows:
        for place, cell in enumerate(row[:200]):
            if number := split_number(cell):
                if mark := decimal_mark(number[0]):
                    votes[mark] += 1
                elif is_ambiguous(number[0]):
                    doubtful[place] = number[0]
                elif number[0].strip("+-0"):
                    whole.add(place)
    if votes or not doubtful:
        return "," if votes[","] > votes["."] else "."
    # Every mark has three digits after it. Instruments print so, and so do thousands.
    example = next(iter(doubtful.values()))
    mark = example[-4]
    if mark == "." and delimiter != ";":
        return mark
    if (whole & doubtful.keys() and (mark, delimiter) != (",", ";")) or delimiter == ",":
        raise InputError(
            f"in {example!r} the {mark!r} may mark decimals or thousands; "
            "give the decimal mark with --decimal . or --decimal ,"
        )
    if (mark, delimiter) != (",", ";"):
        notes.append(f"{example!r} was read as a fraction, not thousands; if wrong, give --decimal")
    return mark
