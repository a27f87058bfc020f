"""A stop of a machine that is driven through a self-locking worm."""

import math
from dataclasses import dataclass, replace

import numpy as np
from scipy.optimize import brentq

from analysis.errors import InputError
from analysis.machine import Machine, Train, train_of
from analysis.machine.feasible import check_can_run, check_can_stop
from analysis.machine.ideal import nonlinear_elements
from analysis.machine.layout import Joint, reached
from analysis.plots import Panel, Plot, Trace
from analysis.theory.braking_time import braking_need
from analysis.theory.formula import formula
from analysis.theory.mechanisms.scope import Warnings, backlash, left_out
from analysis.theory.mechanisms.worm_motion import Cycle, WormDrive, cycle_of
from analysis.userfiles import Positive

# Beyond this share of the jamming factor, an error in it grows fivefold in the load.
_NEAR_JAMMING = 0.8
# A load that stops before this share of the worm's time has time to disturb the worm.
_EARLY_STOP = 0.96
_PERIODS_SHOWN = 20


@dataclass(frozen=True)
class WormStop:
    """From switching off until the worm stops. The mesh torque is at the wheel's shaft, and is
    positive while the worm drives. Brake torques are at the worm's shaft, and the deceleration at
    the motor's. `regime` is "worm drives", "wheel drives" or "alternating"."""

    regime: str
    mesh_torque_nm: float
    overload_factor: float | None
    deceleration_rad_s2: float
    stopping_time_s: float
    running_mesh_torque_nm: float
    first_mesh_torque_nm: float
    mean_mesh_torque_nm: float
    lowest_mesh_torque_nm: float
    highest_mesh_torque_nm: float
    lowest_link_torque_nm: float | None
    frequency_rad_s: float | None
    reversal_s: float | None
    worm_drives_below_brake_nm: float
    wheel_drives_above_brake_nm: float
    needed_brake_nm: float | None
    jamming_locking_factor: float
    warnings: Warnings
    plots: tuple[Plot, ...]


