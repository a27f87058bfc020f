"""A series of readings, taken from a table."""

from dataclasses import dataclass
from pathlib import Path

import numpy as np

from analysis.errors import InputError
from analysis.readers import ReadOptions, Table, read_table, unit_factor
from analysis.records import Channel, Floats
from analysis.statistics import expand_counts

_COUNT_TITLES = ("count", "counts", "anzahl", "кількість")


@dataclass(frozen=True, eq=False)
class Series:
    source: str
    name: str
    unit: str | None
    values: Floats
    warnings: tuple[str, ...]


def read_series(
    path: str | Path,
    column: str | None = None,
    counts: str | None = None,
    options: ReadOptions | None = None,
    unit: str | None = None,
) -> Series:
    """`counts` names a column that says how often each reading occurred. With `unit`, readings
    that the table gives in another unit are converted to it."""
    table = read_table(path, options)
    weights = table.column(counts) if counts else None
    readings = table.column(column) if column else _only_readings(table, weights)
    warnings = list(table.warnings)
    present = ~np.isnan(readings.values)
    if not present.all():
        warnings.append(f"{path}: {(~present).sum()} rows have no reading, and are left out")
    values = readings.values[present]
    if weights:
        values = np.asarray(expand_counts(values, weights.values[present]))
    elif unused := [c.name for c in table.columns if c.name.lower() in _COUNT_TITLES]:
        warnings.append(f"{path}: each row counts once; --counts {unused[0]} would weight them")
    if len(values) < 2:
        raise InputError(f"{path}: a series needs 2 readings or more, and this has {len(values)}")
    if unit and readings.unit and readings.unit != unit:
        factor = unit_factor(readings.unit, unit)
        if factor is None:
            raise InputError(f"{path}: readings in {readings.unit} cannot be set against {unit}")
        return Series(str(path), readings.name, unit, values * factor, tuple(warnings))
    return Series(str(path), readings.name, readings.unit, values, tuple(warnings))


def _only_readings(table: Table, weights: Channel | None) -> Channel:
    candidates = [column for column in table.columns if column is not weights]
    unnumbered = [c for c in candidates if not _numbers_the_rows(c)]
    for choice in (candidates, unnumbered):
        if len(choice) == 1:
            return choice[0]
    names = ", ".join(repr(column.name) for column in candidates) or "none"
    raise InputError(
        f"{table.source}: choose the readings with --column, and any repeat counts with --counts; "
        f"the columns are {names}"
    )


def _numbers_the_rows(column: Channel) -> bool:
    return column.unit is None and np.array_equal(column.values, np.arange(len(column.values)) + 1)
