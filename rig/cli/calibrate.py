"""`knitrig calibrate`."""

import datetime as dt
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from analysis.errors import InputError
from rig.cli.data_options import Number, Text, option, table_options, with_options
from rig.cli.listing import Commands
from rig.cli.output import EXIT_CODES, JsonFlag, Output, guarded, progress
from rig.cli.runs import DEFAULT_OUT, OutOption

if TYPE_CHECKING:
    from analysis import Findings, ReadOptions
    from analysis.records import Channel

calibrate = typer.Typer(
    cls=Commands, help="Calibrate a channel against known loads.", no_args_is_help=True
)


@calibrate.command("run", context_settings={"ignore_unknown_options": True})
@guarded
def run(
    channel: Annotated[str, typer.Argument(help="The stand's channel.")],
    loads: Annotated[list[float], typer.Argument(help="In the channel's unit.")],
    *,
    reference_percent: Annotated[float, option("P", "95 % uncertainty of the loads.")],
    stand: Annotated[Path | None, option("FILE", "The stand file. Default: simulated.")] = None,
    shunt: Annotated[
        bool, typer.Option("--shunt", help="The one load is what a shunt stands for.")
    ] = False,
    degree: Annotated[int, option("N", "Degree of the polynomial, 1 to 5; default 1.")] = 1,
    valid_days: Annotated[int, option("N", "Days until it expires; default 365.")] = 365,
    machine: Annotated[str, option("M", "What a simulated stand carries; default ko2.")] = "ko2",
    out: OutOption = DEFAULT_OUT,
    as_json: JsonFlag = False,
) -> None:
    """Be guided through zero and the loads, up and down. Later runs use the result."""
    with progress() as show:
        from rig.commissioning.calibration import Weighing, calibrate_channel

        weighing = Weighing(channel, loads, reference_percent, shunt, degree, valid_days, machine)
        done = calibrate_channel(weighing, stand, out, confirm=show.confirm, progress=show)
    output, study = Output(as_json), done.study
    data = {"outcome": study.outcome, "cause": study.cause, "report": str(study.report)}
    if done.calibration:
        show_calibration(study.findings, output)
        output.say(f"Calibration: {done.path}\nReport: {study.report}")
        data |= done.calibration.curve.to_json()
    else:
        output.say(f"No calibration was made: {study.cause}")
    paths = {"calibration": done.path and str(done.path), "runs": list(map(str, study.runs))}
    output.result(
        data | paths | {"simulated": study.findings.simulated, "warnings": study.findings.warnings}
    )
    raise typer.Exit(EXIT_CODES[study.outcome])


@calibrate.command("fit")
@guarded
@with_options(options=table_options)
def fit(
    table: Annotated[Path, typer.Argument(help="One point in each row, in the order of taking.")],
    *,
    x: Annotated[str, option("NAME", "The column of loads.", "--x")],
    y: Annotated[str, option("NAME", "The column of readings.", "--y")],
    degree: Annotated[int, option("N", "Degree of the polynomial, 1 to 5; default 1.")] = 1,
    plot: Annotated[Path | None, option("FILE", "Write the plot as .svg, .pdf or .png.")] = None,
    report: Annotated[Path | None, option("FILE", "Write an HTML report.")] = None,
    save: Annotated[Path | None, option("FOLDER", "Keep a dated calibration file here.")] = None,
    channel: Annotated[Text, option("NAME", "The stand's channel that it is for.")] = None,
    reference_percent: Annotated[Number, option("P", "95 % uncertainty of the loads.")] = None,
    valid_days: Annotated[int | None, option("N", "Days until it expires; default 365.")] = None,
    date: Annotated[Text, option("YYYY-MM-DD", "When it was measured; default today.")] = None,
    options: "ReadOptions",
    as_json: JsonFlag = False,
) -> None:
    """Fit y as a polynomial of x from a table. --unit and --scale are those of x."""
    from analysis import calibration
    from analysis.calibration.views import calibration_findings, curve_findings
    from analysis.report.page import check_report_path, write_report

    needed = {"--channel": channel, "--reference-percent": reference_percent}
    for flag, given in (needed | {"--valid-days": valid_days, "--date": date}).items():
        if save is None and given is not None:
            raise InputError(f"{flag} needs --save FOLDER")
    if plot:
        _check_plot_path(plot)
    if report:
        check_report_path(report)
    points = calibration.read_points(table, x, y, options)
    loads, readings, saved = points.loads, points.readings, None
    if save is None:
        curve = calibration.fit_curve(loads.values, readings.values, degree)
        findings = curve_findings(curve, _label(loads), _label(readings))
    elif channel is None or reference_percent is None or not loads.unit:
        missing = [flag for flag, got in (needed | {"--unit": loads.unit}).items() if got is None]
        raise InputError(f"--save needs {' and '.join(missing or ['--unit'])}")
    else:
        record = calibration.calibrate(
            channel,
            loads.unit,
            loads.values,
            readings.values,
            degree=degree,
            method="table",
            date=_day(date),
            valid_days=365 if valid_days is None else valid_days,
            reference_percent=reference_percent,
            note=f"From {table.name}: {_label(readings)} against {_label(loads)}.",
        )
        curve, findings = record.curve, calibration_findings(record)
        if readings.unit and readings.unit != loads.unit:
            findings.warnings.append(
                f"the readings are in {readings.unit}, so this calibration holds only for a "
                f"channel that indicates {readings.unit} before calibration"
            )
        saved = calibration.save_calibration(record, save)
    findings.source = str(table)
    findings.warnings[:0] = points.warnings
    written = {
        "calibration": saved,
        "plot": plot and _write_plot(plot, findings),
        "report": report and write_report(report, findings),
    }
    paths = {name: str(path.absolute()) if path else None for name, path in written.items()}
    output = Output(as_json)
    show_calibration(findings, output)
    for name, path in paths.items():
        if path:
            output.say(f"{name.capitalize()}: {path}")
    units = {"x_unit": loads.unit, "y_unit": readings.unit}
    output.result(curve.to_json() | units | paths | {"warnings": findings.warnings})


def show_calibration(findings: "Findings", output: Output) -> None:
    from analysis.calibration.views import POINTS

    output.say(f"{findings.title}{' (simulated)' if findings.simulated else ''}\n{findings.about}")
    for table in findings.tables:
        if table.title != POINTS:  # the long list is left to the page
            output.table(table)
    output.say()
    output.warn(findings.warnings)


def _label(column: "Channel") -> str:
    return f"{column.name}, {column.unit}" if column.unit else column.name


def _day(text: Text) -> dt.date:
    try:
        day = dt.date.today() if text is None else dt.date.fromisoformat(text)
    except ValueError:
        raise InputError(f"--date takes year-month-day, such as 2025-03-14, not {text!r}") from None
    if day > dt.date.today():
        raise InputError(f"--date {day} is in the future; give the day of the measurement")
    return day


def _check_plot_path(path: Path) -> None:
    if path.suffix.lower() not in (".svg", ".pdf", ".png"):
        raise InputError(f"{path}: the name of a plot must end in .svg, .pdf or .png")
    if path.exists():
        raise InputError(f"{path}: it exists, and figures are never replaced; choose another name")


def _write_plot(path: Path, findings: "Findings") -> Path:
    from analysis.report.drawing import render

    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_bytes(render(findings.plots[0], path.suffix.lower()[1:]))
    return path
