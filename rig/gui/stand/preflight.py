"""What is found out without touching a device. It is slow, so none of it runs on the UI thread."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import TYPE_CHECKING, Any

from analysis.errors import InputError
from analysis.machine.loading import load_machine, preset_names
from analysis.userfiles import read_toml
from rig.gui.stand.schema import Field, fields_of

if TYPE_CHECKING:
    from rig.commissioning.calibration import Weighing
    from rig.files.plan import Plan

MACHINE = Field(("machine",), {"type": "string", "open": True}, "ko2", choices=preset_names())


@dataclass(frozen=True)
class Passed:
    summary: str
    warnings: list[str] = field(default_factory=list)


@dataclass(frozen=True)
class PlanSheet:
    path: Path
    data: dict[str, Any]
    fields: list[Field]


def read_plan(path: Path) -> PlanSheet:
    from rig.files.plan import find_experiment
    from rig.files.plan_tables import PlanFile

    data = read_toml(path)
    if not isinstance(name := data.get("experiment"), str):
        raise InputError(f"{path}: this is no plan, as it names no experiment")
    try:
        experiment = find_experiment(name, path.parent)
    except InputError as error:
        raise InputError(f"{path}: experiment: {error}") from None
    own = {each.key[0]: each for each in fields_of(PlanFile.model_json_schema())}
    fields = [MACHINE, *fields_of(experiment.settings.model_json_schema(), ("settings",))]
    fields += [own["repeats"], *([own["most_repeats"]] if "response" in data else [])]
    if experiment.uses != "nothing":
        fields.append(replace(own["rate_hz"], default=experiment.rate_hz))
    return PlanSheet(path, data, fields)


def check_run(path: Path, data: Mapping[str, Any], stand: Path | None, seed: int) -> Passed:
    from rig.files.plan import build_plan

    return _checked(build_plan(data, path), stand, seed)


def check_manual_control(machine: str, stand: Path | None) -> Passed:
    from rig.control.orders import Orders
    from rig.live.tasks import set_up_plan

    return _checked(set_up_plan(machine, Path(), Orders()), stand, 0)


def check_weighing(weighing: "Weighing", stand: Path | None) -> Passed:
    from rig.commissioning.calibration import weighing_steps

    return Passed(f"{_counted(len(weighing_steps(weighing)), 'step')} on {weighing.channel}")


def analog_units(machine: str, stand: Path | None) -> dict[str, str]:
    """Of the stand's channels that can be calibrated."""
    from rig.runner import stand_file_of

    file = stand_file_of(stand)
    resolved = file.resolve(load_machine(machine) if file.in_process else None)
    return {channel.name: channel.unit for channel in resolved.channel if channel.unit}


def _checked(plan: "Plan", stand: Path | None, seed: int) -> Passed:
    from rig.campaign.schedule import Schedule
    from rig.runner import check_plan, stand_file_of

    jobs, warnings = check_plan(plan, stand_file_of(stand), seed)
    runs, manifest = len(Schedule(plan, seed).turns), jobs[0].manifest
    summary = _counted(runs, "run") + " or more" * plan.file.until_precise
    if channels := len(manifest.channels):
        summary += f", {_counted(channels, 'channel')} at {manifest.rate_hz / 1000:g} kS/s"
    return Passed(summary, [*plan.warnings, *warnings])


def _counted(count: int, thing: str) -> str:
    return f"{count} {thing}{'s' * (count != 1)}"
