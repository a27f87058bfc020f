"""A needle's heel striking a cam, integrated from the equation of motion."""

import math
from dataclasses import dataclass

import numpy as np

from analysis.errors import InputError
from analysis.machine import Machine, Needle
from analysis.machine.train import Vector
from simulator.mechanics.compiled import compiled

_STEPS_PER_BLOW = 200
# A needle that creeps along the cam without bouncing is followed for this many blow lengths.
_LONGEST_BLOWS = 6


@dataclass(frozen=True, eq=False)
class Blow:
    """Forces on the heel from first touch until it parts from the cam, one value a step."""

    step_s: float
    horizontal_n: Vector
    vertical_n: Vector


def simulate_impact(
    machine: Machine, speed_m_s: float | None = None, *, ideal: bool = False
) -> Blow:
    """One blow of the nominal needle at a cylinder surface speed."""
    needle = machine.require_needle()
    if ideal:
        needle = needle.model_copy(update={"log_decrement": 0.0})
    speed_m_s = machine.surface_speed_m_s(machine.shaft_speed_rad_s(speed_m_s))
    return strike(needle, speed_m_s, blow_step_s(needle) / 10)


def blow_step_s(needle: Needle) -> float:
    """A step that resolves the blow, and the mount's ringing if that is faster."""
    omega = math.sqrt(_driving_share(needle) * needle.stiffness_n_m / needle.mass_kg)
    if mount := needle.mount:
        on_cam_n_m = mount.stiffness_n_m + needle.stiffness_n_m * _vertical_share(needle)
        omega = max(omega, math.sqrt(on_cam_n_m / mount.mass_kg))
    return math.pi / omega / _STEPS_PER_BLOW


def strike(needle: Needle, speed_m_s: float, step_s: float, stiffness_ratio: float = 1.0) -> Blow:
    """`stiffness_ratio` is this one needle's stiffness over the nominal."""
    share, stiffness = _driving_share(needle), needle.stiffness_n_m * stiffness_ratio
    omega = math.sqrt(share * stiffness / needle.mass_kg)
    damping_ratio = needle.log_decrement / math.hypot(2 * math.pi, needle.log_decrement)
    mount = needle.mount
    slowest = min(omega, math.sqrt(mount.stiffness_n_m / mount.mass_kg)) if mount else omega
    forces_n = np.empty(int(_LONGEST_BLOWS * math.pi / slowest / step_s) + 2)
    steps = _integrate(
        forces_n,
        step_s,
        speed_m_s * math.tan(math.radians(needle.cam_angle_deg)),
        stiffness,
        2 * damping_ratio * stiffness / omega,
        share / needle.mass_kg,
        needle.resistance_n / needle.mass_kg,
        _vertical_share(needle) / mount.mass_kg if mount else 0.0,
        mount.stiffness_n_m / mount.mass_kg if mount else 0.0,
    )
    return Blow(step_s, forces_n[:steps], forces_n[:steps] * _vertical_share(needle))


def _vertical_share(needle: Needle) -> float:
    return 1 / math.tan(math.radians(needle.cam_angle_deg + needle.friction_angle_deg))


def _driving_share(needle: Needle) -> float:
    """Axial force on the needle per unit of horizontal force, after friction in the groove."""
    # The heel force tilts the needle, which then presses on both walls of its groove.
    wall_forces = 1 + 2 * needle.heel_arm_m / needle.groove_depth_m
    friction = math.tan(math.radians(needle.friction_angle_deg))
    share = _vertical_share(needle) - wall_forces * friction
    if share <= 0:
        raise InputError("the needle jams in its groove; lower needle.friction_angle_deg")
    return share


@compiled
def _integrate(
    forces_n: Vector,
    step_s: float,
    flank_m_s: float,
    stiffness_n_m: float,
    damping_n_s_m: float,
    needle_m_s2_per_n: float,
    resistance_m_s2: float,
    cam_m_s2_per_n: float,
    mount_per_s2: float,
) -> int:
    approach_m = needle_m_s = cam_m = cam_m_s = 0.0
    for step in range(len(forces_n)):
        closing_m_s = flank_m_s - needle_m_s - cam_m_s
        approach_m += step_s * closing_m_s
        cam_m += step_s * cam_m_s
        force_n = stiffness_n_m * approach_m + damping_n_s_m * closing_m_s
        if force_n <= 0:
            return step
        forces_n[step] = force_n
        needle_m_s = max(0.0, needle_m_s + step_s * (needle_m_s2_per_n * force_n - resistance_m_s2))
        cam_m_s += step_s * (cam_m_s2_per_n * force_n - mount_per_s2 * cam_m)
    return len(forces_n)
