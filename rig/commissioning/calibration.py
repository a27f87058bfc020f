"""A guided calibration: the operator loads a gauge step by step, and its file is made."""

import datetime as dt
from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from analysis.calibration import Calibration, calibrate, save_calibration
from analysis.calibration.views import calibration_findings
from analysis.errors import InputError
from analysis.findings import Findings
from analysis.machine import load_machine
from analysis.report import write_report
from analysis.runs import load_run
from analysis.userfiles import suggestion, validate
from rig.control.attendant import Attendant, Confirm, Progress
from rig.experiments.by_hand import CALIBRATION, CalibrationSettings, up_and_down
from rig.files.plan import build_plan
from rig.files.stand import StandFile
from rig.runner import Study, attend, stand_file_of

# Each step is read as so many points, which shows the scatter apart from a bow or a loop.
_PARTS = 3
_SHUNT_CYCLES = 3


@dataclass(frozen=True)
class Weighing:
    """What to calibrate, and with what. With `shunt`, the one load is what the shunt stands for.
    `reference_percent` is the 95 % uncertainty of the loads."""

    channel: str
    loads: Sequence[float]
    reference_percent: float
    shunt: bool = False
    degree: int = 1
    valid_days: int = 365
    machine: str = "ko2"


@dataclass(frozen=True)
class Calibrated:
    """`study` holds the raw readings. If it did not complete, there is nothing else."""

    study: Study
    calibration: Calibration | None = None
    path: Path | None = None


def calibrate_channel(
    weighing: Weighing,
    stand: StandFile | str | Path | None = None,
    out: str | Path = "knitrig-runs",
    *,
    confirm: Confirm = lambda _: False,
    progress: Progress = lambda _: None,
) -> Calibrated:
    """Each step goes to `confirm`, which returns True once it is done. Nothing moves."""
    return attend_calibration(Attendant(confirm, progress=progress), weighing, stand, out)


def attend_calibration(
    attendant: Attendant, weighing: Weighing, stand: StandFile | str | Path | None, out: str | Path
) -> Calibrated:
    stand_file, machine, name = (
        stand_file_of(stand),
        load_machine(weighing.machine),
        weighing.channel,
    )
    fixture = name == "deflection"
    resolved = stand_file.resolve(machine if stand_file.in_process else None, fixture=fixture)
    analog = {channel.name: channel for channel in resolved.channel if channel.unit}
    if name not in analog:
        raise InputError(f"there is no analog channel {name!r}; {suggestion(name, list(analog))}")
    channel, unit, steps = analog[name], analog[name].unit or "", weighing_steps(weighing)
    if max(map(abs, steps)) >= channel.clip_level:
        raise InputError(f"the loads must stay below the full scale, {channel.full_scale:g} {unit}")
    data = {"channel": name, "loads": steps, "method": "shunt" if weighing.shunt else "weights"}
    settings = validate(CalibrationSettings, data, "calibration")

    def record(loads: Sequence[float], readings: Sequence[float]) -> Calibration:
        return calibrate(
            name,
            unit,
            loads,
            readings,
            degree=weighing.degree,
            method=settings.method,
            date=dt.date.today(),
            valid_days=weighing.valid_days,
            reference_percent=weighing.reference_percent,
            simulated=resolved.simulated,
        )

    record(steps, steps)  # what would be refused at the end is refused before any weight is lifted
    file = {"experiment": "calibration", "name": f"Calibration of {name}", "settings": data}
    experiment = replace(CALIBRATION, needs=("deflection",) if fixture else ())
    plan = build_plan(
        file | {"machine": weighing.machine}, Path(f"calibration-{name}.toml"), experiment
    )
    study = attend(attendant, plan, stand_file, out)
    if study.outcome != "completed":
        return Calibrated(study)

    run, points = load_run(study.runs[0]), []
    for window in run.windows("weight"):
        values, load = run.channel(name, window).values, window.facts["load"]
        if not np.abs(values).max() < channel.clip_level:
            raise InputError(f"{name} was clipped or gave no value at {load:g} {unit}")
        points += [(load, float(part.mean())) for part in np.array_split(values, _PARTS)]
    calibration = record(*zip(*points, strict=True))
    findings: Findings = calibration_findings(calibration)
    if (folder := stand_file.calibration_folder(resolved)) is None:
        findings.warnings.append("no run will use this calibration; give --stand FILE for that")
    path = save_calibration(calibration, folder or study.folder).absolute()
    report = write_report(study.folder / "report.html", findings)
    return Calibrated(replace(study, findings=findings, report=report), calibration, path)


def weighing_steps(weighing: Weighing) -> list[float]:
    loads = [float(load) for load in weighing.loads if load]
    if weighing.shunt and len(loads) != 1:
        raise InputError("a shunt stands for one load, which must not be 0")
    if not (loads and np.isfinite(loads).all()):
        raise InputError("give the loads to put on, such as 20 40 60 80")
    return [0.0, *[loads[0], 0.0] * _SHUNT_CYCLES] if weighing.shunt else up_and_down(loads)
