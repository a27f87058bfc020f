"""Friction stages: a face variator of constant slip torque, and two cone rollers on a ring."""

import math
from dataclasses import dataclass
from typing import Annotated

import numpy as np
from pydantic import Field

from analysis.errors import InputError
from analysis.numbers import shown
from analysis.plots import Panel, Plot, Trace
from analysis.theory.formula import formula
from analysis.theory.sizing.check import (
    SMALL_ANGLE_RAD,
    STEEL_MODULUS_PA,
    Coefficient,
    Factor,
    Length,
    Modulus,
    Sized,
    Stress,
    require_below,
    verdict,
)
from analysis.theory.sizing.hertz import line_contact
from analysis.userfiles import NonNegative, Positive


@dataclass(frozen=True)
class Variator(Sized):
    """`rise_m` is at the roller's setting. The stress is at the inner radius, the worst."""

    ratio: float
    profile_constant_m2: float
    precompression_m: float
    rise_m: float
    highest_rise_m: float
    highest_force_n: float
    steepest_deg: float
    speed_range: float
    plots: tuple[Plot, ...]


@dataclass(frozen=True)
class ConeRollers(Sized):
    """Between the two cone angles the rollers carry the cylinder's weight, but never lift more."""

    ratio: float
    capacity_nm: float
    roller_rad_s: float
    roller_force_n: float
    outer_track_m: float
    inner_track_m: float
    inner_roller_m: float
    mean_rim_m: float
    least_angle_deg: float
    greatest_angle_deg: float
    gear_teeth: float | None


@formula
def variator(
    *,
    torque_nm: Positive,
    allowed_pa: Stress,
    spring_n_m: Positive,
    friction_coefficient: Coefficient,
    inner_radius_m: Length,
    outer_radius_m: Length,
    roller_radius_m: Length,
    roller_width_m: Length,
    radius_m: Length | None = None,
    modulus_pa: Modulus = STEEL_MODULUS_PA,
) -> Variator:
    """Profile the disc of a face variator for a constant slip torque.

    A roller drives a sprung disc, on a track between inner_radius_m and outer_radius_m. The disc
    slips at torque_nm. The ratio is for the track radius_m, by default the outer one. allowed_pa is
    a contact pressure. For two materials, modulus_pa is 2 E1 E2/(E1 + E2).
    """
    require_below(inner_radius_m=inner_radius_m, outer_radius_m=outer_radius_m)
    radius_m = radius_m or outer_radius_m
    if not inner_radius_m <= radius_m <= outer_radius_m:
        raise InputError("radius_m must lie between inner_radius_m and outer_radius_m")
    ratio = _ratio(radius_m / roller_radius_m)
    constant_m2 = torque_nm / (spring_n_m * friction_coefficient)
    precompression_m = constant_m2 / outer_radius_m
    force_n = torque_nm / (friction_coefficient * inner_radius_m)
    slope = constant_m2 / inner_radius_m**2
    # On a sloping face the spring's force is only the axial part of the normal one.
    wedging, steepest_deg = math.hypot(1, slope), math.degrees(math.atan(slope))
    steep = (
        f"the face slopes by {shown(steepest_deg, 3)}° at the inner radius, where wedging raises "
        f"the slip torque {shown(wedging, 3)} times; a stiffer spring flattens it"
    )
    return Variator(
        **verdict(
            {"ratio": ratio, "capacity_nm": torque_nm},
            line_contact(force_n * wedging / roller_width_m, roller_radius_m, modulus_pa)[0],
            allowed_pa,
            "take a wider or larger roller, or a larger inner radius",
            steep if slope > math.tan(SMALL_ANGLE_RAD) else None,
        ),
        ratio=ratio,
        profile_constant_m2=constant_m2,
        precompression_m=precompression_m,
        rise_m=constant_m2 / radius_m - precompression_m,
        highest_rise_m=constant_m2 / inner_radius_m - precompression_m,
        highest_force_n=force_n,
        steepest_deg=steepest_deg,
        speed_range=outer_radius_m / inner_radius_m,
        plots=(_profile_plot(torque_nm, constant_m2, inner_radius_m, outer_radius_m),),
    )


