"""`knitrig analyze`."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from analysis.errors import InputError
from rig.cli.data_options import (
    Channels,
    Text,
    measuring_options,
    option,
    recording_options,
    setup_options,
    with_options,
)
from rig.cli.output import BAD_INPUT, EXIT_CODES, JsonFlag, Output, progress

if TYPE_CHECKING:
    from analysis import Findings, Measuring, ReadOptions, Setup
    from analysis.offline import Batch


@with_options(options=recording_options, measuring=measuring_options, setup=setup_options)
def analyze(
    paths: Annotated[list[Path], typer.Argument(help="Data files, runs, studies or folders.")],
    *,
    channels: Channels = None,
    report: Annotated[Path | None, option("FILE", "Default: NAME-report.html, here.")] = None,
    figures: Annotated[Path | None, option("DIR", "Also write each plot as a file.")] = None,
    figure_format: Annotated[Text, option("svg|pdf", "Their format; default svg.")] = None,
    jobs: Annotated[int | None, option("N", "Files to analyse at once.")] = None,
    options: "ReadOptions",
    measuring: "Measuring",
    machine: Annotated[Text, option("M", "Compare with the theory of this machine.")] = None,
    setup: "Setup",
    as_json: JsonFlag = False,
) -> None:
    """Measure data files, or evaluate stored runs again, and write a report."""
    from analysis import offline
    from analysis.machine import load_machine
    from analysis.report import default_report_path, write_figures, write_report
    from analysis.report.figures import check_figure_format

    if figure_format and not figures:
        raise InputError("--figure-format needs --figures DIR")
    check_figure_format(figure_format := (figure_format or "svg").lower())
    settings: dict[str, Any] = {"options": options, "measuring": measuring, "setup": setup}
    settings |= {"channels": channels or (), "machine": load_machine(machine) if machine else None}
    if any(path.is_dir() for path in paths):
        from simulator import replay

        settings["replay"] = replay
    output = Output(as_json)
    if paths[1:] or offline.is_collection(paths[0]):
        with progress() as show:
            settings |= {"figures": figures, "figure_format": figure_format, "jobs": jobs}
            batch = offline.analyze_many(paths, report, progress=show, **settings)
        raise typer.Exit(_show_batch(batch, output))
    with progress() as show:
        show(f"analysing {paths[0]}")
        findings = offline.analyze(paths[0], **settings)
        drawn = write_figures(figures.absolute(), findings, figure_format) if figures else []
        report = write_report(report or default_report_path(paths[0]), findings).absolute()
    _show_findings(findings, output)
    if figures:
        output.say(f"Figures: {len(drawn)} in {figures.absolute()}")
    output.say(f"Report: {report}")
    output.result({"report": str(report), "figures": list(map(str, drawn)), **findings.to_json()})
    raise typer.Exit(EXIT_CODES["completed" if findings.passed else "failed"])


def _show_findings(findings: "Findings", output: Output) -> None:
    from analysis.offline.survey_tables import IMPACTS, LINES

    output.findings(findings)
    if findings.surveyed:
        for step in findings.steps:
            output.say(step)
        for table in findings.tables:
            if table.title not in (IMPACTS, LINES):  # long lists are left to the page
                output.table(table)
        output.say()


def _show_batch(batch: "Batch", output: Output) -> int:
    errors, *others = batch.tables()
    for table in (*others, errors):
        output.table(table)
    output.say(f"\n{batch.headline}\nReport: {batch.report}")
    output.result(batch.to_json())
    passed = all(item.findings and item.findings.passed for item in batch.items)
    return BAD_INPUT if batch.failed else EXIT_CODES["completed" if passed else "failed"]
