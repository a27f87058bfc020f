"""The force of a needle's heel striking a cam. Symbols follow docs/theory/needle-impact.md."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy.optimize import brentq

from analysis.errors import InputError
from analysis.machine import Machine, Mount, Needle
from analysis.machine.train import Vector

_PULSE_SAMPLES = 1001
_SAMPLES_PER_PERIOD = 100
_MOST_SAMPLES = 100_001


@dataclass(frozen=True)
class MountForces:
    """The published two-mass amplitude sums, in the conventions of their source."""

    published_heel_n: float
    published_mount_n: float


@dataclass(frozen=True, eq=False)
class ImpactForce:
    """Peaks are horizontal unless named vertical, and undamped unless named damped."""

    speed_m_s: float
    k_factor: float
    jamming_angle_deg: float
    peak_force_n: float
    vertical_force_n: float
    damped_peak_force_n: float
    rigid_cam_force_n: float
    contact_s: float
    mount: MountForces | None
    pulse_times_s: Vector
    damped_pulse_n: Vector


def impact_force(machine: Machine, speed_m_s: float | None = None) -> ImpactForce:
    """The first blow of a needle on a rigid or an elastic cam.

    The speed is that of the cylinder's surface.
    """
    needle = machine.require_needle()
    speed_m_s = machine.surface_speed_m_s(machine.shaft_speed_rad_s(speed_m_s))
    k_factor = _k_factor(needle, needle.friction_angle_deg)
    if k_factor <= 0:
        raise InputError(
            f"the needle jams in its groove: needle.friction_angle_deg is "
            f"{needle.friction_angle_deg:g}, and must stay below {_jamming_deg(needle):.2f} "
            "for this cam angle, heel arm and groove depth"
        )
    flank_m_s = speed_m_s * math.tan(math.radians(needle.cam_angle_deg))
    static_n = needle.resistance_n / k_factor
    rigid_n = flank_m_s * math.sqrt(needle.mass_kg * needle.stiffness_n_m / k_factor) + static_n
    times_s, pulse_n = _pulse(needle, k_factor, flank_m_s, 0.0)
    peak_n = float(pulse_n.max()) if needle.mount or needle.stroke_m else rigid_n
    damping_ratio = needle.log_decrement / math.hypot(2 * math.pi, needle.log_decrement)
    damped_times_s, damped_n = _pulse(needle, k_factor, flank_m_s, damping_ratio)
    return ImpactForce(
        speed_m_s=speed_m_s,
        k_factor=k_factor,
        jamming_angle_deg=_jamming_deg(needle),
        peak_force_n=peak_n,
        vertical_force_n=peak_n / _tan_with_friction(needle),
        damped_peak_force_n=float(damped_n.max()),
        rigid_cam_force_n=rigid_n,
        contact_s=float(times_s[-1]),
        mount=_published_sums(needle, needle.mount, k_factor, speed_m_s) if needle.mount else None,
        pulse_times_s=damped_times_s,
        damped_pulse_n=damped_n,
    )


def _k_factor(needle: Needle, friction_angle_deg: float) -> float:
    """The share of the horizontal force that drives the needle, net of groove friction."""
    lever = (2 * needle.heel_arm_m + needle.groove_depth_m) / needle.groove_depth_m
    driving = math.tan(math.radians(90 - needle.cam_angle_deg - friction_angle_deg))
    return driving - lever * math.tan(math.radians(friction_angle_deg))


def _jamming_deg(needle: Needle) -> float:
    return brentq(lambda angle: _k_factor(needle, angle), 0.0, 90 - needle.cam_angle_deg)


def _tan_with_friction(needle: Needle) -> float:
    return math.tan(math.radians(needle.cam_angle_deg + needle.friction_angle_deg))


def _pulse(
    needle: Needle, k_factor: float, flank_m_s: float, damping_ratio: float
) -> tuple[Vector, Vector]:
    """The horizontal force from first touch to parting, in two linear stages.

    The state is the approach x of heel and cam, its rate, the mount's deflection u, and its rate.
    """
    stiffness, mass = needle.stiffness_n_m, needle.mass_kg
    omega = math.sqrt(k_factor * stiffness / mass)
    force = np.array([stiffness, 2 * damping_ratio * stiffness / omega, 0.0, 0.0])
    static_n = needle.resistance_n / k_factor
    system, rest = np.zeros((4, 4)), np.array([static_n / stiffness, 0.0, 0.0, 0.0])
    system[0, 1] = system[2, 3] = 1.0
    if needle.mount:
        spring = np.array([0.0, 0.0, needle.mount.stiffness_n_m, 0.0])
        system[3] = (force / _tan_with_friction(needle) - spring) / needle.mount.mass_kg
        rest[2] = static_n / _tan_with_friction(needle) / needle.mount.stiffness_n_m
    system[1] = -k_factor * force / mass - system[3]

    times_s, states = _held(force, system[3], flank_m_s, static_n)
    pulse_n = states @ force
    if pulse_n[-1] >= static_n / 2:  # or else a light cam was knocked away first
        size = 4 if needle.mount else 2
        swing, poles = _free_motion(system[:size, :size], (states[-1] - rest)[:size])

        def force_n(at_s: Vector) -> Vector:
            return np.asarray(static_n + swing(at_s) @ force[:size])

        # A needle held by a large resisting force never parts; a slowest period shows it.
        moving_s = _until(lambda t: force_n(t) < 0, 2 * math.pi / poles.min(), poles.max())
        times_s = np.append(times_s, times_s[-1] + moving_s)
        pulse_n = np.append(pulse_n, force_n(moving_s))
    times_s, pulse_n = np.append(0.0, times_s), np.append(0.0, pulse_n)
    if needle.stroke_m and needle.stroke_m / flank_m_s < times_s[-1]:  # the flank ends first
        on_flank_s = np.linspace(0.0, needle.stroke_m / flank_m_s, _PULSE_SAMPLES)
        return on_flank_s, np.interp(on_flank_s, times_s, pulse_n)
    return times_s, pulse_n


def _held(force: Vector, cam: Vector, flank_m_s: float, static_n: float) -> tuple[Vector, Vector]:
    """Times and states until the force overcomes the resistance. Meanwhile x = v t - u.

    `force` and `cam` give the heel's force and the cam's acceleration from the state.
    """
    touch = np.array([0.0, flank_m_s, 0.0, 0.0])
    if force @ touch >= static_n:
        return np.zeros(1), touch[None]
    if not cam.any():
        moving = np.array([(static_n - force @ touch) / force[0], flank_m_s, 0.0, 0.0])
        return np.array([0.0, moving[0] / flank_m_s]), np.array([touch, moving])
    spring, dashpot = cam[0] - cam[2], cam[1]
    creep_m_s = flank_m_s * cam[0] / spring
    lead_m = dashpot * (flank_m_s - creep_m_s) / spring
    system = np.array([[0.0, 1.0], [-spring, -dashpot]])
    swing, poles = _free_motion(system, -np.array([lead_m, creep_m_s]))

    def states(times_s: Vector) -> Vector:
        free_m, free_m_s = swing(times_s).T
        u, rate = free_m + lead_m + creep_m_s * times_s, free_m_s + creep_m_s
        return np.column_stack([flank_m_s * times_s - u, flank_m_s - rate, u, rate])

    span_s = static_n * spring / (force[0] * flank_m_s * -cam[2]) + 2 * math.pi / poles.min()
    times_s = _until(lambda t: abs(2 * states(t) @ force / static_n - 1) > 1, span_s, poles.max())
    return times_s, states(times_s)


def _free_motion(system: Vector, start: Vector) -> tuple[Callable[[Vector], Vector], Vector]:
    """The states at given times as a sum of modes, and the modes' angular frequencies."""
    poles, shapes = np.linalg.eig(system)
    if np.abs(poles).min() < 1e-7 * np.abs(poles).max():
        raise InputError("the needle and its mount are too unlike to solve; check their units")
    weights = (shapes * np.linalg.solve(shapes, start)).T
    return lambda times_s: (np.exp(np.outer(times_s, poles)) @ weights).real, np.abs(poles)


