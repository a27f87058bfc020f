"""Checks of a plan against a stand, from the files alone."""

from collections.abc import Iterator
from dataclasses import dataclass

from analysis.compare.chain import pulse_error, speed_flags
from analysis.compare.channels import machine_speed_spec
from analysis.machine import Machine, train_of
from analysis.theory import impact_force
from analysis.theory.drive import expected_peaks_nm
from analysis.theory.modes import shortest_half_wave_s
from rig.experiments.experiment import Demands
from rig.files.plan import Case, Plan
from rig.files.stand import Stand
from rig.files.wiring import StandChannel
from rig.safety.interlocks import CONTACTS

# Room for what the machine file does not know, and for scatter between needles.
_MARGIN = 1.1


@dataclass(frozen=True)
class Preflight:
    """`channels` are those to acquire. Any problem refuses the plan."""

    channels: list[StandChannel]
    rate_hz: float
    problems: list[str]
    warnings: list[str]


def preflight(plan: Plan, case: Case, stand: Stand) -> Preflight:
    machine, demands = case.machine, case.settings.demands()
    wanted = (*plan.experiment.records, "speed", *CONTACTS)
    channels = [c for c in stand.channel if c.measures in wanted or c.limit]
    problems = [*_missing_parts(plan, machine, stand, channels)]
    problems += _excess_loads(machine, demands, stand, channels)
    # An experiment's default rate gives way to the stand. A rate that the plan states does not.
    rate_hz = min(plan.rate_hz, stand.limits.rate_hz or plan.rate_hz)
    if plan.file.rate_hz and rate_hz < plan.file.rate_hz:
        problems.append(
            f"rate_hz ({plan.rate_hz:g}) is above the stand's limits.rate_hz ({rate_hz:g})"
        )
    warnings = [*_slow_chains(machine, rate_hz, channels), *unwatched(stand)]
    return Preflight(channels, rate_hz, problems, warnings)


def unwatched(stand: Stand) -> Iterator[str]:
    watched = {*stand.input, *(channel.measures for channel in stand.channel)}
    for contact in CONTACTS:
        if contact not in watched:
            yield f"the stand has no {contact} input, so knitrig cannot watch it"


def _missing_parts(
    plan: Plan, machine: Machine, stand: Stand, channels: list[StandChannel]
) -> Iterator[str]:
    absent = {f"{name}_on" for name in ("clutch", "brake") if getattr(machine, name) is None}
    for kind in plan.experiment.needs:
        if kind not in absent and all(channel.measures != kind for channel in channels):
            yield f"the experiment needs a [[channel]] that measures {kind}"
    if machine_speed_spec(channels, train_of(machine)) is None:
        yield "the stand needs a [[channel]] that measures the speed of a driven mass"
    for part in ("clutch", "brake"):
        if getattr(machine, part) and part not in stand.output:
            yield f"the machine has a {part}, so the stand needs [output.{part}]"
        if part in stand.output and not getattr(machine, part):
            yield f"the stand has [output.{part}], so machine {machine.name!r} needs a [{part}]"
    yield from missing_dead_man(stand)


def missing_dead_man(stand: Stand) -> Iterator[str]:
    if stand.output.keys() & {"clutch", "brake"} and stand.dead_man is None:
        yield "clutch and brake outputs keep their state if knitrig dies; add a [dead_man]"


def _excess_loads(
    machine: Machine, demands: Demands, stand: Stand, channels: list[StandChannel]
) -> Iterator[str]:
    train = train_of(machine)
    top_m_s = max(demands.speeds_m_s, key=machine.shaft_speed_rad_s)
    top_rad_s = machine.shaft_speed_rad_s(top_m_s)
    unloaded_rad_s = train.field_speed_rad_s(top_rad_s)
    if unloaded_rad_s > stand.limits.speed_rad_s:
        yield (
            f"the motor may reach {unloaded_rad_s:.4g} rad/s, above limits.speed_rad_s "
            f"({stand.limits.speed_rad_s:g})"
        )
        return
    torques_nm = expected_peaks_nm(machine, top_rad_s, demands.clutch_delay_s)
    for channel in channels:
        if channel.measures == "torque":
            load = _MARGIN * torques_nm[channel.of or ""]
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
        if channel.measures == "torque":
            event_s, error = shortest_half_wave_s(train_of(machine)), 0.0
        elif channel.measures in ("force_x", "force_y") and machine.needle and machine.cylinder:
            event_s = impact_force(machine).contact_s
            error = pulse_error(channel, event_s)
        else:
            continue
        if not (channel.resonance_hz or channel.bandwidth_hz):
            yield f"{channel.name} has no resonance_hz or bandwidth_hz; it is taken to be fast"
        yield from (flag.message for flag in speed_flags(channel, error, event_s, rate_hz))
