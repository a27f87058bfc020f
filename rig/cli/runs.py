"""Commands that run the stand."""

from pathlib import Path
from typing import Annotated

import typer

from rig.cli.output import EXIT_CODES, JsonFlag, Output, progress

OutOption = Annotated[
    Path, typer.Option(metavar="DIR", help="Where a new, numbered folder is made for the runs.")
]
_DEFAULT_OUT = Path("knitrig-runs")


def demo(out: OutOption = _DEFAULT_OUT, as_json: JsonFlag = False) -> None:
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
    out: OutOption = _DEFAULT_OUT,
    seed: Annotated[int, typer.Option(metavar="N", help="Seeds the simulated stand.")] = 0,
    yes: Annotated[
        bool, typer.Option("--yes", help="Do not ask before a real stand moves.")
    ] = False,
    as_json: JsonFlag = False,
) -> None:
    """Run a plan: drive the stand, record, compare with theory, and write a report."""
    with progress() as show:
        from rig.runner import run_plan

        study = run_plan(plan, stand, out, seed, yes=yes, confirm=show.confirm, progress=show)
    output = Output(as_json)
    output.findings(study.findings)
    output.say(f"Outcome: {study.outcome}" + (f"\nCause: {study.cause}" if study.cause else ""))
    output.say(f"Report: {study.report}" if study.report else f"Runs: {study.folder}")
    output.result(study.to_json())
    raise typer.Exit(EXIT_CODES[study.outcome])