def _until(ended: Callable[[Vector], Any], span_s: float, fastest_rad_s: float) -> Vector:
    """Times that resolve the fastest mode, up to the last at which the stage has not ended."""

    def grid(end_s: float) -> Vector:
        wanted = _SAMPLES_PER_PERIOD * end_s * fastest_rad_s / (2 * math.pi)
        return np.linspace(0.0, end_s, int(min(max(wanted, _PULSE_SAMPLES), _MOST_SAMPLES)))

    times_s = grid(span_s)
    for _ in range(3):  # each pass narrows the end down a hundredfold
        after = np.flatnonzero(ended(times_s[1:]))
        if not len(after):
            break
        span_s = float(times_s[after[0]])
        times_s = np.linspace(span_s, times_s[after[0] + 1], 101)
    return grid(span_s)


def _published_sums(needle: Needle, mount: Mount, k_factor: float, speed_m_s: float) -> MountForces:
    m1, m2, c1, c2 = needle.mass_kg, mount.mass_kg, needle.stiffness_n_m, mount.stiffness_n_m
    psi = k_factor * _tan_with_friction(needle)
    s = c1 * (m1 + psi * m2) + c2 * m1
    root = math.sqrt(s**2 - 4 * psi * c1 * c2 * m1 * m2)
    high, low = (s + root) / (2 * m1 * m2), (s - root) / (2 * m1 * m2)
    g = c1 * (m1 + psi * m2) / (m1 * m2)
    d1, d2, z = g - high, g - low, high - low
    static_n = needle.resistance_n / psi
    first_n = math.hypot((c1 / m2 - d2) * static_n, c1 * speed_m_s * d2 / math.sqrt(high)) / z
    second_n = math.hypot((d1 - c1 / m2) * static_n, c1 * speed_m_s * d1 / math.sqrt(low)) / z
    on_mount_n = (first_n * abs(d1) + second_n * abs(d2)) * m2 / c1 + static_n + mount.static_load_n
    return MountForces(
        published_heel_n=(first_n + second_n + static_n) * _tan_with_friction(needle),
        published_mount_n=on_mount_n * math.tan(math.radians(needle.cam_angle_deg)),
    )
