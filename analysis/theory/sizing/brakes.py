"""The force and lining pressure with which a brake gives its torque."""

import math
from dataclasses import dataclass, replace
from typing import Annotated

from pydantic import Field

from analysis.errors import InputError
from analysis.numbers import shown
from analysis.theory.formula import formula
from analysis.theory.sizing.check import (
    Coefficient,
    Count,
    Length,
    LengthOrZero,
    Sized,
    Stress,
    both_or_neither,
    verdict,
)
from analysis.theory.sizing.clutches import Discs, disc_clutch
from analysis.userfiles import Positive

ShoeAngle = Annotated[float, Field(ge=0.1, le=360)]


@dataclass(frozen=True)
class ShoeBrake(Sized):
    """The stress is the lining's pressure. `normal_force_n` is summed over the whole lining."""

    normal_force_n: float
    shoe_force_n: float
    air_pressure_pa: float | None


@formula
def disc_brake(
    *,
    torque_nm: Positive,
    allowed_pa: Stress,
    inner_diameter_m: LengthOrZero,
    outer_diameter_m: Length,
    friction_coefficient: Coefficient,
    faces: Count | None = None,
) -> Discs:
    """Size a brake with full annular discs: faces and axial force.

    allowed_pa is the lining's pressure. Without faces (pairs of rubbing surfaces) the fewest that
    hold are taken.
    """
    discs = disc_clutch(
        torque_nm=torque_nm,
        allowed_pa=allowed_pa,
        inner_diameter_m=inner_diameter_m,
        outer_diameter_m=outer_diameter_m,
        friction_coefficient=friction_coefficient,
        faces=faces,
    )
    return replace(discs, machine_values={"torque_nm": torque_nm})


@formula
def shoe_brake(
    *,
    torque_nm: Positive,
    allowed_pa: Stress,
    drum_diameter_m: Length,
    shoes: Count,
    shoe_angle_deg: ShoeAngle,
    width_m: Length,
    friction_coefficient: Coefficient,
    tube_diameter_m: Length | None = None,
    tube_width_m: Length | None = None,
) -> ShoeBrake:
    """Size a drum brake with radial shoes, and its air pressure.

    allowed_pa is the lining's pressure. Each lining spans shoe_angle_deg and is width_m wide. If
    an air tube presses the shoes, give its mean tube_diameter_m and the tube_width_m that bears.
    """
    both_or_neither(tube_diameter_m=tube_diameter_m, tube_width_m=tube_width_m)
    normal_n = 2 * torque_nm / (friction_coefficient * drum_diameter_m)
    pressure_pa = normal_n / lining_area_m2(drum_diameter_m, shoes, shoe_angle_deg, width_m)
    tube_m2 = math.pi * (tube_diameter_m or 0) * (tube_width_m or 0)
    return ShoeBrake(
        **verdict(
            {"torque_nm": torque_nm},
            pressure_pa,
            allowed_pa,
            lining_remedy(width_m, pressure_pa / allowed_pa),
            long_shoe(shoe_angle_deg),
        ),
        normal_force_n=normal_n,
        shoe_force_n=normal_n / shoes,
        air_pressure_pa=normal_n / tube_m2 if tube_m2 else None,
    )


def lining_area_m2(drum_diameter_m: float, shoes: int, angle_deg: float, width_m: float) -> float:
    if round(shoes * angle_deg, 6) > 360:
        raise InputError(f"{shoes} shoes of {angle_deg:g}° span more than the drum; take fewer")
    return shoes * math.radians(angle_deg) * drum_diameter_m / 2 * width_m


def lining_remedy(width_m: float, overload: float) -> str:
    return f"the linings must be {shown(width_m * overload * 1e3)} mm wide or more"


def long_shoe(angle_deg: float) -> str | None:
    # At 60° the chord is 4.5 % shorter than the arc.
    if angle_deg <= 60:
        return None
    return "a rigid shoe of more than 60° presses unevenly, and gives more torque than is stated"
