"""What `knitrig analyze` does with one file, run or study."""

from collections.abc import Collection, Sequence
from contextlib import nullcontext
from dataclasses import replace
from pathlib import Path

from analysis.compare import evaluate_runs
from analysis.compare.foreign import compare_recording
from analysis.compare.foreign_setup import LINES, Setup, role_of
from analysis.errors import InputError
from analysis.findings import ChannelSummary, Findings
from analysis.machine import Machine
from analysis.machine.channels import check_parts
from analysis.machine.scenario import Replay
from analysis.offline.measured import Measured, measure
from analysis.offline.measuring import Measuring, prepare
from analysis.offline.opening import joined, open_recording, open_runs, select
from analysis.offline.survey_views import add_survey
from analysis.readers import ReadOptions, read_recording, stream_recording
from analysis.records import Recording
from analysis.runs import Run
from analysis.streams import Signal, StreamedRecording, loaded
from analysis.threads import one_thread


def analyze(
    path: str | Path,
    channels: Sequence[str] = (),
    machine: Machine | None = None,
    options: ReadOptions | None = None,
    measuring: Measuring | None = None,
    setup: Setup | None = None,
    replay: Replay | None = None,
) -> Findings:
    """Measure a data file, or evaluate a run or study again from what it stores.

    With `machine`, runs are judged against it and not against the machine that they store. A data
    file is judged against it too, and `setup` says how that file was recorded. Runs that theory
    does not cover need `replay=simulator.replay`.
    """
    path, options = Path(path), options or ReadOptions()
    measuring, setup = measuring or Measuring(), setup or Setup()
    if path.is_dir():
        if setup != Setup():
            raise InputError(f"{path}: a run knows its channels and chains; drop {setup.flags}")
        findings = _analyze_runs(open_runs(path, options), channels, machine, measuring, replay)
    else:
        setup.require(machine)
        # A comparison needs its channels whole.
        whole = nullcontext(read_recording(path, options)) if machine else None
        with whole or stream_recording(path, options) as recording:
            findings = _analyze_file(path, recording, channels, machine, options, measuring, setup)
    findings.source = str(path.absolute())
    return findings


def _analyze_file(
    path: Path,
    recording: Recording | StreamedRecording,
    channels: Sequence[str],
    machine: Machine | None,
    options: ReadOptions,
    measuring: Measuring,
    setup: Setup,
) -> Findings:
    findings = Findings(path.name, warnings=list(recording.warnings))
    lines = [
        c.name
        for c in recording.channels
        if machine and role_of(loaded(c), machine, setup) in LINES
    ]
    try:
        measured = _survey(recording, channels, measuring, options, lines, findings.warnings)
        findings.channels = [each.summary for each in measured]
        findings.about = f"{len(measured)} channel{'s' * (len(measured) != 1)}"
        if machine:
            findings.about += f", compared with the theory of {machine.name}"
            surveyed = [(loaded(each.channel), each.survey) for each in measured]
            compare_recording(surveyed, machine, setup, measuring.conditioning, findings)
    except InputError as error:
        raise InputError(f"{path}: {str(error).removeprefix(f'{path}: ')}") from None
    add_survey(findings, measured, measuring, options)
    return findings


def _survey(
    recording: Recording | StreamedRecording,
    channels: Sequence[str],
    measuring: Measuring,
    options: ReadOptions,
    lines: Collection[str],
    warnings: list[str],
) -> list[Measured]:
    reference: list[Signal] = []
    with one_thread():
        prepared = prepare(recording, channels, measuring, lines)
        if measuring.damage_versus:
            source = Path(measuring.damage_versus)
            other = open_recording(source, None if source.is_dir() else options)
            warnings += [f"{source.name}: {text}" for text in other.warnings]
            names = {each.channel.name for each in prepared} & {c.name for c in other.channels}
            alike = prepare(other, sorted(names), replace(measuring, index=None, needles=None))
            reference = [each.channel for each in alike]
        return measure(prepared, measuring, reference, warnings)


def _analyze_runs(
    runs: list[Run],
    channels: Sequence[str],
    machine: Machine | None,
    measuring: Measuring,
    replay: Replay | None,
) -> Findings:
    if len({(run.manifest.experiment, run.manifest.title) for run in runs}) > 1:
        raise InputError(f"{runs[0].folder.parent}: its runs are of different plans; choose one")
    if machine:
        for run in runs:
            check_parts(run.manifest.channels, machine, str(run.folder))
        runs = [
            replace(r, manifest=r.manifest.model_copy(update={"machine": machine})) for r in runs
        ]
    recording = joined(runs)
    kept = {(channel.group, channel.name) for channel in select(recording, channels).channels}
    findings = evaluate_runs(runs, replay=replay)
    findings.channels = [c for c in findings.channels if (c.group, c.name) in kept]
    if measuring != Measuring():
        analog = list(dict.fromkeys(c.name for c in recording.channels if c.unit))
        options = ReadOptions()
        measured = _survey(recording, channels or analog, measuring, options, (), findings.warnings)
        findings.channels = [_with_run_flags(each.summary, findings.channels) for each in measured]
        findings.steps.append(
            "Verdicts and limits rest on the stored samples, without these steps."
        )
        add_survey(findings, measured, measuring, options)
    return findings


def _with_run_flags(new: ChannelSummary, known: list[ChannelSummary]) -> ChannelSummary:
    old = [f for c in known if (c.group, c.name) == (new.group, new.name) for f in c.flags]
    return replace(new, flags=tuple({flag.code: flag for flag in (*new.flags, *old)}.values()))