@formula
def worm(
    machine: Machine,
    *,
    braked: bool = True,
    speed_m_s: Positive | None = None,
    stop_time_s: Positive | None = None,
) -> WormStop:
    """Mesh torque, regime and stopping time of a self-locking worm.

    The mesh is rigid, and at most one mass follows the wheel. `mesh_torque_nm` is the largest
    magnitude between switching off and the stop of the worm. A machine that jams is refused.

    braked: false lets the machine coast.

    stop_time_s: what `needed_brake_nm` is sized for; by default the time that [yarn] allows.

    A negative brake torque means that no brake is needed.
    """
    train = train_of(machine, ideal=True)
    mesh, spring = _joints(train)
    check_can_run(train)
    check_can_stop(train)
    speed_rad_s = machine.shaft_speed_rad_s(speed_m_s)
    drive = _drive(train, mesh, spring, braked)
    if not (drive.worm_nm or drive.wheel_nm or drive.load_nm):
        raise InputError(f"machine {machine.name!r} would coast for ever; give it a resistance_nm")
    cycle = cycle_of(drive)
    stop_s = cycle.stop_s(speed_rad_s)
    times_s = np.append(cycle.times_s[cycle.times_s < stop_s], min(stop_s, cycle.period_s))
    spring_nm = np.interp(times_s, cycle.times_s, cycle.spring_nm)
    mesh_nm = drive.mesh_nm(spring_nm) / mesh.down_factor
    lowest_nm, highest_nm = float(mesh_nm.min()), float(mesh_nm.max())
    regime = (
        "worm drives" if lowest_nm >= 0 else "alternating" if highest_nm > 0 else "wheel drives"
    )
    peak_nm = max(-lowest_nm, highest_nm)
    running_nm = float(train.running_torque_nm[train.layout.joints.index(mesh)])
    mean_nm = drive.wheel_nm + drive.load_nm
    mean_nm -= (drive.wheel_kg_m2 + drive.load_kg_m2) * cycle.deceleration_rad_s2

    def as_brake_nm(worm_nm: float) -> float:
        own_nm = float(train.resistance_nm[train.mass_names.index(mesh.up or "")])
        return (worm_nm - own_nm) / train.layout.share[mesh.up or ""]

    if stop_time_s is None and machine.yarn and machine.cylinder:
        stop_time_s = braking_need(machine, speed_m_s).allowed_s
    needed_nm = _needed_nm(drive, speed_rad_s / stop_time_s) if stop_time_s else None
    jamming = drive.worm_kg_m2 / (drive.wheel_kg_m2 + drive.load_kg_m2)
    warnings = _warnings(machine, mesh, jamming, braked)
    if (load_s := cycle.stop_s(speed_rad_s, of_load=True)) < _EARLY_STOP * stop_s:
        warnings += (
            f"the mass behind the wheel stops first, after {load_s:.3g} s, and the closed form "
            "holds only until then; `knitrig simulate` follows the rest",
        )
    return WormStop(
        regime=regime,
        mesh_torque_nm=peak_nm,
        overload_factor=peak_nm / running_nm if running_nm else None,
        deceleration_rad_s2=cycle.deceleration_rad_s2,
        stopping_time_s=stop_s,
        running_mesh_torque_nm=running_nm,
        first_mesh_torque_nm=float(mesh_nm[0]),
        mean_mesh_torque_nm=mean_nm / mesh.down_factor,
        lowest_mesh_torque_nm=lowest_nm,
        highest_mesh_torque_nm=highest_nm,
        lowest_link_torque_nm=float(spring_nm.min()) / spring.down_factor if spring else None,
        frequency_rad_s=2 * math.pi / cycle.period_s if spring else None,
        reversal_s=cycle.reversal_s if regime == "alternating" else None,
        worm_drives_below_brake_nm=as_brake_nm(min(_unloading_nm(drive, drive.driving))),
        wheel_drives_above_brake_nm=as_brake_nm(max(_unloading_nm(drive, drive.driven))),
        needed_brake_nm=None if needed_nm is None else as_brake_nm(needed_nm),
        jamming_locking_factor=jamming,
        warnings=warnings,
        plots=(_plot(cycle, stop_s, mesh.down_factor),),
    )


def _joints(train: Train) -> tuple[Joint, Joint | None]:
    """The mesh, and the spring behind the wheel."""
    machine, joints = train.machine, train.layout.joints
    worms = [joint for joint in joints if joint.link.is_worm]
    if not worms:
        raise InputError(f"machine {train.name!r} has no worm; give a link a worm_locking_factor")
    mesh = worms[0]
    plain = [link for link in machine.link if link.name != mesh.link.name]
    plain.append(mesh.link.model_copy(update={"worm_locking_factor": None}))
    # Motors are off in a stop, unless they brake.
    plugging = [motor for motor in machine.extra_motor if motor.direction == "brakes"]
    rest = machine.model_copy(update={"link": plain, "extra_motor": plugging})
    others = list(nonlinear_elements(rest))
    closed = [joint for k, joint in enumerate(joints) if k != train.clutch_link]
    coupled = reached([mesh.down or ""], closed)
    springs = [joint for joint in closed if joint.up in coupled and joint is not mesh]
    if mesh not in closed:
        others.append("a clutch in the mesh")
    if len(springs) > 1 or any(joint.up != mesh.down for joint in springs):
        others.append(f"the links {', '.join(joint.link.name for joint in springs)}")
    if others:
        raise InputError(
            f"machine {train.name!r}: the worm's closed form is for a worm, its wheel and one mass "
            f"behind that, so it cannot take {', '.join(others)}; merge masses, or use "
            "`knitrig simulate` for a simulated prediction"
        )
    return mesh, springs[0] if springs else None


