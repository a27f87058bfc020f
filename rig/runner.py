"""A plan from start to report."""

import json
from collections.abc import Callable
from contextlib import AbstractContextManager, nullcontext
from dataclasses import dataclass, replace
from datetime import UTC, datetime
from functools import partial
from importlib.metadata import version
from itertools import pairwise
from pathlib import Path
from typing import Any, Literal

from analysis.compare import evaluate_runs
from analysis.errors import InputError
from analysis.findings import Findings
from analysis.report import write_report
from analysis.runs import Manifest, load_run
from drivers import DeviceError
from rig.control.rig import Rig
from rig.control.run import Job
from rig.control.session import Confirm, Session, VirtualSession, changed_values, real_session
from rig.experiments.experiment import Settings
from rig.files.plan import Case, Plan, load_plan
from rig.files.stand import StandFile, load_stand
from rig.recording.folders import claim_folder, run_folder
from rig.safety.interrupts import StopRequest
from rig.safety.preflight import preflight
from rig.safety.supervisor import Rules
from simulator import replay

StudyOutcome = Literal["completed", "failed", "fault", "interrupted", "incomplete"]
Progress = Callable[[str], None]


@dataclass(frozen=True)
class Study:
    """The runs of one plan. "failed" means that all ran, but an acceptance limit was not met.
    `report` is None only if the disk would not take it."""

    outcome: StudyOutcome
    cause: str | None
    folder: Path
    runs: tuple[Path, ...]
    report: Path | None
    findings: Findings

    def to_json(self) -> dict[str, Any]:
        paths = {"report": self.report and str(self.report), "runs": list(map(str, self.runs))}
        return {"outcome": self.outcome, "cause": self.cause, **paths, **self.findings.to_json()}


def run_plan(
    plan: Plan | str | Path,
    stand: StandFile | str | Path | None = None,
    out: str | Path = "knitrig-runs",
    seed: int = 0,
    *,
    yes: bool = False,
    confirm: Confirm = lambda _: False,
    progress: Progress = lambda _: None,
) -> Study:
    """Run each case into a new folder under `out`, until one of them does not complete.

    A stand with real drivers moves only with `yes`, or once `confirm(question)` returns True.
    Before the first run, a refusal raises InputError and a silent device DeviceError.
    """
    plan = plan if isinstance(plan, Plan) else load_plan(plan)
    if not isinstance(stand, StandFile):
        stand = StandFile() if stand is None else load_stand(stand)
    if seed < 0:
        raise InputError(f"the seed must be 0 or more, not {seed}")
    checked = [plan_job(plan, case, stand, seed) for case in plan.cases]
    jobs = [job for job, _ in checked]
    for warning in dict.fromkeys(text for _, warnings in checked for text in warnings):
        progress(f"warning: {warning}")

    stop_request = StopRequest()
    runs: list[Path] = []
    outcome: StudyOutcome = "completed"
    cause = None
    with _session(stand, jobs, None if yes else confirm, stop_request) as session:
        session.prepare(jobs[0])
        folder = claim_folder(Path(out).absolute(), plan.path.stem)
        for number, job in enumerate(jobs, start=1):
            try:
                if runs:
                    session.prepare(job)
            except (InputError, KeyboardInterrupt, DeviceError) as error:
                outcome = "fault" if isinstance(error, DeviceError) else "interrupted"
                cause = str(error) or "interrupted by Ctrl-C"
                break
            progress(f"{plan.title}: {job.manifest.case} ({number} of {len(jobs)})")
            runs.append(run_folder(folder, number, job.manifest.case))
            started = job.manifest.model_copy(update={"started_utc": _now_utc()})
            ended = session.run(replace(job, manifest=started), runs[-1])
            outcome, cause = ended.outcome, ended.cause
            if outcome == "completed" and stop_request.by:
                outcome, cause = "interrupted", f"interrupted by {stop_request.by}"
            if outcome != "completed":
                break

    progress(f"{plan.title}: analysing")
    findings = evaluate_runs([load_run(run) for run in runs], plan.experiment.evaluator, replay)
    if outcome == "completed" and not findings.passed:
        outcome = "failed"
    return Study(outcome, cause, folder, tuple(runs), _write_results(folder, findings), findings)


def _session(
    stand: StandFile, jobs: list[Job], confirm: Confirm | None, stop_request: StopRequest
) -> AbstractContextManager[Session]:
    source = stand.path or Path()
    if stand.in_process:
        return nullcontext(VirtualSession(source, stop_request))
    machines = [job.manifest.machine for job in jobs]
    unattended = confirm is None and not jobs[0].stand.served
    if unattended and any(changed_values(*pair) for pair in pairwise(machines)):
        raise InputError(
            "the plan's cases have different machines, so somebody must change parts between "
            "them; run it without --yes, or make one plan for each machine"
        )
    return real_session(jobs[0].stand, source, confirm, stop_request)


def plan_job(plan: Plan, case: Case, stand_file: StandFile, seed: int) -> tuple[Job, list[str]]:
    stand = stand_file.resolve(case.machine, case.settings.planned_steps(case.machine))
    checked = preflight(plan, case, stand)
    if checked.problems:
        heading = f"{plan.path}: case {case.name!r} cannot run on {stand_file.source}:"
        raise InputError("\n- ".join([heading, *checked.problems]))
    manifest = Manifest(
        software_version=version("knitrig"),
        started_utc=_now_utc(),
        title=plan.title,
        experiment=plan.file.experiment,
        case=case.name,
        seed=seed,
        simulated=stand.simulated,
        rate_hz=checked.rate_hz,
        settings=case.settings.stored(),
        limits=plan.file.limit,
        channels=[channel.spec() for channel in checked.channels],
        machine=case.machine,
        stand=stand.model_dump(mode="json", exclude_none=True),
        plan=plan.file.model_dump(mode="json"),
    )
    watch_yarn = "yarn_break" not in plan.experiment.records
    rules = Rules(stand.limits, plan.file.brake_against_motor, watch_yarn)
    procedure = partial(_carry_out, plan.experiment.procedure, case.settings)
    return Job(manifest, stand, checked.channels, rules, procedure, case.settings), checked.warnings


def _carry_out(procedure: Callable[..., None], settings: Settings, rig: Rig) -> None:
    procedure(rig, settings)
    if settings.stop_sequence:
        rig.run_down()


def _write_results(folder: Path, findings: Findings) -> Path | None:
    try:
        results = json.dumps(findings.to_json(), indent=1, ensure_ascii=False)
        (folder / "results.json").write_text(results + "\n", encoding="utf-8")
        return write_report(folder / "report.html", findings)
    except OSError as error:
        findings.warnings.append(
            f"the report could not be written ({error.strerror}); `knitrig analyze` makes it"
        )
        return None


def _now_utc() -> str:
    return datetime.now(UTC).isoformat(timespec="seconds")
