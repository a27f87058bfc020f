"""The compliance of needles stamped from sheet: the stock heel, a thinned shank, a step."""

from dataclasses import dataclass

import numpy as np

from analysis.errors import InputError
from analysis.machine import Machine, Needle, with_values
from analysis.theory.formula import formula
from analysis.theory.impact import impact_force
from analysis.theory.needle.pair import Design, axial_share, cam_slope, design_of
from analysis.theory.needle.sections import (
    STEEL_MODULUS_PA,
    STEEL_SHEAR_MODULUS_PA,
    cantilever_m_n,
    strip_moment_m4,
    strip_torsion_m4,
)
from analysis.userfiles import Positive


@dataclass(frozen=True)
class StockHeel(Design):
    """Bending and twist are lateral. The axial bending is too small to enter the compliance."""

    bending_m_n: float
    twist_m_n: float
    axial_bending_m_n: float


@dataclass(frozen=True)
class ThinnedShank(Design):
    bending_m_n: float
    shank_twist_m_n: float
    heel_twist_m_n: float


@dataclass(frozen=True)
class SteppedHeel(Design):
    k_factor: float
    plain_step_m_n: float
    web_m_n: float


@formula
def stock_heel(
    machine: Machine,
    *,
    width_m: Positive,
    thickness_m: Positive,
    modulus_pa: Positive = STEEL_MODULUS_PA,
    shear_modulus_pa: Positive = STEEL_SHEAR_MODULUS_PA,
) -> StockHeel:
    """The stiffness of a plain flat heel, from its size.

    width_m runs along the needle. The force acts at the machine's heel_arm_m above the groove.
    """
    needle = machine.require_needle()
    if not needle.heel_arm_m:
        raise InputError("needle.heel_arm_m is 0, so there is no heel to bend; see stepped-heel")
    arm_m = needle.heel_arm_m
    bending, twist = _tab_m_n(needle, arm_m, width_m, thickness_m, modulus_pa, shear_modulus_pa)
    axial_m_n = cantilever_m_n(arm_m, modulus_pa, strip_moment_m4(thickness_m, width_m))
    return StockHeel(
        **vars(design_of(machine, (bending + twist) * cam_slope(needle))),
        bending_m_n=bending,
        twist_m_n=twist,
        axial_bending_m_n=axial_m_n * axial_share(needle),
    )


@formula
def thinned_shank(
    machine: Machine,
    *,
    thickness_m: Positive,
    shank_width_m: Positive,
    width_at_heel_m: Positive,
    heel_width_m: Positive,
    before_heel_m: Positive,
    after_heel_m: Positive,
    modulus_pa: Positive = STEEL_MODULUS_PA,
    shear_modulus_pa: Positive = STEEL_SHEAR_MODULUS_PA,
) -> ThinnedShank:
    """The stiffness of a shank thinned so that it bends in its groove.

    The thinned length is before_heel_m, heel_width_m and after_heel_m in a row, and the cam
    strikes the heel's edge next to the last. width_at_heel_m is across shank and heel together.
    The twist terms are estimates.
    """
    needle = machine.require_needle()
    if width_at_heel_m < shank_width_m:
        raise InputError("width_at_heel_m includes the shank, so it must be shank_width_m or more")
    lengths_m = np.array([before_heel_m, heel_width_m, after_heel_m])
    widths_m = np.array([shank_width_m, width_at_heel_m, shank_width_m])
    rigidities = [modulus_pa * strip_moment_m4(width_m, thickness_m) for width_m in widths_m]
    bending = _clamped_beam_m_n(lengths_m.tolist(), rigidities)
    axis_m = float(lengths_m @ widths_m**2 / (2 * lengths_m @ widths_m))
    arm_m = shank_width_m + needle.heel_arm_m - axis_m
    if arm_m <= 0:
        raise InputError("the force acts below the axis of twist; check needle.heel_arm_m")

    def about_axis_m4(width_m: float) -> float:
        offset_m4 = (axis_m - width_m / 2) ** 2 * width_m * thickness_m
        return strip_torsion_m4(width_m, thickness_m) + offset_m4

    per_m3 = before_heel_m / about_axis_m4(shank_width_m)
    per_m3 += heel_width_m / (2 * about_axis_m4(width_at_heel_m))
    shank = arm_m**2 * per_m3 / shear_modulus_pa
    heel_n_m2 = shear_modulus_pa * strip_torsion_m4(heel_width_m, thickness_m)
    heel = heel_width_m**2 * arm_m / (4 * heel_n_m2)
    return ThinnedShank(
        **vars(design_of(machine, (bending + shank + heel) * cam_slope(needle))),
        bending_m_n=bending,
        shank_twist_m_n=shank,
        heel_twist_m_n=heel,
    )


