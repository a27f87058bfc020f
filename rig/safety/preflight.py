"""Checks of a plan against a stand, from the files alone."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from analysis.compare.chain import pulse_error, speed_flags
from analysis.compare.channels import machine_speed_spec
from analysis.errors import InputError
from analysis.machine import Machine, train_of
from analysis.machine.channels import Measured
from analysis.machine.outputs import MOTOR, outputs_of
from analysis.theory import impact_force
from analysis.theory.drive import expected_peaks_nm
from analysis.theory.modes import shortest_half_wave_s
from analysis.userfiles import suggestion
from rig.files.plan import Case, Plan
from rig.files.stand import Stand
from rig.files.wiring import StandChannel
from rig.safety.interlocks import CONTACTS
from simulator import simulate_steps

# Room for what the machine file does not know, and for scatter between needles.
_MARGIN = 1.1
_FEWEST_IN_CONTACT = 2
_LINES = ("motor_on", "clutch_on", "brake_on")


@dataclass(frozen=True)
class Preflight:
    """`channels` are those to acquire. Any problem refuses the plan."""

    channels: list[StandChannel]
    rate_hz: float
    problems: list[str]
    warnings: list[str]


def preflight(plan: Plan, case: Case, stand: Stand) -> Preflight:
    machine, experiment, demands = case.machine, plan.experiment, case.settings.demands()
    moves, needs = experiment.uses == "drive", (*experiment.needs, *demands.needs)
    wanted = (*experiment.records, *demands.needs, *(("speed", *CONTACTS) if moves else ()))
    channels = [
        c
        for c in stand.channel
        if c.measures in wanted or c.name in demands.channels or (moves and c.limit)
    ]
    problems = [*_missing_channels(needs, machine, channels)]
    analog = [channel.name for channel in stand.channel if channel.unit]
    problems += [
        f"the stand has no analog channel {name!r}; {suggestion(name, analog)}"
        for name in demands.channels
        if name not in analog
    ]
    if moves:
        problems += _missing_parts(machine, stand, channels)
    if moves and stand.drive:
        problems += _unfit_outputs(case, stand, channels)
        problems += _excess_loads(case, stand, channels)
    # An experiment's default rate gives way to the stand. A rate that the plan states does not.
    rate_hz = plan.file.rate_hz or demands.rate_hz or experiment.rate_hz
    rate_hz = min(rate_hz, stand.limits.rate_hz or rate_hz)
    if (
        "contact" in demands.needs
        and rate_hz * impact_force(machine).contact_s < _FEWEST_IN_CONTACT
    ):
        problems.append(
            f"at {rate_hz:g} S/s a needle's contact can be missed, as if it were broken"
        )
    if plan.file.rate_hz and rate_hz < plan.file.rate_hz:
        problems.append(
            f"rate_hz ({plan.file.rate_hz:g}) is above the stand's limits.rate_hz ({rate_hz:g})"
        )
    warnings = [*_slow_chains(machine, rate_hz, channels), *unwatched(stand)] if moves else []
    return Preflight(channels, rate_hz, problems, warnings)


def unwatched(stand: Stand) -> Iterator[str]:
    watched = {*stand.input, *(channel.measures for channel in stand.channel)}
    for contact in CONTACTS if stand.drive else ():
        if contact not in watched:
            yield f"the stand has no {contact} input, so knitrig cannot watch it"


def _missing_channels(
    needs: Sequence[Measured], machine: Machine, channels: list[StandChannel]
) -> Iterator[str]:
    outputs, shown = outputs_of(machine), {channel.output for channel in channels}
    measured = {channel.measures for channel in channels}
    for kind in needs:
        if kind == "output_on":
            for name in (name for name in outputs if name not in shown):
                line = f"{name}_on" if f"{name}_on" in _LINES else f"output_on of {name!r}"
                yield f"the experiment needs a [[channel]] that measures {line}"
        elif kind not in measured and (kind not in _LINES or kind.removesuffix("_on") in outputs):
            yield f"the experiment needs a [[channel]] that measures {kind}"


def _missing_parts(machine: Machine, stand: Stand, channels: list[StandChannel]) -> Iterator[str]:
    if stand.drive is None:
        yield "the experiment moves the machine, so the stand needs a [drive]"
    if machine_speed_spec(channels, train_of(machine)) is None:
        yield "the stand needs a [[channel]] that measures the speed of a driven mass"
    yield from missing_dead_man(stand)


def _unfit_outputs(case: Case, stand: Stand, channels: list[StandChannel]) -> Iterator[str]:
    machine, steps = case.machine, case.settings.planned_steps(case.machine)
    outputs = {name: output for name, output in outputs_of(machine).items() if name != MOTOR}
    for name in stand.safe_levels.keys() - outputs.keys():
        part = f"a [{name}]" if name in ("clutch", "brake") else "an element on that output"
        yield f"the stand has [output.{name}], so machine {machine.name!r} needs {part}"
    for name, output in outputs.items():
        if name not in stand.output:
            part = name if name in ("clutch", "brake") else f"output {name!r}"
            yield f"the machine has a {part}, so the stand needs [output.{name}]"
            continue
        if stand.safe_levels[name] != output.safe_level:
            yield f"output.{name} needs safe_level = {output.safe_level:g}, to suit the machine"
        if stand.output[name].driver != "analog" and any(
            0 < s.levels.get(name, 0) < 1 for s in steps
        ):
            yield f'the plan sets {name} to part of its level, which needs driver = "analog"'
    rotor = any((c.measures, c.of) == ("speed", machine.motor.mass) for c in channels)
    if not rotor and any(step.until == "motor_speed" for step in steps):
        yield f"the plan needs a [[channel]] that measures the speed of {machine.motor.mass!r}"


def missing_dead_man(stand: Stand) -> Iterator[str]:
    if stand.safe_levels and stand.dead_man is None:
        yield "clutch and brake outputs keep their state if knitrig dies; add a [dead_man]"


def _expected_loads(case: Case, speed_m_s: float | None) -> dict[str, float]:
    """From theory where it has a closed form, and else from a simulation of the plan's steps."""
    machine, settings = case.machine, case.settings
    if train_of(machine).nonlinear or settings.start_sequence or settings.stop_sequence:
        motion = simulate_steps(machine, settings.planned_steps(machine), speed_m_s)
        return motion.peaks_nm | motion.peaks_n
    speed_rad_s = machine.shaft_speed_rad_s(speed_m_s)
    return expected_peaks_nm(machine, speed_rad_s, settings.demands().clutch_delay_s)


