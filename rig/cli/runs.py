"""Commands that run the stand, and list its runs."""

from datetime import datetime
from pathlib import Path
from typing import Annotated, Any

import typer

from rig.cli.data_options import Text, option
from rig.cli.output import EXIT_CODES, JsonFlag, Output, progress

OutOption = Annotated[
    Path, typer.Option(metavar="DIR", help="Where a new, numbered folder is made for the runs.")
]
DEFAULT_OUT = Path("knitrig-runs")


def demo(out: OutOption = DEFAULT_OUT, as_json: JsonFlag = False) -> None:
    """Run the start, brake and impact examples on the simulated stand."""
    with progress() as show:
        from analysis.findings import TextTable
        from rig.demo import run_demo

        report, studies = run_demo(out, show)
    output = Output(as_json)
    rows = []
    for study in studies:
        output.findings(study.findings)
        verdicts = [comparison.verdict for comparison in study.findings.comparisons]
        counts = [str(verdicts.count(name)) for name in ("agrees", "disagrees", "inconclusive")]
        checks = study.findings.checks
        limits = f"{sum(check.passed for check in checks)} of {len(checks)}"
        rows.append((study.findings.title, *counts, limits, study.outcome))
    header = ("Experiment", "Agree", "Disagree", "Inconclusive", "Limits met", "Outcome")
    output.table(TextTable("Summary (simulated stand)", header, tuple(rows)))
    output.say(f"\nReport: {report}")
    runs = [str(run) for study in studies for run in study.runs]
    output.result({"report": str(report), "runs": runs, "simulated": True})
    raise typer.Exit(max(EXIT_CODES[study.outcome] for study in studies))


def run(
    plan: Annotated[Path, typer.Argument(help="The plan file.")],
    stand: Annotated[
        Path | None, typer.Option(metavar="FILE", help="The stand file. Default: simulated.")
    ] = None,
    out: OutOption = DEFAULT_OUT,
    seed: Annotated[
        int | None, typer.Option(metavar="N", help="Seeds the order, and the simulated stand.")
    ] = None,
    yes: Annotated[
        bool, typer.Option("--yes", help="Do not ask before a real stand moves.")
    ] = False,
    resume: Annotated[
        bool, typer.Option("--resume", help="Carry on the plan's latest study under --out.")
    ] = False,
    junit: Annotated[
        Path | None, typer.Option(metavar="FILE", help="Write the limits as JUnit XML.")
    ] = None,
    as_json: JsonFlag = False,
) -> None:
    """Run a plan: drive the stand, record, compare with theory, and write a report."""
    with progress() as show:
        from rig.junit import check_junit_path, write_junit
        from rig.runner import run_plan

        if junit:
            check_junit_path(junit)
        study = run_plan(
            plan,
            stand,
            out,
            seed,
            yes=yes,
            resume=resume,
            confirm=show.confirm,
            ask=show.ask,
            progress=show,
        )
    if junit:
        write_junit(junit, study)
    output = Output(as_json)
    output.findings(study.findings)
    output.say(f"Outcome: {study.outcome}" + (f"\nCause: {study.cause}" if study.cause else ""))
    if study.remedy:
        output.say(f"Remedy: {study.remedy}")
    output.say(f"Report: {study.report}" if study.report else f"Runs: {study.folder}")
    output.result(study.to_json())
    raise typer.Exit(EXIT_CODES[study.outcome])


def _day(text: str) -> Any:
    return typer.Option(metavar="YYYY-MM-DD", formats=["%Y-%m-%d"], help=text)


def runs(
    folder: Annotated[Path, typer.Argument(help="Searched with all below it.")] = DEFAULT_OUT,
    experiment: Annotated[Text, option("TEXT", "Part of the experiment's name.")] = None,
    machine: Annotated[Text, option("TEXT", "Part of the machine's name.")] = None,
    case: Annotated[Text, option("TEXT", "Part of the case's name.")] = None,
    outcome: Annotated[Text, option("WORD", "completed, fault, interrupted or incomplete.")] = None,
    simulated: Annotated[
        bool | None, typer.Option("--simulated/--real", help="Only these.", show_default=False)
    ] = None,
    since: Annotated[datetime | None, _day("From this day on, in UTC.")] = None,
    until: Annotated[datetime | None, _day("Up to and with this day.")] = None,
    as_json: JsonFlag = False,
) -> None:
    """List the recorded runs, oldest first."""
    from analysis.findings import TextTable
    from analysis.runs.listing import list_runs, summary_of

    found = list_runs(
        folder,
        experiment=experiment,
        machine=machine,
        case=case,
        outcome=outcome,
        simulated=simulated,
        since=since.date() if since else None,
        until=until.date() if until else None,
    )
    rows = tuple(
        (
            str(path.relative_to(folder)),
            m.started_utc[:16].replace("T", " "),
            *(m.experiment, m.machine.name if m.channels else ""),
            *("simulated" if m.simulated else str(m.stand.get("name")), m.outcome),
        )
        for path, m in found.runs.items()
    )
    output = Output(as_json)
    header = ("Folder", "Started, UTC", "Experiment", "Machine", "Stand", "Outcome")
    output.table(TextTable(f"Runs in {folder}", header, rows))
    output.warn(found.warnings)
    output.say(f"{len(rows)} run{'s' * (len(rows) != 1)}")
    listed = [summary_of(path, manifest) for path, manifest in found.runs.items()]
    output.result({"runs": listed, "warnings": found.warnings})
