"""A plan from start to report."""

import json
from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any, Literal

from analysis.compare import evaluate_runs
from analysis.compare.campaign import Outcome, reduce_campaign
from analysis.compare.study import evaluate_trial
from analysis.errors import InputError
from analysis.findings import Findings, Reading
from analysis.report import write_report
from analysis.runs import load_run
from analysis.runs.typed import read_typed, write_typed
from drivers import DeviceError
from rig.campaign import resume as resuming
from rig.campaign.readings import ask_for
from rig.campaign.schedule import Schedule, Turn, chores_before
from rig.control.attendant import Ask, Attendant, Confirm, Progress, nobody_types
from rig.control.run import Job
from rig.control.session import Session, open_session
from rig.files.plan import Case, Plan, load_plan
from rig.files.stand import StandFile, load_stand
from rig.jobs import now_utc, plan_job
from rig.recording.folders import claim_folder, run_folder
from rig.safety.remedies import remedy_for
from simulator import replay

StudyOutcome = Literal["completed", "failed", "fault", "interrupted", "incomplete"]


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

    @property
    def remedy(self) -> str | None:
        return remedy_for(self.cause or "") if self.outcome == "fault" else None

    def reading(self, quantity: str, *, of: str | None = None, case: str | None = None) -> Reading:
        """The one reading with these names, which are those that a plan's limits use."""
        found = [
            r
            for r in self.findings.readings
            if r.key == quantity and of in (None, r.of) and case in (None, r.case)
        ]
        if len(found) != 1:
            names = "; ".join(
                f"{r.key}, of={r.of!r}, case={r.case!r}" for r in found or self.findings.readings
            )
            raise InputError(f"{len(found)} readings match; there are: {names or self.cause}")
        return found[0]

    def to_json(self) -> dict[str, Any]:
        paths = {"report": self.report and str(self.report), "runs": list(map(str, self.runs))}
        return {"outcome": self.outcome, "cause": self.cause, **paths, **self.findings.to_json()}


def run_plan(
    plan: Plan | str | Path,
    stand: StandFile | str | Path | None = None,
    out: str | Path = "knitrig-runs",
    seed: int | None = None,
    *,
    yes: bool = False,
    resume: bool = False,
    confirm: Confirm = lambda _: False,
    ask: Ask = nobody_types,
    progress: Progress = lambda _: None,
) -> Study:
    """Make the plan's runs in a new folder under `out`, until one of them does not complete. With
    `resume`, carry on in the plan's latest folder. The seed is 0, or that of the resumed study.

    A stand with real drivers moves only with `yes`, or once `confirm(question)` returns True.
    Manual steps go to `confirm` even with `yes`, and `ask(question)` gives a typed reading.
    Before the first run, a refusal raises InputError and a silent device DeviceError.
    """
    return attend(Attendant(confirm, ask, progress), plan, stand, out, seed, yes=yes, resume=resume)


def attend(
    attendant: Attendant,
    plan: Plan | str | Path,
    stand: StandFile | str | Path | None,
    out: str | Path,
    seed: int | None = None,
    *,
    yes: bool = False,
    resume: bool = False,
) -> Study:
    """`run_plan` for a caller that also watches the samples, or may ask for a stop."""
    plan = plan if isinstance(plan, Plan) else load_plan(plan)
    stand, out = stand_file_of(stand), Path(out).absolute()
    earlier = resuming.find_earlier(out, plan) if resume else None
    if seed is None:
        seed = earlier.study.seed if earlier and earlier.study else 0
    jobs, warnings = check_plan(plan, stand, seed)
    study_file = resuming.study_file(plan, jobs, seed)
    if earlier:
        resuming.refuse_changes(earlier, study_file)
    elif resume:
        warnings.append(f"{out} has no study of this plan to resume, so a new one begins")
    for warning in warnings:
        attendant.progress(f"warning: {warning}")

    with open_session(jobs, stand.path or Path(), attendant, yes) as session:
        course = _Course(plan, jobs, session, attendant)
        if not earlier:  # a refusal leaves no folder behind
            course.prepare(course.schedule.turns[0])
        folder = earlier.folder if earlier else claim_folder(out, plan.path.stem)
        with resuming.holding(folder, study_file):
            outcome, cause = course.follow(folder)
    attendant.progress(f"{plan.title}: analysing")
    findings = course.findings()
    findings.warnings[:0] = plan.warnings
    if outcome != "completed" and len(course.schedule.turns) > 1:
        findings.warnings.append("the study is not finished; `knitrig run --resume` carries it on")
    if outcome == "completed" and not findings.passed:
        outcome = "failed"
    report = _write_results(folder, findings)
    return Study(outcome, cause, folder, tuple(course.runs), report, findings)


