"""What the console can have done: the calls that the command line makes, with a desk attending."""

from dataclasses import replace
from pathlib import Path
from typing import Any

from rig.commissioning.calibration import Weighing, attend_calibration
from rig.commissioning.manual import reset_stand, stop_stand
from rig.control.orders import Orders
from rig.experiments.set_up import set_up_experiment
from rig.files.plan import Plan, build_plan
from rig.live.desk import Desk
from rig.live.messages import Ended
from rig.runner import Study, attend
from rig.safety.remedies import remedy_for


def run(
    desk: Desk,
    path: Path,
    data: dict[str, Any],
    stand: Path | None,
    out: Path,
    seed: int | None,
    resume: bool,
) -> Ended:
    return _ended(attend(desk.attendant, build_plan(data, path), stand, out, seed, resume=resume))


def calibrate(desk: Desk, weighing: Weighing, stand: Path | None, out: Path) -> Ended:
    done = attend_calibration(desk.attendant, weighing, stand, out)
    return replace(_ended(done.study), files={"calibration": done.path} if done.path else {})


def control_by_hand(desk: Desk, machine: str, folder: Path, stand: Path | None, out: Path) -> Ended:
    return _ended(attend(desk.attendant, set_up_plan(machine, folder, desk.orders), stand, out))


def set_up_plan(machine: str, folder: Path, orders: Orders) -> Plan:
    data = {"experiment": "set-up", "name": "Manual control", "machine": machine}
    return build_plan(data, folder / "set-up.toml", set_up_experiment(orders))


def reset(desk: Desk, stand: Path) -> Ended:
    reset_stand(stand)
    return Ended("completed")


def halt(desk: Desk, stand: Path) -> Ended:
    if doubts := stop_stand(stand):
        cause = f"the stop is not verified: {'; '.join(doubts)}"
        return Ended("fault", cause, remedy_for(cause))
    return Ended("completed")


def _ended(study: Study) -> Ended:
    findings = replace(study.findings, plots=[], settings=[])
    return Ended(study.outcome, study.cause, study.remedy, study.folder, study.report, findings)
