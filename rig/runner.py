"""A plan from start to report."""

import json
from collections.abc import Callable
from dataclasses import dataclass
from datetime import UTC, datetime
from functools import partial
from importlib.metadata import version
from pathlib import Path
from typing import Any, Literal

from analysis.compare import evaluate_runs
from analysis.errors import InputError
from analysis.findings import Findings
from analysis.report import write_report
from analysis.runs import Manifest, load_run
from rig.control.rig import Rig
from rig.control.run import record_run
from rig.control.virtual import connect_virtual, virtual_stand
from rig.files.plan import Case, Plan, load_plan
from rig.files.stand import Stand, StandFile, load_stand
from rig.recording.folders import claim_folder, run_folder
from rig.safety.interrupts import Interrupts
from rig.safety.preflight import recorded_channels

DEFAULT_OUT = Path("knitrig-runs")

StudyOutcome = Literal["completed", "failed", "fault", "interrupted", "incomplete"]


@dataclass(frozen=True)
class Study:
    """The runs of one plan. "failed" means that all ran, but an acceptance limit was not met."""

    outcome: StudyOutcome
    cause: str | None
    folder: Path
    runs: tuple[Path, ...]
    report: Path
    findings: Findings

    def to_json(self) -> dict[str, Any]:
        paths = {"report": str(self.report), "runs": [str(run) for run in self.runs]}
        return {"outcome": self.outcome, "cause": self.cause, **paths, **self.findings.to_json()}


def run_plan(
    plan: Plan | str | Path,
    stand: StandFile | str | Path | None = None,
    out: str | Path = DEFAULT_OUT,
    seed: int = 0,
    progress: Callable[[str], None] = lambda _: None,
) -> Study:
    """Run each case into a new folder under `out`, until one of them does not complete."""
    plan = plan if isinstance(plan, Plan) else load_plan(plan)
    if not isinstance(stand, StandFile):
        stand = StandFile() if stand is None else load_stand(stand)
    if seed < 0:
        raise InputError(f"the seed must be 0 or more, not {seed}")
    stands = [stand.resolve(case.machine) for case in plan.cases]
    drafts = [_manifest(plan, *pair, seed) for pair in zip(plan.cases, stands, strict=True)]

    folder = claim_folder(Path(out).absolute(), plan.path.stem)
    runs: list[Path] = []
    outcome: StudyOutcome = "completed"
    cause = None
    interrupts = Interrupts()
    with interrupts.installed():
        for number, (case, own, draft) in enumerate(
            zip(plan.cases, stands, drafts, strict=True), 1
        ):
            progress(f"{plan.title}: {case.name} ({number} of {len(plan.cases)})")
            devices = connect_virtual(virtual_stand(own, case.machine, (seed, number)))
            runs.append(run_folder(folder, number, case.name))
            draft = draft.model_copy(update={"started_utc": _now_utc()})
            ended = record_run(
                runs[-1], draft, devices, partial(_carry_out, plan, case), interrupts
            )
            outcome, cause = ended.outcome, ended.cause
            if outcome == "completed" and interrupts.received:
                outcome, cause = "interrupted", f"interrupted by {interrupts.received}"
            if outcome != "completed":
                break
            interrupts.rearm()

    progress(f"{plan.title}: analysing")
    findings = evaluate_runs([load_run(run) for run in runs], plan.experiment.evaluator)
    if outcome == "completed" and not findings.passed:
        outcome = "failed"
    report = write_report(folder / "report.html", findings)
    results = json.dumps(findings.to_json(), indent=1, ensure_ascii=False)
    (folder / "results.json").write_text(results + "\n", encoding="utf-8")
    return Study(outcome, cause, folder, tuple(runs), report, findings)


def _carry_out(plan: Plan, case: Case, rig: Rig) -> None:
    plan.experiment.procedure(rig, case.settings)


def _now_utc() -> str:
    return datetime.now(UTC).isoformat(timespec="seconds")


def _manifest(plan: Plan, case: Case, stand: Stand, seed: int) -> Manifest:
    return Manifest(
        software_version=version("knitrig"),
        started_utc=_now_utc(),
        title=plan.title,
        experiment=plan.file.experiment,
        case=case.name,
        seed=seed,
        simulated=True,
        rate_hz=plan.rate_hz,
        settings=case.settings.model_dump(mode="json"),
        limits=plan.file.limit,
        channels=recorded_channels(plan, case, stand),
        machine=case.machine,
        stand=stand.model_dump(mode="json"),
        plan=plan.file.model_dump(mode="json"),
    )
