"""A stator that turns against a spring under the motor's reaction torque."""

import math
from dataclasses import dataclass
from typing import Annotated

from pydantic import Field

from analysis.errors import InputError
from analysis.machine import Machine
from analysis.machine.elements import FRAME
from analysis.theory.formula import formula
from analysis.theory.mechanisms.relief import run_up
from analysis.theory.mechanisms.scope import Warnings, backlash, left_out, motor_curve
from analysis.userfiles import Positive


@dataclass(frozen=True)
class StatorSwing:
    """The two values at the stop are None if there is none, or the stator falls short of it."""

    swing_rad: float
    peak_torque_nm: float
    peak_time_s: float
    time_to_stop_s: float | None
    speed_at_stop_rad_s: float | None
    warnings: Warnings


@dataclass(frozen=True)
class StatorSpring:
    assumed_run_up_s: float
    spring_n_m: float
    force_n: float
    coils: float | None
    length_m: float | None
    time_to_stop_s: float | None
    machine_values: dict[str, float]
    warnings: Warnings


@formula
def stator(machine: Machine) -> StatorSwing:
    """The swing of a pivoted stator, and the load on its spring and stop.

    The starting torque acts in full on both rotor and stator. While it is constant, the drive's
    own loads are those of a fixed stator.
    """
    name = machine.motor.stator
    if name is None:
        raise InputError(
            f"machine {machine.name!r} has no pivoted stator; name a mass in motor.stator, and "
            f"link it to {FRAME!r}"
        )
    mass = next(mass for mass in machine.mass if mass.name == name)
    link, *others = (link for link in machine.link if name in link.between)
    keys = ("preload_nm", "pretension_nm", "freewheel", "shear_nm", "ratchet_nm")
    extras = [f"link.{link.name}.{key}" for key in keys if getattr(link, key)]
    extras += [f"link.{other.name}" for other in others]
    extras += [f.name for f in machine.frictions if f.link == link.name or f.mass == name]
    if extras:
        raise InputError(
            f"the stator's closed form is for one spring with a stop, without {', '.join(extras)}; "
            "`knitrig simulate` gives a simulated prediction"
        )
    torque_nm = machine.motor.start_torque_nm - mass.resistance_nm
    if torque_nm <= 0:
        raise InputError(f"the stator never turns: mass.{name}.resistance_nm holds it; lower it")
    inertia, soft = mass.inertia_kg_m2, link.stiffness_nm_rad or math.inf
    swing_rad, peak_nm = 2 * torque_nm / soft, 2 * torque_nm
    peak_s = math.pi * math.sqrt(inertia / soft)
    arrival_s, arrival_rad_s = _arrival(torque_nm, inertia, soft, link.stop_rad or math.inf)
    if link.stop_rad and link.stop_stiffness_nm_rad and arrival_s and arrival_rad_s:
        hard = link.stop_stiffness_nm_rad
        surplus_nm = torque_nm - soft * link.stop_rad
        blow_nm = arrival_rad_s * math.sqrt(inertia * hard)
        peak_nm = torque_nm + math.hypot(surplus_nm, blow_nm)
        swing_rad = link.stop_rad + (peak_nm - soft * link.stop_rad) / hard
        peak_s = arrival_s + math.atan2(blow_nm, -surplus_nm) * math.sqrt(inertia / hard)
    warnings = left_out(backlash(machine) + motor_curve(machine))
    if peak_s > (rigid_s := run_up(machine).run_up_s):
        warnings += (f"the machine is at speed after {rigid_s:.3g} s, before the swing ends",)
    return StatorSwing(swing_rad, peak_nm, peak_s, arrival_s, arrival_rad_s, warnings)


@formula
def stator_spring(
    machine: Machine,
    *,
    stator_kg_m2: Positive,
    turn_deg: Annotated[float, Field(gt=0, lt=90)],
    lever_m: Positive,
    coil_rate_n_m: Positive | None = None,
    pitch_m: Positive | None = None,
) -> StatorSpring:
    """The spring of a pivoted stator, sized by the published method.

    The method gives half the starting torque to the machine, and lets the other half turn the
    stator through `turn_deg` over the whole run-up. A real stator arrives in `time_to_stop_s`.

    `lever_m` is the spring's arm, `coil_rate_n_m` the rate of one coil, and `pitch_m` their pitch.
    """
    start_nm, turn_rad = machine.motor.start_torque_nm, math.radians(turn_deg)
    rigid = run_up(machine)
    net_nm = rigid.inertia_kg_m2 * rigid.acceleration_rad_s2 - start_nm / 2
    if net_nm <= 1e-9 * start_nm:
        raise InputError(
            f"machine {machine.name!r}: the method needs half of motor.start_torque_nm "
            f"({start_nm:g}) to exceed the resistance"
        )
    time_s = rigid.inertia_kg_m2 * machine.speed_rad_s / net_nm
    spring_nm = start_nm / 2 - 2 * stator_kg_m2 * turn_rad / time_s**2
    if spring_nm <= 0:
        raise InputError(
            "even with no spring the stator would not turn that far; lower turn_deg or stator_kg_m2"
        )
    spring_n_m = spring_nm / (lever_m**2 * math.tan(turn_rad))
    coils = coil_rate_n_m / spring_n_m if coil_rate_n_m else None
    if pitch_m and (coils or 0) <= 1:
        raise InputError(f"pitch_m needs a coil_rate_n_m above the spring's {spring_n_m:.4g} N/m")
    stiffness_nm_rad = spring_nm / turn_rad
    arrival_s, _ = _arrival(start_nm, stator_kg_m2, stiffness_nm_rad, turn_rad)
    premise = (
        "the method's premise fails: the full torque acts on the stator, which reaches its stop "
        f"in {arrival_s or 0:.3g} s and not {time_s:.3g} s; check the stop with `stator`"
    )
    return StatorSpring(
        assumed_run_up_s=time_s,
        spring_n_m=spring_n_m,
        force_n=start_nm / (2 * lever_m),
        coils=coils,
        length_m=pitch_m * (coils - 1) if pitch_m and coils else None,
        time_to_stop_s=arrival_s,
        machine_values={"stiffness_nm_rad": stiffness_nm_rad, "stop_rad": turn_rad},
        warnings=(premise, *rigid.warnings),
    )


def _arrival(
    torque_nm: float, inertia_kg_m2: float, stiffness_nm_rad: float, stop_rad: float
) -> tuple[float | None, float | None]:
    """When and how fast a sprung mass under a step of torque reaches its stop."""
    rest_rad = torque_nm / stiffness_nm_rad
    if stop_rad >= 2 * rest_rad:
        return None, None
    beta, phase = math.sqrt(stiffness_nm_rad / inertia_kg_m2), math.acos(1 - stop_rad / rest_rad)
    return phase / beta, rest_rad * beta * math.sin(phase)
