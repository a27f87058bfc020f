"""`knitrig fit`."""

from pathlib import Path
from typing import Annotated

import typer

from rig.cli.data_options import Text, option
from rig.cli.machines import SetOption, parsed_values
from rig.cli.output import JsonFlag, Output, progress


def fit(
    runs: Annotated[list[Path], typer.Argument(help="Run or study folders.")],
    *,
    keys: Annotated[
        list[str], option("KEY", "A machine's value to estimate; repeatable.", "--fit")
    ],
    write: Annotated[Path | None, option("FILE", "The new machine file.")] = None,
    check: Annotated[
        list[Path] | None, option("RUN", "Judge the fit on these. Default: every third run.")
    ] = None,
    machine: Annotated[Text, option("M", "Begin from this machine, not the runs' own.")] = None,
    changes: SetOption = None,
    report: Annotated[Path | None, option("FILE", "Write an HTML report.")] = None,
    as_json: JsonFlag = False,
) -> None:
    """Estimate values of a machine file from recorded runs, and judge them on other runs."""
    with progress() as show:
        from analysis import fit_machine, load_machine, write_report
        from analysis.fitting.fit import check_machine_path
        from analysis.report.page import check_report_path
        from simulator import replay

        if write:
            check_machine_path(write)
        if report:
            check_report_path(report)
        found = fit_machine(
            runs,
            keys,
            machine=load_machine(machine) if machine else None,
            changes=parsed_values(changes),
            check=check or None,
            replay=replay,
            progress=show,
        )
    written = {
        "machine": write and str(found.write(write).absolute()),
        "report": report and str(write_report(report, found.findings).absolute()),
    }
    output = Output(as_json)
    output.findings(found.findings)
    for name, path in written.items():
        if path:
            output.say(f"{name.capitalize()}: {path}")
    if not write:
        output.say("Give --write FILE to keep the fitted machine.")
    output.result(found.to_json() | written)
