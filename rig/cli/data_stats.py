"""`knitrig stats`."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from analysis.numbers import MISSING, shown, with_uncertainty
from rig.cli.data_options import Number, Text, option, table_options, with_options
from rig.cli.output import JsonFlag, Output

if TYPE_CHECKING:
    from analysis import ReadOptions
    from analysis.series import SeriesStatistics


@with_options(options=table_options)
def stats(
    table: Annotated[Path, typer.Argument(help="A table with one reading in each row.")],
    *,
    column: Annotated[Text, option("NAME", "The readings.")] = None,
    counts: Annotated[Text, option("NAME", "How often each reading occurred.")] = None,
    instrument_error: Annotated[float, option("PERCENT", "The instrument's limit of error.")] = 0.0,
    versus: Annotated[Path | None, option("TABLE", "Compare with this table's mean.")] = None,
    precision: Annotated[Number, option("PERCENT", "Find the repeats that reach this.")] = None,
    options: "ReadOptions",
    as_json: JsonFlag = False,
) -> None:
    """Mean and 95 % interval of a series of readings, its checks, and two series compared."""
    from analysis.series import read_series, series_statistics

    first = read_series(table, column, counts, options)
    second = read_series(versus, column, counts, options, unit=first.unit) if versus else None
    found = series_statistics(first, second, instrument_error, precision)
    output = Output(as_json)
    _show_series(found, instrument_error, precision, output)
    if ratio := found.ratio:
        interval = f"95 % interval {shown(ratio.low, 3)} to {shown(ratio.high, 3)}"
        output.say(f"\nRatio: {shown(ratio.value, 3)} ({interval})")
    if welch := found.welch:
        output.say(
            f"Difference: {with_uncertainty(welch.difference, welch.half_width, 3)} from the "
            f"scatter alone (Welch's t = {welch.t:.3g}, {welch.degrees_of_freedom:.1f} degrees of "
            f"freedom, p = {welch.p_value:.2g})"
        )
    output.warn(found.warnings)
    output.result(found.to_json())


def _show_series(
    found: "SeriesStatistics", instrument_error: float, precision: Number, output: Output
) -> None:
    from analysis.findings import TextTable
    from analysis.report.tables import listed, normality_text, without_empty_columns

    means, checks = [], []
    for series, each, repeats in zip(found.series, found.assessments, found.repeats, strict=True):
        name, summary, linked = Path(series.source).name, each.summary, each.correlated
        means.append(
            (
                name,
                f"{series.name}, {series.unit}" if series.unit else series.name,
                str(summary.n),
                with_uncertainty(summary.mean, summary.half_width, 3),
                shown(summary.sd),
                shown(summary.sem),
                str(repeats or ""),
            )
        )
        checks.append(
            (
                name,
                normality_text(each),
                shown(linked.lag1_correlation, 2) if linked else MISSING,
                with_uncertainty(linked.mean, linked.half_width, 3) if linked else MISSING,
                listed(f"{shown(o.value, 6)} (no. {o.number})" for o in each.outliers),
            )
        )
    title = f"Mean with its 95 % interval; instrument error {instrument_error:g} %"
    header = ("Table", "Readings", "n", "Mean", "SD", "SEM", f"Repeats for ±{shown(precision)} %")
    output.table(without_empty_columns(TextTable(title, header, tuple(means))))
    titles = ("Table", "Normality", "Lag-1 correlation", "Mean, if correlated", "Outliers")
    output.table(TextTable("Checks; outliers stay in the mean", titles, tuple(checks)))
