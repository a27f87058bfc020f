"""A needle's heel striking a cam and bouncing along it, integrated from the equation of motion."""

import math
from dataclasses import dataclass

import numpy as np

from analysis.errors import InputError
from analysis.machine import Machine, Needle
from analysis.machine.train import Vector
from simulator.mechanics.compiled import compiled

_STEPS_PER_BLOW = 200
# The dashpot's force lags by half a step, so beyond this damping ratio the step shrinks with it.
_LIGHT_DAMPING = 0.03
# A needle that creeps along a flank of unknown height is followed for this many blow lengths.
_LONGEST_BLOWS = 6
# A cylinder that barely turns would keep its needle on the flank for longer than memory allows.
_LONGEST_FLANK_S = 0.2


@dataclass(frozen=True)
class Contact:
    """One unbroken touch of heel and cam, with its peak horizontal force."""

    start_s: float
    duration_s: float
    peak_n: float


@dataclass(frozen=True, eq=False)
class Blow:
    """One needle from first touch until it last parts from the cam, one value a step.

    `needle_m_s` is its speed along its groove. `mount_n` is the force in the cam's mount beyond
    the static load, and `mount_peak_n` its peak, the free swing after the last parting included.
    Both are zero for a rigid cam.
    """

    step_s: float
    horizontal_n: Vector
    vertical_n: Vector
    needle_m_s: Vector
    mount_n: Vector
    mount_peak_n: float

    @property
    def contacts(self) -> tuple[Contact, ...]:
        """The first blow, and then each rebound."""
        edges = np.flatnonzero(np.diff(self.horizontal_n > 0, prepend=False, append=False))
        return tuple(
            Contact(a * self.step_s, (b - a) * self.step_s, float(self.horizontal_n[a:b].max()))
            for a, b in edges.reshape(-1, 2).tolist()
        )


def simulate_impact(
    machine: Machine, speed_m_s: float | None = None, *, ideal: bool = False
) -> Blow:
    """The nominal needle's blow at a cylinder surface speed, and its rebounds given a stroke."""
    needle = machine.require_needle()
    if ideal:
        needle = needle.model_copy(update={"log_decrement": 0.0})
    speed_m_s = machine.surface_speed_m_s(machine.shaft_speed_rad_s(speed_m_s))
    return strike(needle, speed_m_s, blow_step_s(needle) / 10)


def blow_step_s(needle: Needle) -> float:
    """A step that resolves the blow, and the mount's ringing if that is faster."""
    own = omega = math.sqrt(_driving_share(needle) * needle.stiffness_n_m / needle.mass_kg)
    if mount := needle.mount:
        on_cam_n_m = mount.stiffness_n_m + needle.stiffness_n_m * _vertical_share(needle)
        omega = max(omega, math.sqrt(on_cam_n_m / mount.mass_kg))
    # The same dashpot damps a faster motion more.
    damping_ratio = _damping_ratio(needle) * omega / own
    return math.pi / omega / _STEPS_PER_BLOW / max(1.0, damping_ratio / _LIGHT_DAMPING)


def strike(needle: Needle, speed_m_s: float, step_s: float, stiffness_ratio: float = 1.0) -> Blow:
    """`stiffness_ratio` is this one needle's stiffness over the nominal."""
    share, stiffness = _driving_share(needle), needle.stiffness_n_m * stiffness_ratio
    omega = math.sqrt(share * stiffness / needle.mass_kg)
    flank_m_s = speed_m_s * math.tan(math.radians(needle.cam_angle_deg))
    mount = needle.mount
    mount_per_s2 = mount.stiffness_n_m / mount.mass_kg if mount else 0.0
    if needle.stroke_m and flank_m_s > 0:
        span_s = min(needle.stroke_m / flank_m_s, _LONGEST_FLANK_S)
    else:
        span_s = _LONGEST_BLOWS * math.pi / min(omega, math.sqrt(mount_per_s2) or omega)
    history = np.empty((3, math.ceil(span_s / step_s)))
    steps, swing_m = _integrate(
        history,
        step_s,
        needle.stroke_m is not None,
        flank_m_s,
        stiffness,
        2 * _damping_ratio(needle) * stiffness / omega,
        share / needle.mass_kg,
        needle.resistance_n / needle.mass_kg,
        _vertical_share(needle) / mount.mass_kg if mount else 0.0,
        mount_per_s2,
    )
    forces_n, needle_m_s, cam_m = history[:, :steps]
    vertical_n, mount_n_m = forces_n * _vertical_share(needle), mount.stiffness_n_m if mount else 0
    return Blow(step_s, forces_n, vertical_n, needle_m_s, cam_m * mount_n_m, swing_m * mount_n_m)


def _damping_ratio(needle: Needle) -> float:
    return needle.log_decrement / math.hypot(2 * math.pi, needle.log_decrement)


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
    history: Vector,
    step_s: float,
    rebounds: bool,
    flank_m_s: float,
    stiffness_n_m: float,
    damping_n_s_m: float,
    needle_m_s2_per_n: float,
    resistance_m_s2: float,
    cam_m_s2_per_n: float,
    mount_per_s2: float,
) -> tuple[int, float]:
    """Fills in force, needle speed and cam deflection. Returns the steps up to the last parting,
    and the cam's largest deflection."""
    approach_m = needle_m_s = cam_m = cam_m_s = furthest_m = 0.0
    steps = 0
    for step in range(history.shape[1]):
        closing_m_s = flank_m_s - needle_m_s - cam_m_s
        approach_m += step_s * closing_m_s
        cam_m += step_s * cam_m_s
        force_n = stiffness_n_m * approach_m + damping_n_s_m * closing_m_s
        if force_n > 0 and approach_m > 0:
            steps = step + 1
        elif rebounds:
            force_n = 0.0
        else:
            break
        # The resistance is a friction: it stops the needle, and never drives it back.
        needle_m_s = max(0.0, needle_m_s + step_s * (needle_m_s2_per_n * force_n - resistance_m_s2))
        cam_m_s += step_s * (cam_m_s2_per_n * force_n - mount_per_s2 * cam_m)
        furthest_m = max(furthest_m, abs(cam_m))
        history[0, step], history[1, step], history[2, step] = force_n, needle_m_s, cam_m
    if mount_per_s2 > 0:
        furthest_m = max(furthest_m, math.sqrt(cam_m**2 + cam_m_s**2 / mount_per_s2))
    return steps, furthest_m
