"""Commands that read recorded data."""

from collections.abc import Callable
from dataclasses import asdict
from pathlib import Path
from typing import Annotated

import typer

from analysis.numbers import shown, with_uncertainty
from rig.cli.output import EXIT_CODES, JsonFlag, Output, progress

PathArgument = Annotated[Path, typer.Argument(help="A data file, a run folder or a study folder.")]
Rate = Annotated[float | None, typer.Option("--rate", metavar="HZ", help="Samples per second.")]
TimeUnit = Annotated[str | None, typer.Option(metavar="UNIT", help="Unit of the time column.")]
Unit = Annotated[str | None, typer.Option("--unit", metavar="UNIT", help="Unit of the values.")]
Scale = Annotated[float | None, typer.Option(metavar="FACTOR", help="Multiplies the values.")]
Encoding = Annotated[str | None, typer.Option(metavar="NAME", help="Such as cp1251 or utf-16.")]
Decimal = Annotated[str | None, typer.Option(metavar="SIGN", help="The decimal sign: . or ,")]
Delimiter = Annotated[str | None, typer.Option(metavar="SIGN", help="What separates the columns.")]


def inspect(
    path: PathArgument,
    rate_hz: Rate = None,
    time_unit: TimeUnit = None,
    unit: Unit = None,
    scale: Scale = None,
    encoding: Encoding = None,
    decimal: Decimal = None,
    delimiter: Delimiter = None,
    as_json: JsonFlag = False,
) -> None:
    """List the channels of a data file or a run."""
    from analysis.findings import TextTable
    from analysis.offline import describe, open_recording
    from analysis.readers import ReadOptions
    from analysis.report.tables import without_empty_columns

    options = ReadOptions(
        rate_hz=rate_hz,
        time_unit=time_unit,
        unit=unit,
        scale=scale,
        encoding=encoding,
        decimal=decimal,
        delimiter=delimiter,
    )
    recording = open_recording(path, options)
    channels = [describe(channel) for channel in recording.channels]
    header = ("Group", "Channel", "Unit", "Samples", "Interval, s", "Min", "Max", "Mean")
    rows = tuple(
        (
            c.group or "",
            c.name,
            c.unit or "",
            str(c.n),
            *(shown(value, 6) for value in (c.dt_s, c.min, c.max, c.mean)),
        )
        for c in channels
    )
    output = Output(as_json)
    output.table(without_empty_columns(TextTable(str(path), header, rows)))
    output.warn(recording.warnings)
    output.result({"channels": [asdict(c) for c in channels], "warnings": recording.warnings})


def analyze(
    path: PathArgument,
    channel: Annotated[
        list[str] | None, typer.Option(metavar="NAME", help="Only this channel; repeatable.")
    ] = None,
    machine: Annotated[
        str | None, typer.Option(metavar="M", help="Judge a run against this machine instead.")
    ] = None,
    report: Annotated[
        Path | None, typer.Option(metavar="FILE", help="Default: NAME-report.html in this folder.")
    ] = None,
    rate_hz: Rate = None,
    time_unit: TimeUnit = None,
    unit: Unit = None,
    scale: Scale = None,
    encoding: Encoding = None,
    decimal: Decimal = None,
    delimiter: Delimiter = None,
    as_json: JsonFlag = False,
) -> None:
    """Measure a data file, or evaluate stored runs again, and write a report."""
    with progress() as show:
        from analysis import offline
        from analysis.machine import load_machine
        from analysis.readers import ReadOptions
        from analysis.report import write_report

        options = ReadOptions(
            rate_hz=rate_hz,
            time_unit=time_unit,
            unit=unit,
            scale=scale,
            encoding=encoding,
            decimal=decimal,
            delimiter=delimiter,
        )
        show(f"analysing {path}")
        judged_by = load_machine(machine) if machine else None
        findings = offline.analyze(path, channel or (), judged_by, options)
        report = write_report(report or f"{path.resolve().stem}-report.html", findings).absolute()
    output = Output(as_json)
    output.findings(findings)
    output.say(f"Report: {report}")
    output.result({"report": str(report), **findings.to_json()})
    raise typer.Exit(EXIT_CODES["completed" if findings.passed else "failed"])


def stats(
    table: Annotated[Path, typer.Argument(help="A table with one reading in each row.")],
    column: Annotated[str | None, typer.Option(metavar="NAME", help="The readings.")] = None,
    counts: Annotated[
        str | None, typer.Option(metavar="NAME", help="How often each reading occurred.")
    ] = None,
    instrument_error: Annotated[
        float, typer.Option(metavar="PERCENT", help="The instrument's limit of error.")
    ] = 0.0,
    versus: Annotated[
        Path | None, typer.Option(metavar="TABLE", help="Divide the mean by this table's.")
    ] = None,
    encoding: Encoding = None,
    decimal: Decimal = None,
    delimiter: Delimiter = None,
    as_json: JsonFlag = False,
) -> None:
    """Mean and 95 % interval of a series of readings, and the ratio of two series."""
    from analysis.findings import TextTable
    from analysis.readers import ReadOptions
    from analysis.series import read_series
    from analysis.statistics import ratio_of_means, summarize

    options = ReadOptions(encoding=encoding, decimal=decimal, delimiter=delimiter)
    series = [read_series(table, column, counts, options)]
    if versus:
        series.append(read_series(versus, column, counts, options, unit=series[0].unit))
    summaries = [summarize(one.values, instrument_error) for one in series]
    rows = tuple(
        (
            Path(one.source).name,
            f"{one.name}, {one.unit}" if one.unit else one.name,
            str(summary.n),
            with_uncertainty(summary.mean, summary.half_width, 3),
            shown(summary.sd),
            shown(summary.sem),
        )
        for one, summary in zip(series, summaries, strict=True)
    )
    output = Output(as_json)
    title = f"Mean with its 95 % interval; instrument error {instrument_error:g} %"
    output.table(TextTable(title, ("Table", "Readings", "n", "Mean", "SD", "SEM"), rows))
    data = {**asdict(summaries[0]), "unit": series[0].unit, "ratio": None}
    if versus:
        ratio = ratio_of_means(*summaries)
        interval = f"95 % interval {shown(ratio.low, 3)} to {shown(ratio.high, 3)}"
        output.say(f"\nRatio: {shown(ratio.value, 3)} ({interval})")
        data |= {"ratio": asdict(ratio), "versus": asdict(summaries[1])}
    warnings = [warning for one in series for warning in one.warnings]
    output.warn(warnings)
    output.result({**data, "warnings": warnings})


COMMANDS: list[Callable[..., None]] = [inspect, analyze, stats]
