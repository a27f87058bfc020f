"""A study's folder: what it was begun with, and which of its runs are finished."""

import hashlib
import json
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Literal

from filelock import FileLock, Timeout

from analysis.errors import InputError
from analysis.runs import run_folders
from analysis.runs.manifest import read_manifest, replace_text
from analysis.userfiles import Section, flattened, validate
from rig.control.run import Job
from rig.files.plan import Plan
from rig.recording.folders import latest_folder

STUDY_FILE = "study.json"


class StudyFile(Section):
    """`began_with` has every value that must be the same for the study to go on."""

    format_version: Literal[1] = 1
    seed: int
    began_with: dict[str, Any]


@dataclass(frozen=True)
class Earlier:
    """`study` is None if the folder was claimed and nothing more."""

    folder: Path
    study: StudyFile | None


def find_earlier(out: Path, plan: Plan) -> Earlier | None:
    """The latest study of a plan file of this name."""
    if (folder := latest_folder(out, plan.path.stem)) is None:
        return None
    if not (path := folder / STUDY_FILE).is_file():
        if run_folders(folder):
            raise InputError(f"{folder}: it has no {STUDY_FILE}, so it cannot be resumed")
        return Earlier(folder, None)
    try:
        data = json.loads(path.read_bytes())
    except ValueError as error:
        raise InputError(f"{path}: it is damaged: {error}") from None
    return Earlier(folder, validate(StudyFile, data, str(path)))


def study_file(plan: Plan, jobs: Sequence[Job], seed: int) -> StudyFile:
    """Ports, faults and calibrations are left out: mending those is what a break is for. So are
    defaults, which a later release may add to."""
    values = dict(flattened(plan.file.model_dump(mode="json", exclude_defaults=True), "plan."))
    for case, job in reversed(list(zip(plan.cases, jobs, strict=True))):
        machine = case.machine.model_dump(mode="json", exclude_defaults=True)
        values |= flattened(machine, f"machine of {case.name}: ")
        values[f"channels of {case.name}"] = [spec.name for spec in job.manifest.channels]
    stand = jobs[0].stand
    values |= {"seed": seed, "stand is simulated": stand.simulated}
    if stand.simulation:
        hidden = stand.simulation.model_dump(exclude={"faults"}, exclude_defaults=True)
        values |= flattened(hidden, "stand.simulation.")
    if plan.file.from_tables:
        values["readings"] = _digest(json.dumps([case.rows for case in plan.cases]))
    if plan.file.experiment.endswith(".py"):
        code = (plan.path.parent / plan.file.experiment).read_bytes()
        values[plan.file.experiment] = _digest(str(code.splitlines()))
    return StudyFile(seed=seed, began_with=json.loads(json.dumps(values)))


def refuse_changes(earlier: Earlier, now: StudyFile) -> None:
    old, new = (earlier.study or now).began_with, now.began_with
    changes = [
        f"{key} was {old.get(key, 'not given')}, and is {new.get(key, 'not given')}"
        for key in dict.fromkeys([*old, *new])
        if old.get(key) != new.get(key)
    ]
    if changes:
        heading = f"{earlier.folder} cannot be resumed, as the plan has changed since it began:"
        remedy = "\nUndo that, or run without --resume to begin a new study."
        raise InputError("\n- ".join([heading, *changes[:8]]) + remedy)


@contextmanager
def holding(folder: Path, study: StudyFile) -> Iterator[None]:
    """So that two controllers cannot both resume one study."""
    lock = FileLock(folder / "study.lock", timeout=0)
    try:
        lock.acquire()
    except Timeout:
        raise InputError(f"{folder}: another knitrig is still running this study") from None
    try:
        if not (folder / STUDY_FILE).exists():
            replace_text(folder / STUDY_FILE, study.model_dump_json(indent=1))
        yield
    finally:
        lock.release()


def finished_runs(folder: Path) -> dict[int, Path]:
    """By the number of their trial."""
    manifests = {run: read_manifest(run) for run in run_folders(folder)}
    return {
        m.trial.number: run for run, m in manifests.items() if m.trial and m.outcome == "completed"
    }


def _digest(text: str) -> str:
    return hashlib.sha256(text.encode("utf-8")).hexdigest()[:12]
