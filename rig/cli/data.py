"""Commands that read recorded data."""

from collections.abc import Callable
from dataclasses import asdict
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from analysis.numbers import shown
from rig.cli.data_analyze import analyze
from rig.cli.data_options import Channels, recording_options, with_options
from rig.cli.data_stats import stats
from rig.cli.output import JsonFlag, Output, progress

if TYPE_CHECKING:
    from analysis import ReadOptions

PathArgument = Annotated[Path, typer.Argument(help="A data file, a run folder or a study folder.")]


@with_options(options=recording_options)
def inspect(path: PathArgument, options: "ReadOptions", as_json: JsonFlag = False) -> None:
    """List the channels of a data file or a run."""
    from analysis.findings import TextTable
    from analysis.offline.opening import describe, open_streamed
    from analysis.report.tables import without_empty_columns

    with open_streamed(path, options) as recording:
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


@with_options(options=recording_options)
def export(
    path: PathArgument,
    out: Annotated[Path, typer.Argument(help="A new file: .csv, .xlsx, .mat, .h5 or .tdms.")],
    *,
    channels: Channels = None,
    decimal_comma: Annotated[
        bool, typer.Option("--decimal-comma", help="CSV for a German or Ukrainian Excel.")
    ] = False,
    options: "ReadOptions",
    as_json: JsonFlag = False,
) -> None:
    """Write a data file, a run or a study for another program."""
    with progress() as show:
        from analysis.export import export_recording
        from analysis.offline.opening import open_recording, select

        show(f"exporting {path}")
        recording = select(open_recording(path, options), channels or ())
        done = export_recording(recording, out, decimal_comma=decimal_comma)
    output = Output(as_json)
    output.warn(done.warnings)
    output.say(f"Written: {done.path.absolute()}")
    output.result({"file": str(done.path.absolute()), "warnings": done.warnings})


COMMANDS: list[Callable[..., None]] = [inspect, analyze, stats, export]
