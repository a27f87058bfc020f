"""Friction clutches that an axial force presses: flat discs, and a cone."""

import math
from dataclasses import dataclass
from typing import Annotated

from pydantic import Field

from analysis.numbers import shown
from analysis.theory.formula import formula
from analysis.theory.sizing.check import (
    Coefficient,
    Count,
    Length,
    LengthOrZero,
    Sized,
    Stress,
    require_below,
    verdict,
    whole,
)
from analysis.userfiles import Positive


@dataclass(frozen=True)
class Discs(Sized):
    """The stress is the lining's pressure. `worn_torque_nm` is what the same force holds later."""

    faces: int
    least_faces: float
    axial_force_n: float
    friction_radius_m: float
    worn_torque_nm: float
    least_service_factor: float | None


@dataclass(frozen=True)
class ConeClutch(Sized):
    """`engaging_force_n` also overcomes friction along the cone, as when it closes at rest."""

    axial_force_n: float
    engaging_force_n: float
    face_width_m: float
    friction_radius_m: float
    worn_torque_nm: float


@formula
def disc_clutch(
    *,
    torque_nm: Positive,
    allowed_pa: Stress,
    inner_diameter_m: LengthOrZero,
    outer_diameter_m: Length,
    friction_coefficient: Coefficient,
    faces: Count | None = None,
    service_factor: Positive = 1.0,
    peak_torque_nm: Positive | None = None,
) -> Discs:
    """Size a disc clutch: its friction faces and axial force.

    It slips at service_factor times torque_nm. allowed_pa is the lining's pressure. Without faces
    (pairs of rubbing surfaces) the fewest that hold are taken. Give peak_torque_nm if the clutch
    must pass that torque without slipping.
    """
    area_m2, radius_m, worn_share = _annulus(inner_diameter_m, outer_diameter_m)
    capacity_nm = service_factor * torque_nm
    least = capacity_nm / (friction_coefficient * radius_m * area_m2 * allowed_pa)
    faces = faces or whole(least)
    force_n = capacity_nm / (friction_coefficient * radius_m * faces)
    least_factor = peak_torque_nm and peak_torque_nm / torque_nm
    slips = f"it slips below peak_torque_nm; the service factor must be {shown(least_factor)}"
    return Discs(
        **verdict(
            {"capacity_nm": capacity_nm},
            force_n / area_m2,
            allowed_pa,
            f"the lining needs {whole(least)} faces",
            slips if service_factor < (least_factor or 0) else None,
        ),
        faces=faces,
        least_faces=least,
        axial_force_n=force_n,
        friction_radius_m=radius_m,
        worn_torque_nm=capacity_nm * worn_share,
        least_service_factor=least_factor,
    )


@formula
def cone_clutch(
    *,
    torque_nm: Positive,
    allowed_pa: Stress,
    inner_diameter_m: LengthOrZero,
    outer_diameter_m: Length,
    cone_angle_deg: Annotated[float, Field(ge=0.1, le=90)],
    friction_coefficient: Coefficient,
) -> ConeClutch:
    """Size a cone clutch: its axial force and lining pressure.

    It slips at torque_nm. allowed_pa is the lining's pressure. The diameters are those at the two
    ends of the lining, and cone_angle_deg lies between the lining and the axis.
    """
    area_m2, radius_m, worn_share = _annulus(inner_diameter_m, outer_diameter_m)
    angle_rad = math.radians(cone_angle_deg)
    sine, normal_n = math.sin(angle_rad), torque_nm / (friction_coefficient * radius_m)
    least_deg = math.degrees(math.atan(friction_coefficient))
    sticks = f"the cone sticks when released; its angle must be above {shown(least_deg, 3)}°"
    return ConeClutch(
        **verdict(
            {"capacity_nm": torque_nm},
            normal_n * sine / area_m2,
            allowed_pa,
            "take a wider lining or a larger cone",
            sticks if cone_angle_deg <= least_deg else None,
        ),
        axial_force_n=normal_n * sine,
        engaging_force_n=normal_n * (sine + friction_coefficient * math.cos(angle_rad)),
        face_width_m=(outer_diameter_m - inner_diameter_m) / (2 * sine),
        friction_radius_m=radius_m,
        worn_torque_nm=torque_nm * worn_share,
    )


def _annulus(inner_m: float, outer_m: float) -> tuple[float, float, float]:
    """Area, friction radius at even pressure, and the share of that radius left at even wear."""
    require_below(inner_diameter_m=inner_m, outer_diameter_m=outer_m)
    radius_m = (outer_m**2 + outer_m * inner_m + inner_m**2) / (3 * (outer_m + inner_m))
    return math.pi * (outer_m**2 - inner_m**2) / 4, radius_m, (outer_m + inner_m) / 4 / radius_m
