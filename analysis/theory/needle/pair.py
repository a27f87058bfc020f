"""What the needle models take from a machine, and what a changed design does to its blow."""

import math
from dataclasses import dataclass

from analysis.machine import Machine, Needle, with_values
from analysis.theory.impact import impact_force


@dataclass(frozen=True)
class Design:
    """`load_reduction` is the given machine's peak force over that with `machine_values` set."""

    compliance_m_n: float
    peak_force_n: float
    load_reduction: float
    machine_values: dict[str, float]


def design_of(machine: Machine, compliance_m_n: float, **others: float) -> Design:
    """The blow with this pair compliance, and with `others` of the keys of [needle] changed."""
    changes = {"stiffness_n_m": 1 / compliance_m_n} | others
    values = {f"needle.{key}": value for key, value in changes.items()}
    peak_n = impact_force(with_values(machine, values, "the design")).peak_force_n
    return Design(compliance_m_n, peak_n, impact_force(machine).peak_force_n / peak_n, values)


def published_reduction(needle: Needle, compliance_m_n: float) -> float:
    return math.sqrt(compliance_m_n * needle.stiffness_n_m)


def cam_slope(needle: Needle) -> float:
    return math.tan(math.radians(needle.cam_angle_deg))


def axial_share(needle: Needle) -> float:
    """Force on the heel along the needle, per unit of horizontal force."""
    return 1 / math.tan(math.radians(needle.cam_angle_deg + needle.friction_angle_deg))


def working_speed_m_s(machine: Machine) -> float:
    return machine.surface_speed_m_s(machine.speed_rad_s)


def flank_speed_m_s(machine: Machine) -> float:
    return working_speed_m_s(machine) * cam_slope(machine.require_needle())


def passing_frequency_hz(machine: Machine) -> float:
    cylinder = machine.require_cylinder()
    return cylinder.speed_m_s / cylinder.pitch_m


def overstress(what: str, stress_pa: float, allowed_pa: float | None) -> tuple[str, ...]:
    if allowed_pa is None or stress_pa <= allowed_pa:
        return ()
    return (f"{what} of {stress_pa / 1e6:.4g} MPa is above the allowed {allowed_pa / 1e6:.4g} MPa",)