def _drive(train: Train, mesh: Joint, spring: Joint | None, braked: bool) -> WormDrive:
    inertia = dict(zip(train.mass_names, train.inertia_kg_m2.tolist(), strict=True))
    holding = train.resistance_nm + braked * train.braking_nm
    torque = dict(zip(train.mass_names, holding.tolist(), strict=True))
    names = [mesh.up, mesh.down, spring.down if spring else None]
    inertias, torques = ([of[x] if x else 0.0 for x in names] for of in (inertia, torque))
    stiffness_nm_rad = running_nm = 0.0
    if spring:
        k = train.layout.joints.index(spring)
        stiffness_nm_rad = float(train.stiffness_nm_rad[k]) * spring.down_factor**2
        running_nm = float(train.running_torque_nm[k]) * spring.down_factor
    return WormDrive(
        worm_kg_m2=inertias[0],
        wheel_kg_m2=inertias[1],
        load_kg_m2=inertias[2],
        worm_nm=torques[0],
        wheel_nm=torques[1],
        load_nm=torques[2],
        stiffness_nm_rad=stiffness_nm_rad,
        running_nm=running_nm,
        driving=1 / (mesh.link.worm_efficiency or 1.0),
        driven=-(mesh.link.worm_locking_factor or 0.0),
    )


def _unloading_nm(drive: WormDrive, factor: float) -> list[float]:
    """Resistances on the worm that just unload the mesh, at each extreme of one regime's swing."""

    def margins_nm(worm_nm: float) -> list[float]:
        trial = replace(drive, worm_nm=worm_nm)
        far_nm = 2 * trial.swing(factor)[1] - trial.running_nm if trial.stiffness_nm_rad else 0.0
        return [x - trial.threshold_nm for x in (trial.running_nm, far_nm)]

    # Both margins are linear in that resistance.
    return [a / (a - b) for a, b in zip(margins_nm(0.0), margins_nm(1.0), strict=True)]


def _needed_nm(drive: WormDrive, deceleration_rad_s2: float) -> float:
    """The resistance on the worm that gives this mean deceleration."""
    behind_kg_m2 = drive.wheel_kg_m2 + drive.load_kg_m2
    mesh_nm = drive.wheel_nm + drive.load_nm - behind_kg_m2 * deceleration_rad_s2
    factor = drive.driving if mesh_nm >= 0 else drive.driven
    rigid_nm = drive.worm_kg_m2 * deceleration_rad_s2 - factor * mesh_nm
    low_nm = min(_unloading_nm(drive, drive.driving))
    high_nm = max(_unloading_nm(drive, drive.driven))

    def excess(worm_nm: float) -> float:
        return cycle_of(replace(drive, worm_nm=worm_nm)).deceleration_rad_s2 - deceleration_rad_s2

    alternates = excess(low_nm) < 0 < excess(high_nm)
    return float(brentq(excess, low_nm, high_nm)) if alternates else rigid_nm


def _warnings(machine: Machine, mesh: Joint, jamming: float, braked: bool) -> Warnings:
    omitted = backlash(machine)
    if mesh.link.stiffness_nm_rad:
        omitted.append(f"the elasticity of {mesh.link.name}, which rings to a higher peak")
    warnings = left_out(omitted)
    if (mesh.link.worm_locking_factor or 0.0) > _NEAR_JAMMING * jamming:
        warnings += (
            f"the worm is close to jamming, which it does at a locking factor of {jamming:.3g}; "
            "the load is very sensitive to friction here",
        )
    braked_masses = {friction.mass for friction in machine.frictions if friction.mass}
    if braked and not braked_masses:
        warnings += ("the machine has no brake, so it coasts",)
    if braked and braked_masses - {mesh.up, machine.motor.mass}:
        warnings += (
            "a brake behind the mesh can shift the stop a little, and load the locked mesh more "
            "afterwards; check with `knitrig simulate`",
        )
    return warnings


def _plot(cycle: Cycle, stop_s: float, wheel_share: float) -> Plot:
    until_s = min(stop_s, _PERIODS_SHOWN * cycle.period_s)
    times_s = np.linspace(0, until_s, 2001)
    mesh_nm = np.interp(times_s % cycle.period_s, cycle.times_s, cycle.mesh_nm) / wheel_share
    panel = Panel("Mesh torque, N·m", (Trace("mesh", 1e3 * times_s, mesh_nm, "line"),))
    caption = "Positive while the worm drives the wheel."
    return Plot("The mesh in an undamped stop", "Time, ms", (panel,), caption)