@formula
def cone_rollers(
    *,
    power_w: Positive,
    allowed_pa: Stress,
    motor_rad_s: Positive,
    cylinder_rad_s: Positive,
    roller_diameter_m: Length,
    roller_height_m: Length,
    rim_m: Length,
    cone_angle_deg: Annotated[float, Field(ge=0, le=45)],
    friction_coefficient: Coefficient,
    weight_n: NonNegative,
    fabric_pull_n: NonNegative = 0.0,
    belt_ratio: Positive = 1.0,
    grip_factor: Factor = 1.0,
    life_factor: Factor = 1.0,
    gear_module_m: Length | None = None,
    modulus_pa: Modulus = STEEL_MODULUS_PA,
) -> ConeRollers:
    """Size two cone rollers that pinch and drive a cylinder's ring.

    A belt of belt_ratio turns the outer roller, of roller_diameter_m; two equal gears of
    gear_module_m turn the inner one. rim_m is the ring's least width. The rollers slip at
    grip_factor times power_w. Their cones carry the cylinder's weight_n, and may carry the
    fabric_pull_n. allowed_pa is a contact pressure, for a force raised by life_factor.
    """
    roller_rad_s, angle_rad = motor_rad_s / belt_ratio, math.radians(cone_angle_deg)
    ratio = _ratio(roller_rad_s / cylinder_rad_s)
    outer_m, mean_rim_m = ratio * roller_diameter_m, rim_m + roller_height_m * math.tan(angle_rad)
    inner_m = outer_m - 2 * mean_rim_m
    if inner_m <= 0 or ratio <= 1:
        raise InputError("the inner roller has no room in the ring; check the speeds and rim_m")
    force_n = grip_factor * power_w / (roller_rad_s * roller_diameter_m * friction_coefficient)
    if weight_n >= 2 * force_n:
        raise InputError("no cone angle lets the rollers carry weight_n; raise grip_factor")
    least_deg, greatest_deg = (
        math.degrees(math.asin(min(1, load_n / (2 * force_n))))
        for load_n in (weight_n, weight_n + fabric_pull_n)
    )
    capacity_nm, cosine = grip_factor * power_w / cylinder_rad_s, math.cos(angle_rad)
    load_n_m = life_factor * force_n * cosine / roller_height_m
    reduced_m = (roller_diameter_m / (1 + 1 / ratio), inner_m / (ratio - 1))
    centres_m = (roller_diameter_m + inner_m / ratio) / 2 + mean_rim_m
    unbalanced = (
        f"the cones balance the cylinder only between {shown(least_deg, 3)}° and "
        f"{shown(greatest_deg, 3)}°"
    )
    return ConeRollers(
        **verdict(
            {"ratio": ratio, "capacity_nm": capacity_nm},
            line_contact(load_n_m, min(reduced_m) / (2 * cosine), modulus_pa)[0],
            allowed_pa,
            "take higher or larger rollers",
            None if least_deg <= cone_angle_deg <= greatest_deg else unbalanced,
        ),
        ratio=ratio,
        capacity_nm=capacity_nm,
        roller_rad_s=roller_rad_s,
        roller_force_n=force_n,
        outer_track_m=outer_m,
        inner_track_m=inner_m,
        inner_roller_m=inner_m / ratio,
        mean_rim_m=mean_rim_m,
        least_angle_deg=least_deg,
        greatest_angle_deg=greatest_deg,
        gear_teeth=gear_module_m and centres_m / gear_module_m,
    )


def _ratio(ratio: float) -> float:
    if not 1e-4 <= ratio <= 1e4:
        raise InputError(f"the ratio comes to {shown(ratio)}; check the units of the inputs")
    return ratio


def _profile_plot(torque_nm: float, constant_m2: float, inner_m: float, outer_m: float) -> Plot:
    radius_m = np.linspace(inner_m, outer_m, 101)
    radius_mm, rise_mm = radius_m * 1e3, constant_m2 * (1 / radius_m - 1 / outer_m) * 1e3
    wedged_nm = torque_nm * np.hypot(1, constant_m2 / radius_m**2)
    torques = (
        Trace("profiled disc", radius_mm, np.full_like(radius_m, torque_nm), "line"),
        Trace("with wedging on the slope", radius_mm, wedged_nm, "line", series=1),
        Trace("flat disc", radius_mm, torque_nm * radius_m / outer_m, "line", series=2),
    )
    return Plot(
        title="Variator profile",
        x_label="Track radius, mm",
        panels=(
            Panel("Rise of the face, mm", (Trace("profiled disc", radius_mm, rise_mm, "line"),)),
            Panel("Slip torque, N·m", torques, from_zero=True),
        ),
        caption="The face rises toward the centre, and so compresses the spring further.",
    )
