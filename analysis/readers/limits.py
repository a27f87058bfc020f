"""How much a file may hold. Past these figures it is refused before it is loaded."""

from analysis.errors import InputError
from analysis.streams import MAX_VALUES

MAX_TEXT_BYTES = 2 * 2**30
MAX_UNPACKED_WORKBOOK_BYTES = 2**30
MAX_WORKBOOK_CELLS = 50_000_000
MAX_COLUMNS = 4096


def require_at_most(count: int, limit: int, what: str) -> None:
    if count > limit:
        raise InputError(
            f"{count:,} {what} are more than the limit of {limit:,}; export a part of the data"
        )


def require_values(count: int) -> None:
    require_at_most(count, MAX_VALUES, "values")


def require_columns(count: int) -> None:
    require_at_most(count, MAX_COLUMNS, "columns")