def _excess_loads(case: Case, stand: Stand, channels: list[StandChannel]) -> Iterator[str]:
    machine, train = case.machine, train_of(case.machine)
    top_m_s = max(case.settings.demands().speeds_m_s, key=machine.shaft_speed_rad_s)
    percent = max(step.speed_percent or 100.0 for step in case.settings.planned_steps(machine))
    unloaded_rad_s = train.field_speed_rad_s(machine.shaft_speed_rad_s(top_m_s) * percent / 100)
    if unloaded_rad_s > stand.limits.speed_rad_s:
        yield (
            f"the motor may reach {unloaded_rad_s:.4g} rad/s, above limits.speed_rad_s "
            f"({stand.limits.speed_rad_s:g})"
        )
        return
    try:
        loads = _expected_loads(case, top_m_s)
    except InputError as error:
        yield str(error)
        return
    for channel in channels:
        if channel.measures in ("torque", "force"):
            load = _MARGIN * loads[channel.of or ""]
        elif channel.measures == "speed":
            load = unloaded_rad_s
        elif channel.measures in ("force_x", "force_y") and machine.needle and machine.cylinder:
            force = impact_force(machine, top_m_s)
            horizontal = channel.measures == "force_x"
            load = _MARGIN * (force.peak_force_n if horizontal else force.vertical_force_n)
        else:
            continue
        if load > channel.trip_level:
            key = "limit" if channel.limit else "full_scale"
            yield (
                f"{channel.name} may reach {load:.4g} {channel.unit}, above its {key} "
                f"({channel.limit or channel.full_scale:g})"
            )


def _slow_chains(machine: Machine, rate_hz: float, channels: list[StandChannel]) -> Iterator[str]:
    for channel in channels:
        if channel.measures in ("torque", "force"):
            event_s, error = shortest_half_wave_s(train_of(machine)), 0.0
        elif channel.measures in ("force_x", "force_y") and machine.needle and machine.cylinder:
            event_s = impact_force(machine).contact_s
            error = pulse_error(channel, event_s)
        else:
            continue
        if not (channel.resonance_hz or channel.bandwidth_hz):
            yield f"{channel.name} has no resonance_hz or bandwidth_hz; it is taken to be fast"
        yield from (flag.message for flag in speed_flags(channel, error, event_s, rate_hz))
