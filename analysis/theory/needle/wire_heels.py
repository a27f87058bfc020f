"""The compliance of heels bent from flattened wire."""

import math
from dataclasses import dataclass
from typing import Annotated

from pydantic import Field

from analysis.errors import InputError
from analysis.machine import Machine
from analysis.theory.formula import formula
from analysis.theory.needle.pair import (
    Design,
    axial_share,
    cam_slope,
    design_of,
    overstress,
    published_reduction,
)
from analysis.theory.needle.sections import STEEL_MODULUS_PA, cantilever_m_n, wire_moments_m4
from analysis.userfiles import NonNegative, Positive


@dataclass(frozen=True)
class WireHeel(Design):
    """Lateral and axial compliance are each per unit of the force in their own direction.

    The published figures add them as if the axial force were as large as the horizontal one.
    """

    in_plane_moment_m4: float
    lateral_moment_m4: float
    lateral_m_n: float
    axial_m_n: float
    axial_deflection_m: float
    bending_stress_pa: float
    published_compliance_m_n: float
    published_load_reduction: float
    warnings: tuple[str, ...]


@formula
def sprung_heel(
    machine: Machine,
    *,
    wire_flat_m: NonNegative,
    wire_thickness_m: Positive,
    leg_m: Positive,
    first_radius_m: NonNegative,
    run_m: NonNegative,
    second_radius_m: NonNegative,
    second_bend_deg: Annotated[float, Field(ge=0, le=180)],
    modulus_pa: Positive = STEEL_MODULUS_PA,
    allowed_stress_pa: Positive | None = None,
) -> WireHeel:
    """The stiffness of one sprung heel of a two-heel wire needle.

    From the cam, the wire has a straight leg_m across the needle, a quarter bend, a straight run_m
    along the needle, and a second bend to its root. wire_flat_m is the width of its flat faces, 0
    for round wire.
    """
    a, r1, r2, angle = leg_m, first_radius_m, second_radius_m, math.radians(second_bend_deg)
    centre_m = a + r1 + r2
    # The square of the force's arm, integrated along each piece of wire in turn.
    squares_m3 = a**3 / 3 + r1 * (math.pi * a**2 / 2 + 2 * a * r1 + math.pi * r1**2 / 4)
    squares_m3 += run_m * (a + r1) ** 2
    squares_m3 += r2 * centre_m * (centre_m * angle - 2 * r2 * math.sin(angle))
    squares_m3 += r2**3 * (angle / 2 + math.sin(2 * angle) / 4)
    longest_arm_m = centre_m - r2 * math.cos(angle)
    wire_m = (wire_flat_m, wire_thickness_m)
    return _wire_heel(machine, wire_m, squares_m3, longest_arm_m, modulus_pa, allowed_stress_pa)


@formula
def loop_heel(
    machine: Machine,
    *,
    wire_flat_m: NonNegative,
    wire_thickness_m: Positive,
    leg_m: Positive,
    radius_m: NonNegative,
    return_leg_m: NonNegative,
    modulus_pa: Positive = STEEL_MODULUS_PA,
    allowed_stress_pa: Positive | None = None,
) -> WireHeel:
    """The stiffness of a heel made as a hairpin loop of wire.

    From the cam, the wire has a straight leg_m, a half circle of radius_m, and a straight
    return_leg_m to its root. wire_flat_m is the width of its flat faces, 0 for round wire.
    """
    b, c, r = leg_m, return_leg_m, radius_m
    squares_m3 = b**3 / 3 + r * (math.pi * b**2 + 4 * b * r + math.pi * r**2 / 2)
    squares_m3 += (b**3 - (b - c) ** 3) / 3
    wire_m = (wire_flat_m, wire_thickness_m)
    return _wire_heel(machine, wire_m, squares_m3, max(b + r, c - b), modulus_pa, allowed_stress_pa)


def _wire_heel(
    machine: Machine,
    wire_m: tuple[float, float],
    squares_m3: float,
    longest_arm_m: float,
    modulus_pa: float,
    allowed_stress_pa: float | None,
) -> WireHeel:
    needle = machine.require_needle()
    if axial_share(needle) <= 0:
        raise InputError("the needle jams in its groove; lower needle.friction_angle_deg")
    in_plane_m4, lateral_m4 = wire_moments_m4(*wire_m)
    lateral_m_n = cantilever_m_n(needle.heel_arm_m, modulus_pa, lateral_m4)
    axial_m_n = squares_m3 / (modulus_pa * in_plane_m4)
    design = design_of(machine, lateral_m_n * cam_slope(needle) + axial_m_n * axial_share(needle))
    published_m_n = lateral_m_n * cam_slope(needle) + axial_m_n
    axial_n = design.peak_force_n * axial_share(needle)
    stress_pa = axial_n * longest_arm_m * sum(wire_m) / 2 / in_plane_m4
    return WireHeel(
        **vars(design),
        in_plane_moment_m4=in_plane_m4,
        lateral_moment_m4=lateral_m4,
        lateral_m_n=lateral_m_n,
        axial_m_n=axial_m_n,
        axial_deflection_m=axial_n * axial_m_n,
        bending_stress_pa=stress_pa,
        published_compliance_m_n=published_m_n,
        published_load_reduction=published_reduction(needle, published_m_n),
        warnings=overstress("the wire's bending stress", stress_pa, allowed_stress_pa),
    )
