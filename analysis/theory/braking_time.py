"""How fast a rigid machine must stop so that a broken yarn end does not reach the needles."""

from dataclasses import dataclass

from analysis.machine import Machine, train_of

_INCH_M = 0.0254


@dataclass(frozen=True)
class BrakingNeed:
    """Delays are not included. A negative torque means that coasting suffices."""

    speed_m_s: float
    allowed_s: float
    coasting_s: float
    brake_torque_nm: float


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
