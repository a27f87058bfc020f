"""Couplings and sprung gears with packs of flat leaves or of nested slit sleeves."""

import math
from dataclasses import dataclass
from typing import Annotated

from pydantic import Field

from analysis.errors import InputError
from analysis.theory.formula import formula
from analysis.theory.sizing.check import (
    STEEL_MODULUS_PA,
    Count,
    Length,
    LengthOrZero,
    Modulus,
    Sized,
    Stress,
    bent_far,
    require_below,
    verdict,
    whole,
)
from analysis.userfiles import Positive


@dataclass(frozen=True)
class LeafPacks(Sized):
    """Force, deflection and angles are those of the most loaded pack."""

    stiffness_nm_rad: float
    leaves: int
    least_leaves: float
    pack_force_n: float
    second_moment_m4: float
    leaf_stiffness_n_m: float
    tip_deflection_m: float
    tip_slope_deg: float
    twist_deg: float
    slot_angle_deg: float
    slot_edge_stress_pa: float | None


@dataclass(frozen=True)
class SleevePacks(Sized):
    """The tuples run from the innermost sleeve outward."""

    stiffness_nm_rad: float
    radii_m: tuple[float, ...]
    forces_n: tuple[float, ...]
    stresses_pa: tuple[float, ...]
    twist_deg: float


@formula
def leaf_packs(
    *,
    torque_nm: Positive,
    allowed_pa: Stress,
    packs: Count,
    hub_diameter_m: Length,
    length_m: Length,
    width_m: Length,
    thickness_m: Length,
    leaves: Count | None = None,
    slot_depth_m: LengthOrZero = 0.0,
    sharing: Annotated[float, Field(ge=0.1, le=1)] = 1.0,
    modulus_pa: Modulus = STEEL_MODULUS_PA,
) -> LeafPacks:
    """Size a coupling of radial leaf-spring packs.

    Each pack is clamped in the hub and loaded at its tip, length_m further out. torque_nm is the
    largest torque and allowed_pa a bending stress. Without leaves (in one pack) the fewest that
    hold are taken. slot_depth_m is the part of length_m inside the rim's slot. sharing is the mean
    load of a pack over the largest.
    """
    require_below(slot_depth_m=slot_depth_m, length_m=length_m)
    require_below(thickness_m=thickness_m, length_m=length_m)
    tip_radius_m = hub_diameter_m / 2 + length_m
    pack_nm, section_m3 = torque_nm / (packs * sharing), width_m * thickness_m**2 / 6
    force_n = pack_nm / tip_radius_m
    least = force_n * length_m / (section_m3 * allowed_pa)
    leaves = leaves or whole(least)
    second_moment_m4 = section_m3 * thickness_m / 2
    leaf_n_m = 3 * modulus_pa * second_moment_m4 / length_m**3
    stiffness_nm_rad = packs * leaves * leaf_n_m * tip_radius_m**2
    deflection_m = force_n / (leaves * leaf_n_m)
    slope_rad = math.atan(1.5 * deflection_m / length_m)
    twist_rad = math.atan(deflection_m / tip_radius_m)
    edge_nm = pack_nm * (length_m - slot_depth_m) / (tip_radius_m - slot_depth_m)
    crowded = packs * leaves * thickness_m > math.pi * hub_diameter_m
    return LeafPacks(
        **verdict(
            {"stiffness_nm_rad": stiffness_nm_rad},
            allowed_pa * least / leaves,
            allowed_pa,
            f"a pack needs {whole(least)} leaves",
            bent_far("a leaf's tip", slope_rad),
            "the packs do not fit round the hub; take thicker or wider leaves" if crowded else None,
        ),
        stiffness_nm_rad=stiffness_nm_rad,
        leaves=leaves,
        least_leaves=least,
        pack_force_n=force_n,
        second_moment_m4=second_moment_m4,
        leaf_stiffness_n_m=leaf_n_m,
        tip_deflection_m=deflection_m,
        tip_slope_deg=math.degrees(slope_rad),
        twist_deg=math.degrees(twist_rad),
        slot_angle_deg=math.degrees(slope_rad - twist_rad),
        slot_edge_stress_pa=edge_nm / (leaves * section_m3) if slot_depth_m else None,
    )


@formula
def sleeve_packs(
    *,
    torque_nm: Positive,
    allowed_pa: Stress,
    packs: Count,
    circle_diameter_m: Length,
    sleeves: Count,
    outer_radius_m: Length,
    width_m: Length,
    thickness_m: Length,
    modulus_pa: Modulus = STEEL_MODULUS_PA,
) -> SleevePacks:
    """Size a coupling of nested, slit sleeve springs.

    The packs stand on a circle of circle_diameter_m. In each, the sleeves lie one inside another,
    and outer_radius_m is the mean radius of the outermost. torque_nm is the largest torque and
    allowed_pa a bending stress.
    """
    radii_m = [outer_radius_m - number * thickness_m for number in reversed(range(sleeves))]
    if radii_m[0] <= thickness_m:
        raise InputError(
            f"{sleeves} sleeves of this thickness_m do not fit inside outer_radius_m; take fewer"
        )
    rigidity_nm_m = modulus_pa * width_m * thickness_m**3 / 12
    # Only the half of a ring that lies opposite its slit carries the load across.
    sleeves_n_m = [2 * rigidity_nm_m / (math.pi * radius_m**3) for radius_m in radii_m]
    arm_m = circle_diameter_m / 2
    stiffness_nm_rad = packs * sum(sleeves_n_m) * arm_m**2
    twist_rad = torque_nm / stiffness_nm_rad
    forces_n = [sleeve_n_m * twist_rad * arm_m for sleeve_n_m in sleeves_n_m]
    stresses_pa = [
        6 * force_n * radius_m / (width_m * thickness_m**2)
        for force_n, radius_m in zip(forces_n, radii_m, strict=True)
    ]
    pitch_m = circle_diameter_m * math.sin(math.pi / max(packs, 2))
    crowded = 2 * outer_radius_m + thickness_m > pitch_m
    thick = radii_m[0] < 5 * thickness_m
    return SleevePacks(
        **verdict(
            {"stiffness_nm_rad": stiffness_nm_rad},
            max(stresses_pa),
            allowed_pa,
            "the innermost sleeve is overloaded, so take more or wider packs, or a larger circle",
            "the packs overlap on their circle; take a larger circle" if crowded else None,
            "a radius below five thicknesses makes the stress an underestimate" if thick else None,
        ),
        stiffness_nm_rad=stiffness_nm_rad,
        radii_m=tuple(radii_m),
        forces_n=tuple(forces_n),
        stresses_pa=tuple(stresses_pa),
        twist_deg=math.degrees(twist_rad),
    )
