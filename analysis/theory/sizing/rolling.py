"""Rollers and balls: the overrunning clutch, and those that take a gear's thrust off a shaft."""

import math
from dataclasses import dataclass
from typing import Annotated

from pydantic import Field

from analysis.errors import InputError
from analysis.numbers import shown
from analysis.theory.formula import formula
from analysis.theory.sizing.check import (
    STEEL_MODULUS_PA,
    STEEL_POISSON,
    Coefficient,
    Count,
    Length,
    Modulus,
    Poisson,
    Sized,
    Stress,
    require_below,
    verdict,
)
from analysis.theory.sizing.hertz import line_contact, point_contact
from analysis.userfiles import NonNegative, Positive


@dataclass(frozen=True)
class RollerClutch(Sized):
    """The published figures take the force as T / (z (R − r) sin α), which is too low."""

    roller_force_n: float
    length_m: float
    least_length_m: float
    published_force_n: float
    published_length_m: float


@dataclass(frozen=True)
class RollingSupport(Sized):
    """`half_width_m` is the contact's, in the direction of rolling."""

    half_width_m: float
    friction_nm: float
    loss_percent: float | None


@formula
def roller_clutch(
    *,
    torque_nm: Positive,
    allowed_pa: Stress,
    rollers: Count,
    race_radius_m: Length,
    roller_radius_m: Length,
    wedge_angle_deg: Annotated[float, Field(ge=0.1, le=45)],
    length_m: Length | None = None,
    friction_coefficient: Coefficient = 0.1,
    modulus_pa: Modulus = STEEL_MODULUS_PA,
) -> RollerClutch:
    """Size the rollers of an overrunning clutch.

    Each roller wedges between a flat ramp and the outer race. wedge_angle_deg lies between the
    tangents at its two contacts. torque_nm is the largest torque and allowed_pa a contact
    pressure. Without length_m the shortest rollers that hold are taken.
    """
    if 2 * roller_radius_m >= race_radius_m:
        raise InputError("roller_radius_m must be below half of race_radius_m")
    wedge_rad, centres_m = math.radians(wedge_angle_deg), race_radius_m - roller_radius_m
    if rollers * math.asin(roller_radius_m / centres_m) > math.pi:
        raise InputError(f"{rollers} rollers do not fit in the race; take fewer or smaller ones")
    force_n = torque_nm / (rollers * race_radius_m * math.tan(wedge_rad / 2))
    published_n = torque_nm / (rollers * centres_m * math.sin(wedge_rad))
    # The pressure grows with the root of the load, so one unit load gives the allowed one.
    allowed_n_m = (allowed_pa / line_contact(1.0, roller_radius_m, modulus_pa)[0]) ** 2
    length_m = length_m or force_n / allowed_n_m
    widest_deg = 2 * math.degrees(math.atan(friction_coefficient))
    slips = f"the rollers slip out; the wedge angle must be below {shown(widest_deg, 3)}°"
    return RollerClutch(
        **verdict(
            {"freewheel": True},
            line_contact(force_n / length_m, roller_radius_m, modulus_pa)[0],
            allowed_pa,
            f"the rollers must be {shown(force_n / allowed_n_m * 1e3)} mm long or more",
            slips if wedge_angle_deg >= widest_deg else None,
        ),
        roller_force_n=force_n,
        length_m=length_m,
        least_length_m=force_n / allowed_n_m,
        published_force_n=published_n,
        published_length_m=published_n / allowed_n_m,
    )


@formula
def support_roller(
    *,
    force_n: Positive,
    allowed_pa: Stress,
    roller_radius_m: Length,
    length_m: Length,
    track_radius_m: Length | None = None,
    torque_nm: Positive | None = None,
    present_nm: NonNegative = 0.0,
    modulus_pa: Modulus = STEEL_MODULUS_PA,
    poisson_ratio: Poisson = STEEL_POISSON,
) -> RollingSupport:
    """Check a roller that takes a gear's force, and estimate its drag.

    allowed_pa is a contact pressure. The track is flat, or convex with track_radius_m. The drag is
    added to present_nm, the mass's resistance so far, and compared with the shaft's torque_nm.
    """
    radius_m = 1 / (1 / roller_radius_m + 1 / (track_radius_m or math.inf))
    pressure_pa, half_m = line_contact(force_n / length_m, radius_m, modulus_pa, poisson_ratio)
    friction_nm = force_n * half_m
    return RollingSupport(
        **verdict(
            {"resistance_nm": present_nm + friction_nm},
            pressure_pa,
            allowed_pa,
            "take a longer or larger roller",
            _large_contact(half_m, roller_radius_m),
        ),
        half_width_m=half_m,
        friction_nm=friction_nm,
        loss_percent=torque_nm and 100 * friction_nm / torque_nm,
    )


@formula
def support_ball(
    *,
    force_n: Positive,
    allowed_pa: Stress,
    ball_radius_m: Length,
    groove_radius_m: Length | None = None,
    torque_nm: Positive | None = None,
    present_nm: NonNegative = 0.0,
    modulus_pa: Modulus = STEEL_MODULUS_PA,
    poisson_ratio: Poisson = STEEL_POISSON,
) -> RollingSupport:
    """Check a ball that takes a gear's thrust, and estimate its drag.

    allowed_pa is a contact pressure. The track is flat, or a groove of groove_radius_m. The drag is
    added to present_nm, the mass's resistance so far, and compared with the shaft's torque_nm.
    """
    groove_radius_m = groove_radius_m or math.inf
    require_below(ball_radius_m=ball_radius_m, groove_radius_m=groove_radius_m)
    across_m = ball_radius_m / (1 - ball_radius_m / groove_radius_m)
    pressure_pa, half_m, long_m = point_contact(
        force_n, ball_radius_m, across_m, modulus_pa, poisson_ratio
    )
    friction_nm = 2 * force_n * half_m
    return RollingSupport(
        **verdict(
            {"resistance_nm": present_nm + friction_nm},
            pressure_pa,
            allowed_pa,
            "take a larger ball or a closer groove",
            _large_contact(long_m, ball_radius_m),
        ),
        half_width_m=half_m,
        friction_nm=friction_nm,
        loss_percent=torque_nm and 100 * friction_nm / torque_nm,
    )


def _large_contact(half_width_m: float, radius_m: float) -> str | None:
    if half_width_m <= 0.3 * radius_m:
        return None
    return "the contact's half-width is above 0.3 of the radius, too large for Hertz's theory"
