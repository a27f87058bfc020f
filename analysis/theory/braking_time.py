"""How fast a rigid machine must stop so that a broken yarn end does not reach the needles."""

import math
from dataclasses import dataclass

import numpy as np

from analysis.errors import InputError
from analysis.machine import Machine, train_of
from analysis.theory.formula import formula
from analysis.userfiles import NonNegative, Positive

_INCH_M = 0.0254


@dataclass(frozen=True)
class BrakingNeed:
    """Delays are not included. A negative torque means that coasting suffices."""

    speed_m_s: float
    allowed_s: float
    coasting_s: float
    brake_torque_nm: float


@dataclass(frozen=True)
class BrakingTime:
    """Torques are at the motor shaft. A negative one means that coasting suffices.

    Times run from the end of the delay. The highest speeds need a [yarn] table.
    """

    allowed_s: float
    coasting_s: float | None
    braked_s: float | None
    brake_torque_nm: float
    highest_coasting_speed_m_s: float | None
    highest_braked_speed_m_s: float | None
    warnings: tuple[str, ...]


def braking_need(machine: Machine, speed_m_s: float | None = None) -> BrakingNeed:
    """At a cylinder surface speed, for what stays coupled to the cylinder once a clutch opens."""
    yarn, train = machine.require_yarn(), train_of(machine, ideal=True)
    shaft_rad_s = machine.shaft_speed_rad_s(speed_m_s)
    surface_m_s = machine.surface_speed_m_s(shaft_rad_s)
    yarn_m_s = surface_m_s * yarn.loop_length_m * yarn.gauge_per_inch / _INCH_M
    # Slowing uniformly, the machine knits yarn at half the initial rate.
    allowed_s = 2 * yarn.reserve_m / (yarn.reserve_factor * yarn_m_s)
    momentum_nm_s = float(train.inertia_kg_m2[train.driven].sum()) * shaft_rad_s
    resistance_nm = float(train.load_nm[train.driven].sum())
    return BrakingNeed(
        speed_m_s=surface_m_s,
        allowed_s=allowed_s,
        coasting_s=momentum_nm_s / resistance_nm if resistance_nm else float("inf"),
        brake_torque_nm=momentum_nm_s / allowed_s - resistance_nm,
    )


@formula
def braking_time(
    machine: Machine,
    *,
    speed_m_s: Positive | None = None,
    declutched: bool = True,
    trip_delay_s: NonNegative = 0.0,
    stop_time_s: Positive | None = None,
) -> BrakingTime:
    """Time allowed for a stop, its brake, and the highest safe speeds.

    The machine is rigid, and must stop before a broken yarn end reaches the needles.

    declutched: false keeps the clutch closed, so that the motor must be stopped too.

    trip_delay_s: how long the machine runs on at full speed after the yarn breaks.

    stop_time_s: a time to size the brake for, in place of the one that [yarn] allows.
    """
    train = train_of(machine, ideal=True)
    turning = np.array([name in train.layout.turning for name in train.mass_names])
    slowed = train.driven if declutched else turning
    momentum_nm_s = float(train.inertia_kg_m2[slowed].sum()) * machine.shaft_speed_rad_s(speed_m_s)
    resistance_nm = float(train.load_nm[slowed].sum())
    brake_nm = float(train.braking_nm[slowed].sum())
    coasting_s = momentum_nm_s / resistance_nm if resistance_nm else None
    braked_s = momentum_nm_s / (resistance_nm + brake_nm) if brake_nm else None
    need = braking_need(machine, speed_m_s) if machine.yarn or stop_time_s is None else None
    # At full speed the yarn goes twice as fast as it does on average while slowing.
    allowed_s = stop_time_s or (need.allowed_s if need else 0.0) - 2 * trip_delay_s
    if allowed_s <= 0:
        raise InputError(
            f"the yarn reserve is knitted within trip_delay_s ({trip_delay_s:g}), so no brake is "
            "fast enough; shorten the delay, lower the speed or lengthen yarn.reserve_m"
        )

    def highest_m_s(stop_s: float | None) -> float | None:
        """The time allowed falls as 1/V, and the time to stop grows as V."""
        if need is None or stop_s is None:
            return None
        root_s = math.sqrt(trip_delay_s**2 + stop_s * need.allowed_s)
        return need.speed_m_s * (root_s - trip_delay_s) / stop_s

    warnings: tuple[str, ...] = ()
    if train.nonlinear:
        warnings = (
            f"the machine is taken as one rigid body, despite {', '.join(train.nonlinear)}",
        )
    if any(link.is_worm for link in machine.link):
        warnings += ("a worm's friction shortens the stop; `knitrig theory worm` takes it in",)
    return BrakingTime(
        allowed_s=allowed_s,
        coasting_s=coasting_s,
        braked_s=braked_s,
        brake_torque_nm=momentum_nm_s / allowed_s - resistance_nm,
        highest_coasting_speed_m_s=highest_m_s(coasting_s),
        highest_braked_speed_m_s=highest_m_s(braked_s),
        warnings=warnings,
    )
