"""Readings that were taken earlier, matched to the points of a plan's design."""

from collections.abc import Mapping, Sequence
from pathlib import Path

import numpy as np

from analysis.errors import InputError
from analysis.keys import words_and_unit
from analysis.readers import Table, read_table, unit_factor
from analysis.records import Floats
from analysis.runs.campaign import Level
from rig.campaign.readings import out_of_range
from rig.files.plan_tables import PlanFile

# Of a factor's step: a table gives the star's levels rounded.
_NEAR = 0.01


def rows_by_point(
    path: Path, file: PlanFile, points: Sequence[Mapping[str, Level]]
) -> tuple[list[list[dict[str, float]]], tuple[str, ...]]:
    """Each point's readings, and the table's warnings. Every row must find its point."""
    table, readings = read_table(path), {}
    for reading in file.reading:
        words, unit = words_and_unit(reading.quantity)
        readings[reading.quantity] = _column(table, reading.column or words, unit)
        for row, value in enumerate(readings[reading.quantity], start=1):
            if why := out_of_range(reading, value):
                raise InputError(f"{path}: row {row}: {words}: {why}")
    rows = [
        dict(zip(readings, map(float, x), strict=True))
        for x in zip(*readings.values(), strict=True)
    ]
    distances = np.zeros((len(points), len(rows)))
    for factor, axis in zip(file.factor, file.axes, strict=True):
        if any(isinstance(point[factor.name], str) for point in points):
            raise InputError(f"factor {factor.name!r} has words for levels; make them cases")
        levels = np.array([[float(point[factor.name])] for point in points])
        apart = np.abs(_column(table, factor.column or factor.name, axis.unit) - levels)
        distances = np.maximum(distances, apart / (axis.step or 1.0))
    if len(strays := np.flatnonzero(~(distances.min(axis=0) <= _NEAR))):
        raise InputError(f"{path}: row {strays[0] + 1} is at no point of the design")
    nearest = distances.argmin(axis=0)
    found = [[rows[i] for i in np.flatnonzero(nearest == n)] for n in range(len(points))]
    for point, own in zip(points, found, strict=True):
        if not own:
            raise InputError(f"{path}: it has no row for {dict(point)}")
    return found, table.warnings


def _column(table: Table, name: str, unit: str) -> Floats:
    column = table.column(name)
    if not (unit and column.unit) or unit == column.unit:
        return column.values
    if (factor := unit_factor(column.unit, unit)) is None:
        raise InputError(f"{table.source}: {name} is in {column.unit}, and the plan needs {unit}")
    return column.values * factor
