"""Helical springs of round wire: wound up about their axis, or compressed along it."""

import math
from dataclasses import dataclass, replace
from typing import Annotated

from pydantic import Field

from analysis.errors import InputError
from analysis.numbers import shown
from analysis.theory.formula import formula
from analysis.theory.sizing.check import (
    STEEL_MODULUS_PA,
    STEEL_SHEAR_MODULUS_PA,
    Count,
    Length,
    LengthOrZero,
    Modulus,
    Sized,
    Stress,
    bent_far,
    one_of,
    verdict,
)
from analysis.userfiles import Positive

SpringIndex = Annotated[float, Field(ge=2, le=100)]


@dataclass(frozen=True)
class TorsionSpring(Sized):
    """Stiffness and twist are the link's, and all else is for one spring."""

    stiffness_nm_rad: float
    wire_m: float
    least_wire_m: float
    coil_diameter_m: float
    coils: float
    wire_length_m: float
    body_length_m: float
    second_moment_m4: float
    curvature_factor: float
    spring_torque_nm: float
    leg_force_n: float | None
    leg_slope_rad: float
    wind_up_rad: float
    twist_rad: float


@dataclass(frozen=True)
class CompressionSpring(Sized):
    """For one spring. At a pitch below `least_pitch_m` the coils touch before the full force."""

    wire_m: float
    least_wire_m: float
    coil_diameter_m: float
    coils: float
    curvature_factor: float
    coil_stiffness_n_m: float
    stiffness_n_m: float
    force_n: float
    travel_m: float
    least_pitch_m: float
    stiffness_nm_rad: float | None = None  # of a whole coupling


def wire_curvature_factor(spring_index: float) -> float:
    """Bending stress on the inside of a coil of round wire, over that of a straight wire."""
    return (4 * spring_index - 1) / (4 * spring_index - 4)


@formula
def torsion_spring(
    *,
    torque_nm: Positive,
    allowed_pa: Stress,
    spring_index: SpringIndex,
    coils: Positive | None = None,
    stiffness_nm_rad: Positive | None = None,
    wire_m: Length | None = None,
    gap_m: LengthOrZero = 0.0,
    leg_m: LengthOrZero = 0.0,
    springs: Count = 1,
    circle_diameter_m: LengthOrZero = 0.0,
    modulus_pa: Modulus = STEEL_MODULUS_PA,
) -> TorsionSpring:
    """Size a helical torsion spring, or a coupling of several.

    torque_nm is the link's largest torque, allowed_pa a bending stress, and spring_index the mean
    coil diameter over the wire's. Give the active coils or the link's stiffness_nm_rad. Without
    wire_m the thinnest wire that holds is taken. gap_m lies between coils. A straight leg of leg_m
    takes the load at its tip. With circle_diameter_m the springs stand on pins on that circle,
    with their legs pointing outward; without it they are coaxial with the shaft.
    """
    size = one_of(coils=coils, stiffness_nm_rad=stiffness_nm_rad)
    if circle_diameter_m and not leg_m:
        raise InputError("springs on a circle take the load on their legs; give leg_m")
    lever = leg_m / (circle_diameter_m / 2 + leg_m) if circle_diameter_m else 1.0
    spring_nm, factor = torque_nm * lever / springs, wire_curvature_factor(spring_index)
    least_m = math.cbrt(32 * factor * spring_nm / (math.pi * allowed_pa))
    wire_m = wire_m or least_m
    second_moment_m4, turn_m = math.pi * wire_m**4 / 64, math.pi * spring_index * wire_m
    rigidity_nm_m = modulus_pa * second_moment_m4
    # A leg's moment falls to zero at the tip, so it gives as a third of its length in coil would.
    stiffness_by_length = springs * rigidity_nm_m / lever**2
    coils = coils or (stiffness_by_length / size - leg_m / 3) / turn_m
    if coils <= 0:
        raise InputError("the legs alone are softer than stiffness_nm_rad; give a thicker wire_m")
    stiffness_nm_rad = stiffness_by_length / (coils * turn_m + leg_m / 3)
    twist_rad, slope_rad = torque_nm / stiffness_nm_rad, spring_nm * leg_m / (2 * rigidity_nm_m)
    return TorsionSpring(
        **verdict(
            {"stiffness_nm_rad": stiffness_nm_rad},
            32 * factor * spring_nm / (math.pi * wire_m**3),
            allowed_pa,
            f"at this index the wire must be {shown(least_m * 1e3)} mm or more",
            *_cautions(spring_index, coils),
            bent_far("each leg", twist_rad / lever if circle_diameter_m else slope_rad),
        ),
        wire_m=wire_m,
        least_wire_m=least_m,
        coil_diameter_m=spring_index * wire_m,
        coils=coils,
        wire_length_m=coils * turn_m,
        body_length_m=coils * (wire_m + gap_m) + wire_m,
        second_moment_m4=second_moment_m4,
        curvature_factor=factor,
        spring_torque_nm=spring_nm,
        leg_force_n=spring_nm / leg_m if leg_m else None,
        leg_slope_rad=slope_rad,
        wind_up_rad=spring_nm * coils * turn_m / rigidity_nm_m,
        twist_rad=twist_rad,
        stiffness_nm_rad=stiffness_nm_rad,
    )


