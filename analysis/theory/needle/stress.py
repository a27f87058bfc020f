"""Stress from the blow: the wave in the shank, at the hook, and where heel meets cam."""

import math
from dataclasses import dataclass

from analysis.errors import InputError
from analysis.machine import Machine
from analysis.theory.formula import formula
from analysis.theory.impact import impact_force
from analysis.theory.needle.pair import axial_share, flank_speed_m_s, overstress, working_speed_m_s
from analysis.theory.needle.sections import STEEL_DENSITY_KG_M3, STEEL_MODULUS_PA
from analysis.userfiles import Positive

# Of the largest shear under a sliding steel line contact, over sqrt(q E / R).
_SHEAR_FACTOR = 0.145
_ALLOWED_SHEAR_SHARE = 0.285


@dataclass(frozen=True)
class WaveStress:
    wave_speed_m_s: float
    echo_time_s: float
    first_pass_stress_pa: float
    rigid_blow_stress_pa: float
    peak_force_stress_pa: float
    warnings: tuple[str, ...]


@dataclass(frozen=True)
class HookStress:
    stress_pa: float
    highest_speed_m_s: float | None
    warnings: tuple[str, ...]


@dataclass(frozen=True)
class ContactStress:
    normal_force_n: float
    reduced_radius_m: float
    shear_pa: float
    allowed_shear_pa: float | None
    warnings: tuple[str, ...]


@formula
def wave_stress(
    machine: Machine,
    *,
    length_m: Positive,
    area_m2: Positive,
    modulus_pa: Positive = STEEL_MODULUS_PA,
    density_kg_m3: Positive = STEEL_DENSITY_KG_M3,
) -> WaveStress:
    """The stress wave that a blow sends down the needle's shank.

    The shank is a rod of length_m and area_m2, struck on its end through the heel's spring. The
    first pass lasts until the echo returns. The rigid blow is its limit for a heel that does not
    yield, and the peak force stress is the whole blow's axial force over the area.
    """
    needle, wave_m_s = machine.require_needle(), math.sqrt(modulus_pa / density_kg_m3)
    rigid_pa = modulus_pa * flank_speed_m_s(machine) / wave_m_s
    spring_n_m = needle.stiffness_n_m * axial_share(needle)
    whole_pa = impact_force(machine).vertical_force_n / area_m2
    first_pa = -rigid_pa * math.expm1(-2 * spring_n_m * length_m / (modulus_pa * area_m2))
    warning = "the force goes on rising after the echo returns, so the first pass is not the peak"
    warnings = (warning,) if whole_pa > first_pa else ()
    return WaveStress(wave_m_s, 2 * length_m / wave_m_s, first_pa, rigid_pa, whole_pa, warnings)


@formula
def hook_stress(
    machine: Machine,
    *,
    modulus_pa: Positive = STEEL_MODULUS_PA,
    density_kg_m3: Positive = STEEL_DENSITY_KG_M3,
    amplification: Positive = 4.5,
    allowed_stress_pa: Positive | None = None,
) -> HookStress:
    """The stress that a blow's wave reaches in the hook.

    amplification is the empirical growth of the wave as the needle narrows. For a shank with a
    plastic link, give the link's modulus and density; reflections at its joints are ignored.
    """
    stress_pa = amplification * math.sqrt(modulus_pa * density_kg_m3) * flank_speed_m_s(machine)
    highest_m_s = allowed_stress_pa and working_speed_m_s(machine) * allowed_stress_pa / stress_pa
    return HookStress(
        stress_pa, highest_m_s, overstress("the hook's stress", stress_pa, allowed_stress_pa)
    )


@formula
def contact_stress(
    machine: Machine,
    *,
    contact_length_m: Positive,
    heel_radius_m: Positive,
    cam_radius_m: float | None = None,
    force_n: Positive | None = None,
    modulus_pa: Positive = STEEL_MODULUS_PA,
    tensile_strength_pa: Positive | None = None,
) -> ContactStress:
    """The shear under the heel's contact line, which pits the cam.

    cam_radius_m is negative for a concave cam, and left out for a straight one. force_n is the
    horizontal force, by default the machine's peak.
    """
    needle = machine.require_needle()
    if cam_radius_m is not None and -heel_radius_m <= cam_radius_m <= 0:
        raise InputError(
            f"cam_radius_m is {cam_radius_m:g}: a concave cam must be flatter than the heel; "
            "leave it out for a straight cam"
        )
    radius_m = 1 / (1 / heel_radius_m + (1 / cam_radius_m if cam_radius_m else 0))
    force_n = force_n or impact_force(machine).peak_force_n
    normal_n = force_n / math.sin(math.radians(needle.cam_angle_deg))
    shear_pa = _SHEAR_FACTOR * math.sqrt(normal_n * modulus_pa / (contact_length_m * radius_m))
    allowed_pa = tensile_strength_pa and _ALLOWED_SHEAR_SHARE * tensile_strength_pa
    warnings = overstress("the contact shear", shear_pa, allowed_pa)
    return ContactStress(normal_n, radius_m, shear_pa, allowed_pa, warnings)
