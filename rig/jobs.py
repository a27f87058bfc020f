"""A case of a plan, checked against a stand and made ready to run."""

import datetime as dt
from collections.abc import Callable, Sequence
from functools import partial
from importlib.metadata import version
from pathlib import Path

from analysis.calibration import Calibration, latest_calibration
from analysis.errors import InputError
from analysis.machine import Machine
from analysis.machine.rest import unloaded_at_rest
from analysis.readers import unit_factor
from analysis.runs import Manifest
from analysis.runs.campaign import Campaign
from analysis.runs.corrections import calibration_flags
from rig.control.rig import Rig
from rig.control.run import Job
from rig.experiments.experiment import Settings
from rig.files.plan import Case, Plan
from rig.files.stand import Stand, StandFile
from rig.files.wiring import StandChannel
from rig.safety.preflight import preflight
from rig.safety.supervisor import Rules

_NO_STAND = Stand.model_construct(name="none", daq={}, channel=[])


def plan_job(plan: Plan, case: Case, stand_file: StandFile, seed: int) -> tuple[Job, list[str]]:
    """With the warnings of its preflight. InputError refuses it."""
    experiment, machine, stand = plan.experiment, case.machine, _NO_STAND
    if experiment.uses != "nothing":
        steps, fixture = case.settings.planned_steps(machine), "deflection" in experiment.needs
        any_machine = experiment.uses == "gauges" and not stand_file.in_process
        stand = stand_file.resolve(None if any_machine else machine, steps, fixture=fixture)
    checked = preflight(plan, case, stand)
    if checked.problems:
        heading = f"{plan.path}: case {case.name!r} cannot run on {stand_file.source}:"
        raise InputError("\n- ".join([heading, *checked.problems]))
    channels = [_with_zero(channel, machine) for channel in checked.channels]
    calibrations = {}
    if experiment.calibrated:
        calibrations = calibrations_of(channels, stand_file.calibration_folder(stand), stand)
    campaign = Campaign(cases=plan.case_names, factors=plan.file.axes, responses=plan.file.response)
    manifest = Manifest(
        software_version=version("knitrig"),
        started_utc=now_utc(),
        title=plan.title,
        experiment=plan.file.experiment,
        case=case.name,
        seed=seed,
        simulated=stand.simulated,
        rate_hz=checked.rate_hz,
        settings=case.settings.stored(),
        limits=plan.file.limit,
        channels=[channel.spec() for channel in channels],
        machine=machine,
        stand=stand.model_dump(mode="json", exclude_none=True),
        plan=plan.file.model_dump(mode="json", exclude_unset=True),
        calibrations=list(calibrations.values()),
        typed=plan.file.reading,
        campaign=campaign if plan.file.is_campaign else None,
    )
    flags = [f for c in channels for f in calibration_flags(c, calibrations.get(c.name), manifest)]
    warnings = checked.warnings + [flag.message for flag in flags if flag.blocking]
    watch_yarn = "yarn_break" not in experiment.records
    rules = Rules(stand.limits, plan.file.brake_against_motor, watch_yarn, calibrations)
    procedure = partial(_carry_out, experiment.procedure, case.settings)
    return Job(
        manifest, stand, channels, rules, procedure, case.settings, experiment.uses
    ), warnings


def calibrations_of(
    channels: Sequence[StandChannel], folder: Path | None, stand: Stand
) -> dict[str, Calibration]:
    if stand.calibrations and folder and not folder.is_dir():
        raise InputError(f"{folder}: the stand's folder of calibrations is not there")
    found = {}
    for channel in channels:
        if not (folder and (latest := latest_calibration(folder, channel.name, dt.date.today()))):
            continue
        whose = f"{folder}: the calibration of {channel.name} from {latest.date}"
        if latest.unit != channel.unit and unit_factor(latest.unit, channel.unit or "") != 1:
            raise InputError(f"{whose} is in {latest.unit}, and the channel in {channel.unit}")
        if latest.simulated and not stand.simulated:
            raise InputError(f"{whose} was made on a simulated stand; remove it")
        found[channel.name] = latest
    return found


def now_utc() -> str:
    return dt.datetime.now(dt.UTC).isoformat(timespec="seconds")


def _with_zero(channel: StandChannel, machine: Machine) -> StandChannel:
    """Unless the stand says otherwise, a gauge is zeroed where a stop must leave it unloaded."""
    if channel.zero is not None or channel.unit is None:
        return channel
    free = channel.measures == "torque" and channel.of in unloaded_at_rest(machine)
    return channel.model_copy(update={"zero": free or channel.measures in ("force_x", "force_y")})


def _carry_out(procedure: Callable[..., None], settings: Settings, rig: Rig) -> None:
    procedure(rig, settings)
    if settings.stop_sequence:
        rig.run_down()