@formula
def compression_spring(
    *,
    force_n: Positive,
    allowed_pa: Stress,
    spring_index: SpringIndex,
    coils: Positive | None = None,
    stiffness_n_m: Positive | None = None,
    wire_m: Length | None = None,
    shear_modulus_pa: Modulus = STEEL_SHEAR_MODULUS_PA,
) -> CompressionSpring:
    """Size a helical compression spring, such as a carriage's.

    force_n is the largest force, allowed_pa a shear stress, and spring_index the mean coil
    diameter over the wire's. Give the active coils or stiffness_n_m. Without wire_m the thinnest
    wire that holds is taken.
    """
    size = one_of(coils=coils, stiffness_n_m=stiffness_n_m)
    factor = wire_curvature_factor(spring_index) + 0.615 / spring_index  # Wahl's direct shear
    least_m = math.sqrt(8 * factor * force_n * spring_index / (math.pi * allowed_pa))
    wire_m = wire_m or least_m
    coil_n_m = shear_modulus_pa * wire_m / (8 * spring_index**3)
    coils = coils or coil_n_m / size
    return CompressionSpring(
        **verdict(
            {"spring_n_m": coil_n_m / coils},
            8 * factor * force_n * spring_index / (math.pi * wire_m**2),
            allowed_pa,
            f"at this index the wire must be {shown(least_m * 1e3)} mm or more",
            *_cautions(spring_index, coils),
        ),
        wire_m=wire_m,
        least_wire_m=least_m,
        coil_diameter_m=spring_index * wire_m,
        coils=coils,
        curvature_factor=factor,
        coil_stiffness_n_m=coil_n_m,
        stiffness_n_m=coil_n_m / coils,
        force_n=force_n,
        travel_m=force_n * coils / coil_n_m,
        least_pitch_m=wire_m + force_n / coil_n_m,
    )


@formula
def compression_coupling(
    *,
    torque_nm: Positive,
    allowed_pa: Stress,
    springs: Count,
    circle_diameter_m: Length,
    spring_index: SpringIndex,
    coils: Positive | None = None,
    stiffness_nm_rad: Positive | None = None,
    wire_m: Length | None = None,
    shear_modulus_pa: Modulus = STEEL_SHEAR_MODULUS_PA,
) -> CompressionSpring:
    """Size a coupling of tangential compression springs.

    The springs lie along a circle of circle_diameter_m; count only those that torque_nm
    compresses. allowed_pa is a shear stress, and spring_index the mean coil diameter over the
    wire's. Give the active coils or the link's stiffness_nm_rad. Without wire_m the thinnest wire
    that holds is taken.
    """
    one_of(coils=coils, stiffness_nm_rad=stiffness_nm_rad)
    radius_m = circle_diameter_m / 2
    leverage_m2 = springs * radius_m**2
    spring = compression_spring(
        force_n=torque_nm / (springs * radius_m),
        allowed_pa=allowed_pa,
        spring_index=spring_index,
        coils=coils,
        stiffness_n_m=stiffness_nm_rad and stiffness_nm_rad / leverage_m2,
        wire_m=wire_m,
        shear_modulus_pa=shear_modulus_pa,
    )
    stiffness_nm_rad = spring.stiffness_n_m * leverage_m2
    cautions = [bent_far("the coupling", spring.travel_m / radius_m)]
    if springs * spring.coils * spring.least_pitch_m > math.pi * circle_diameter_m:
        cautions.append("the springs are longer than their circle; take a larger circle")
    return replace(
        spring,
        machine_values={"stiffness_nm_rad": stiffness_nm_rad},
        stiffness_nm_rad=stiffness_nm_rad,
        warnings=(*spring.warnings, *filter(None, cautions)),
    )


def _cautions(spring_index: float, coils: float) -> list[str]:
    found = []
    if not 4 <= round(spring_index) <= 12:
        found.append(f"a spring index of {shown(spring_index, 3)} is outside the usual 4 to 12")
    if coils < 2:
        found.append(f"with {shown(coils, 3)} coils, fewer than 2, the ends decide the stiffness")
    return found