@formula
def stepped_heel(
    machine: Machine,
    *,
    web_width_m: Positive,
    web_height_m: Positive,
    thickness_m: Positive,
    modulus_pa: Positive = STEEL_MODULUS_PA,
    shear_modulus_pa: Positive = STEEL_SHEAR_MODULUS_PA,
) -> SteppedHeel:
    """The stiffness of a relieved step that takes the place of the heel.

    The step lies inside the groove, so the force has no arm. A plain step is taken to strike as
    hard as the machine's own needle. Reliefs on both sides leave a web, which yields like a heel.
    """
    needle = machine.require_needle()
    k_factor = impact_force(with_values(machine, {"needle.heel_arm_m": 0.0})).k_factor
    plain_m_n = impact_force(machine).k_factor / (k_factor * needle.stiffness_n_m)
    parts = _tab_m_n(needle, web_height_m, web_width_m, thickness_m, modulus_pa, shear_modulus_pa)
    web_m_n = sum(parts) * cam_slope(needle)
    return SteppedHeel(
        **vars(design_of(machine, plain_m_n + web_m_n, heel_arm_m=0.0)),
        k_factor=k_factor,
        plain_step_m_n=plain_m_n,
        web_m_n=web_m_n,
    )


def _tab_m_n(
    needle: Needle,
    arm_m: float,
    width_m: float,
    thickness_m: float,
    modulus_pa: float,
    shear_modulus_pa: float,
) -> tuple[float, float]:
    """The lateral bending and twist of a flat tab that is struck on its edge."""
    torsion_n_m2 = shear_modulus_pa * strip_torsion_m4(width_m, thickness_m)
    lever_m = (width_m - thickness_m / cam_slope(needle)) / 2
    if lever_m < 0:
        raise InputError("the twist formula needs a steeper needle.cam_angle_deg, or a wider heel")
    bending = cantilever_m_n(arm_m, modulus_pa, strip_moment_m4(width_m, thickness_m))
    return bending, lever_m * width_m / 2 * arm_m / torsion_n_m2


def _clamped_beam_m_n(lengths_m: list[float], rigidities_n_m2: list[float]) -> float:
    """A stepped beam clamped at both ends, loaded where its last part begins.

    Each side is a cantilever from its clamp, and the two share the deflection and slope there.
    """
    parts = list(zip(lengths_m, rigidities_n_m2, strict=True))
    stiffness = np.zeros((2, 2))
    for side, sign in ((parts[-2::-1], 1), (parts[-1:], -1)):
        flexibility, near_m = np.zeros((2, 2)), 0.0
        for length_m, rigidity in side:
            turn, cross, drop = (((near_m + length_m) ** n - near_m**n) / n for n in (1, 2, 3))
            flexibility += np.array([[drop, sign * cross], [sign * cross, turn]]) / rigidity
            near_m += length_m
        stiffness += _inverse(flexibility.tolist())
    return _inverse(stiffness.tolist())[0][0]


def _inverse(matrix: list[list[float]]) -> list[list[float]]:
    (a, b), (c, d) = matrix
    determinant = a * d - b * c
    return [[d / determinant, -b / determinant], [-c / determinant, a / determinant]]
