"""Cross-sections, cantilevers and the default steel of the needle models."""

import math

from analysis.errors import InputError

STEEL_MODULUS_PA = 210e9
STEEL_SHEAR_MODULUS_PA = 81e9
STEEL_DENSITY_KG_M3 = 7850.0

# The share of a cantilever's own mass which, put at its tip, gives its first frequency.
_TIP_SHARE = 3 / 1.875104**4


def strip_moment_m4(width_m: float, thickness_m: float) -> float:
    """For bending across the thickness."""
    return width_m * thickness_m**3 / 12


def strip_torsion_m4(width_m: float, thickness_m: float) -> float:
    if width_m < 1.5 * thickness_m:
        raise InputError(
            f"a part {width_m:g} m wide and {thickness_m:g} m thick is no thin strip: "
            "each width must be at least 1.5 times thickness_m"
        )
    return (width_m / thickness_m - 0.63) * thickness_m**4 / 3


def wire_moments_m4(flat_m: float, thickness_m: float) -> tuple[float, float]:
    """Of a wire rolled flat, with round edges: for bending in its plane, and across it."""
    radius_m = thickness_m / 2
    circle_m4 = math.pi * radius_m**4 / 4
    edges_m4 = circle_m4 + 4 * flat_m * radius_m**3 / 3 + math.pi * (radius_m * flat_m) ** 2 / 4
    return (
        strip_moment_m4(thickness_m, flat_m) + edges_m4,
        strip_moment_m4(flat_m, thickness_m) + circle_m4,
    )


def cantilever_m_n(length_m: float, modulus_pa: float, moment_m4: float) -> float:
    return length_m**3 / (3 * modulus_pa * moment_m4)


def moving_mass_kg(tip_kg: float, beam_kg: float) -> float:
    """The one mass at a cantilever's tip that stands for both."""
    if tip_kg + beam_kg == 0:
        raise InputError("the beam has no mass; give it a density_kg_m3, or a mass at its tip")
    return tip_kg + _TIP_SHARE * beam_kg
