"""A series of readings, taken from a table, and its statistics."""

from dataclasses import asdict, dataclass
from pathlib import Path
from typing import Any

import numpy as np

from analysis.errors import InputError
from analysis.readers import ReadOptions, Table, read_table, unit_factor
from analysis.records import Channel, Floats
from analysis.statistics import (
    Assessment,
    Ratio,
    Welch,
    assess,
    expand_counts,
    ratio_of_means,
    repeats_needed,
    welch_test,
)

_COUNT_TITLES = ("count", "counts", "anzahl", "кількість")


@dataclass(frozen=True, eq=False)
class Series:
    """It is not `in_order` if counts or sorting have lost the order of taking."""

    source: str
    name: str
    unit: str | None
    values: Floats
    warnings: tuple[str, ...]
    in_order: bool = True


@dataclass(frozen=True, eq=False)
class SeriesStatistics:
    """Of one series, or of two and their comparison. `repeats` has one entry for each."""

    series: tuple[Series, ...]
    assessments: tuple[Assessment, ...]
    repeats: tuple[int | None, ...]
    ratio: Ratio | None
    welch: Welch | None
    warnings: tuple[str, ...]

    def to_json(self) -> dict[str, Any]:
        first, *second = (
            found.to_json() | {"repeats_needed": repeats}
            for found, repeats in zip(self.assessments, self.repeats, strict=True)
        )
        return first | {
            "unit": self.series[0].unit,
            "versus": second[0] if second else None,
            "ratio": self.ratio and asdict(self.ratio),
            "welch": self.welch and asdict(self.welch),
            "warnings": self.warnings,
        }


def series_statistics(
    first: Series,
    second: Series | None = None,
    instrument_error_percent: float = 0.0,
    precision_percent: float | None = None,
) -> SeriesStatistics:
    series = (first, second) if second else (first,)
    found = tuple(assess(s.values, instrument_error_percent, in_order=s.in_order) for s in series)
    summaries = [each.summary for each in found]
    warnings = [warning for each in series for warning in each.warnings]
    warnings += [
        f"{each.source}: successive readings are correlated, so the plain interval, the tests and "
        "the repeats needed are too hopeful; quote the interval for correlated readings"
        for each, assessment in zip(series, found, strict=True)
        if assessment.is_correlated
    ]
    repeats = tuple(
        None if precision_percent is None else repeats_needed(each, precision_percent)
        for each in summaries
    )
    ratio = ratio_of_means(*summaries) if second else None
    welch = welch_test(*summaries) if second and any(each.sd for each in summaries) else None
    return SeriesStatistics(series, found, repeats, ratio, welch, tuple(warnings))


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
        values = values * factor
    changes = np.diff(values)
    in_order = not weights and bool((changes > 0).any() and (changes < 0).any())
    own_unit = unit if unit and readings.unit else readings.unit
    return Series(str(path), readings.name, own_unit, values, tuple(warnings), in_order)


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
