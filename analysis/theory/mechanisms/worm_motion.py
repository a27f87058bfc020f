"""The motion of a worm, its wheel, and one mass on a spring behind them, while they slow down.

With a rigid mesh, the spring's torque x alone decides which way the mesh is loaded. On either
side of that threshold x is harmonic, so the motion is periodic and made of at most two arcs.
"""

import math
from dataclasses import dataclass

import numpy as np
from scipy.integrate import cumulative_trapezoid

from analysis.machine.train import Vector

# A stop is placed between samples by interpolation; each extreme falls on a sample.
_SAMPLES_PER_ARC = 400


@dataclass(frozen=True)
class WormDrive:
    """Referred to the motor shaft. Resistances include brakes. With no third mass, the stiffness
    is zero. The worm feels `driving` times a positive mesh torque, and `driven` times a negative.
    """

    worm_kg_m2: float
    wheel_kg_m2: float
    load_kg_m2: float
    worm_nm: float
    wheel_nm: float
    load_nm: float
    stiffness_nm_rad: float
    running_nm: float
    driving: float
    driven: float

    @property
    def threshold_nm(self) -> float:
        """The spring torque at which the mesh is unloaded."""
        return self.wheel_kg_m2 * self.worm_nm / self.worm_kg_m2 - self.wheel_nm

    def mesh_nm(self, spring_nm: Vector) -> Vector:
        excess_nm = spring_nm - self.threshold_nm
        factor = np.where(excess_nm >= 0, self.driving, self.driven)
        return excess_nm * self.worm_kg_m2 / (self.worm_kg_m2 + factor * self.wheel_kg_m2)

    def swing(self, factor: float) -> tuple[float, float]:
        """The frequency, and the spring torque about which it swings, in one regime."""
        inertia = self.worm_kg_m2 + factor * self.wheel_kg_m2
        mobility = factor / inertia + 1 / self.load_kg_m2
        pull = self.load_nm / self.load_kg_m2 - (self.worm_nm + factor * self.wheel_nm) / inertia
        return math.sqrt(self.stiffness_nm_rad * mobility), pull / mobility


@dataclass(frozen=True, eq=False)
class Cycle:
    """One period from the instant of switching off. `lost_rad_s` is the worm's loss of speed,
    and `lag_rad_s` how much slower than the worm the load is."""

    times_s: Vector
    spring_nm: Vector
    mesh_nm: Vector
    lost_rad_s: Vector
    lag_rad_s: Vector
    reversal_s: float | None

    @property
    def period_s(self) -> float:
        return float(self.times_s[-1])

    @property
    def deceleration_rad_s2(self) -> float:
        return float(self.lost_rad_s[-1]) / self.period_s

    def stop_s(self, speed_rad_s: float, *, of_load: bool = False) -> float:
        lost_rad_s = self.lost_rad_s + of_load * self.lag_rad_s
        each, most = float(self.lost_rad_s[-1]), float(lost_rad_s.max())
        whole = max(0, math.ceil((speed_rad_s - most) / each))
        left = min(speed_rad_s - whole * each, most)
        last = max(1, int((lost_rad_s >= left).argmax()))
        around = slice(last - 1, last + 1)
        within_s = float(np.interp(left, lost_rad_s[around], self.times_s[around]))
        return whole * self.period_s + within_s


def cycle_of(drive: WormDrive) -> Cycle:
    if drive.stiffness_nm_rad:
        half_s, half_nm, reversal_s = _half_period(drive)
    else:
        half_s, half_nm, reversal_s = np.array([0.0, 0.5]), np.zeros(2), None
    times_s = np.concatenate([half_s, 2 * half_s[-1] - half_s[-2::-1]])
    spring_nm = np.concatenate([half_nm, half_nm[-2::-1]])
    mesh_nm = drive.mesh_nm(spring_nm)
    slowing = (drive.wheel_nm + spring_nm - mesh_nm) / drive.wheel_kg_m2
    lagging = (
        (drive.load_nm - spring_nm) / drive.load_kg_m2 - slowing
        if drive.load_kg_m2
        else 0 * slowing
    )
    lost_rad_s, lag_rad_s = cumulative_trapezoid([slowing, lagging], times_s, initial=0)
    return Cycle(times_s, spring_nm, mesh_nm, lost_rad_s, lag_rad_s, reversal_s)


def _half_period(drive: WormDrive) -> tuple[Vector, Vector, float | None]:
    """Times and spring torques from one extreme to the other, and when the regime changes."""
    start_nm, threshold_nm = drive.running_nm, drive.threshold_nm
    factors = (drive.driving, drive.driven)
    first, second = factors if start_nm >= threshold_nm else factors[::-1]
    beta, centre_nm = drive.swing(first)
    amplitude_nm = start_nm - centre_nm
    crosses = (centre_nm - amplitude_nm < threshold_nm) != (start_nm < threshold_nm)
    end = _phase(threshold_nm - centre_nm, amplitude_nm) if crosses else math.pi
    phases = np.linspace(0, end, _SAMPLES_PER_ARC)
    times_s, spring_nm = phases / beta, centre_nm + amplitude_nm * np.cos(phases)
    if not crosses:
        return times_s, spring_nm, None

    reversal_s, rate_nm_s = end / beta, amplitude_nm * beta * math.sin(end)
    beta, centre_nm = drive.swing(second)
    offset_nm = threshold_nm - centre_nm
    amplitude_nm = math.copysign(math.hypot(offset_nm, rate_nm_s / beta), amplitude_nm)
    phases = np.linspace(_phase(offset_nm, amplitude_nm), math.pi, _SAMPLES_PER_ARC)
    return (
        np.append(times_s, reversal_s + (phases[1:] - phases[0]) / beta),
        np.append(spring_nm, centre_nm + amplitude_nm * np.cos(phases[1:])),
        reversal_s,
    )


def _phase(offset_nm: float, amplitude_nm: float) -> float:
    return math.acos(max(-1.0, min(1.0, offset_nm / amplitude_nm)))
