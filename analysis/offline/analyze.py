"""What `knitrig analyze` does."""

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

from analysis.compare import evaluate_runs
from analysis.errors import InputError
from analysis.findings import Findings
from analysis.machine import Machine
from analysis.machine.channels import check_parts
from analysis.offline.opening import open_runs, select
from analysis.offline.survey_views import survey_findings
from analysis.readers import ReadOptions, read_recording
from analysis.runs import Run
from analysis.signals import survey_channel


def analyze(
    path: str | Path,
    channels: Sequence[str] = (),
    machine: Machine | None = None,
    options: ReadOptions | None = None,
) -> Findings:
    """Measure a data file, or evaluate a run or study again from what it stores.

    With `machine`, runs are judged against it and not against the machine that they store.
    """
    path = Path(path)
    if path.is_dir():
        return _analyze_runs(open_runs(path, options), channels, machine)
    if machine:
        raise InputError(f"{path}: --machine applies to run folders, and this is a data file")
    recording = select(read_recording(path, options), channels)
    return survey_findings(recording, [survey_channel(channel) for channel in recording.channels])


def _analyze_runs(runs: list[Run], channels: Sequence[str], machine: Machine | None) -> Findings:
    if len({(run.manifest.experiment, run.manifest.title) for run in runs}) > 1:
        raise InputError(f"{runs[0].folder.parent}: its runs are of different plans; choose one")
    if machine:
        for run in runs:
            check_parts(run.manifest.channels, machine, str(run.folder))
        runs = [
            replace(r, manifest=r.manifest.model_copy(update={"machine": machine})) for r in runs
        ]
    kept = {channel.name for channel in select(runs[0].recording, channels).channels}
    findings = evaluate_runs(runs)
    if channels:
        findings.channels = [channel for channel in findings.channels if channel.name in kept]
    return findings