def stand_file_of(stand: StandFile | str | Path | None) -> StandFile:
    if isinstance(stand, StandFile):
        return stand
    return StandFile() if stand is None else load_stand(stand)


def check_plan(plan: Plan, stand: StandFile, seed: int = 0) -> tuple[list[Job], list[str]]:
    """A job for each of the plan's cases, and all their warnings. No device is touched."""
    if seed < 0:
        raise InputError(f"the seed must be 0 or more, not {seed}")
    checked = [plan_job(plan, case, stand, seed) for case in plan.cases]
    warnings = dict.fromkeys(text for _, texts in checked for text in texts)
    return [job for job, _ in checked], list(warnings)


class _Course:
    """The runs of a study, one after another. `runs` has one folder for each turn so far."""

    def __init__(
        self, plan: Plan, jobs: Sequence[Job], session: Session, attendant: Attendant
    ) -> None:
        self.schedule = Schedule(plan, jobs[0].manifest.seed)
        self.runs: list[Path] = []
        self._plan, self._jobs, self._session, self._attendant = plan, jobs, session, attendant
        self._prepared: Turn | None = None
        self._fitted: Case | None = None
        self._outcomes: list[Outcome] = []

    def follow(self, folder: Path) -> tuple[StudyOutcome, str | None]:
        finished, turns = resuming.finished_runs(folder), self.schedule.turns
        try:
            while len(self.runs) < len(turns):
                self._attendant.counted(len(self.runs), len(turns))
                turn = turns[len(self.runs)]
                if turn.trial.number in finished:
                    self.runs.append(finished[turn.trial.number])
                elif ending := self._run(turn, folder):
                    return ending
                self._take_readings(turn, self.runs[-1])
                if self._attendant.stop_request.by:
                    return "interrupted", f"interrupted by {self._attendant.stop_request.by}"
                if len(self.runs) == len(turns) and self._plan.file.until_precise:
                    self.schedule.extend(self._evaluated())
        except (InputError, KeyboardInterrupt, DeviceError) as error:
            if not self.runs:
                raise
            outcome: StudyOutcome = "fault" if isinstance(error, DeviceError) else "interrupted"
            return outcome, str(error) or "interrupted by Ctrl-C"
        self._attendant.counted(len(turns), len(turns))
        return "completed", None

    def prepare(self, turn: Turn) -> None:
        if turn is not self._prepared:
            case = self._plan.cases[turn.index]
            self._session.prepare(self._job(turn), chores_before(self._plan, case, self._fitted))
            self._prepared, self._fitted = turn, case

    def findings(self) -> Findings:
        if self._plan.file.is_campaign:
            return reduce_campaign(self._evaluated())
        runs = [load_run(run) for run in self.runs]
        return evaluate_runs(runs, self._plan.experiment.evaluator, replay)

    def _job(self, turn: Turn) -> Job:
        job = self._jobs[turn.index]
        own = {"case": turn.label, "trial": turn.trial, "started_utc": now_utc()}
        return replace(job, manifest=job.manifest.model_copy(update=own))

    def _run(self, turn: Turn, folder: Path) -> tuple[StudyOutcome, str | None] | None:
        """Returns why the study ends here, if it does."""
        self.prepare(turn)
        place = f"{turn.trial.number} of {len(self.schedule.turns)}"
        self._attendant.progress(f"{self._plan.title}: {turn.label} ({place})")
        run = run_folder(folder, turn.label)
        ended = self._session.run(self._job(turn), run)
        self.runs.append(run)
        return None if ended.outcome == "completed" else (ended.outcome, ended.cause)

    def _take_readings(self, turn: Turn, run: Path) -> None:
        case, typed = self._plan.cases[turn.index], read_typed(run)
        for reading in self._plan.file.reading:
            if (key := reading.quantity) not in typed:
                known = case.rows[turn.trial.repeat - 1] if case.rows else {}
                typed[key] = (
                    known[key] if known else ask_for(reading, turn.label, self._attendant.ask)
                )
                write_typed(run, typed)

    def _evaluated(self) -> list[Outcome]:
        for run in self.runs[len(self._outcomes) :]:
            place = f"{len(self._outcomes) + 1} of {len(self.runs)}"
            self._attendant.progress(f"{self._plan.title}: analysing run {place}")
            evaluator = self._plan.experiment.evaluator
            self._outcomes.append(evaluate_trial(load_run(run), evaluator, replay))
        return self._outcomes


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
