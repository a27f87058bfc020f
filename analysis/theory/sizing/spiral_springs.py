"""Plane spiral springs with both ends clamped, so that every section has the same moment."""

import math
from dataclasses import dataclass
from typing import Annotated

from pydantic import Field

from analysis.numbers import shown
from analysis.theory.formula import formula
from analysis.theory.sizing.check import (
    STEEL_MODULUS_PA,
    Length,
    Modulus,
    Sized,
    Stress,
    one_of,
    require_below,
    verdict,
)
from analysis.theory.sizing.coil_springs import wire_curvature_factor
from analysis.userfiles import Positive

Coils = Annotated[float, Field(ge=1, le=1000)]


@dataclass(frozen=True)
class Spiral(Sized):
    """The radii are of the centre line, wound tight. `free_coils` are left when it lets go."""

    stiffness_nm_rad: float
    inner_radius_m: float
    outer_radius_m: float
    length_m: float
    width_m: float
    curvature_factor: float
    twist_rad: float
    free_coils: float


@formula
def strip_spiral(
    *,
    torque_nm: Positive,
    allowed_pa: Stress,
    hub_diameter_m: Length,
    thickness_m: Length,
    coils: Coils,
    width_m: Length | None = None,
    stiffness_nm_rad: Positive | None = None,
    modulus_pa: Modulus = STEEL_MODULUS_PA,
) -> Spiral:
    """Size a spiral spring of flat strip.

    torque_nm is the largest torque and allowed_pa a bending stress. The coils are counted with the
    strip wound tight on the hub. Give width_m or stiffness_nm_rad.
    """
    size = one_of(width_m=width_m, stiffness_nm_rad=stiffness_nm_rad)
    require_below(thickness_m=thickness_m, hub_diameter_m=hub_diameter_m)
    winding = _Winding(hub_diameter_m, thickness_m, coils)
    width_m = width_m or 12 * size * winding.length_m / (modulus_pa * thickness_m**3)
    factor = (3 * winding.index - 1) / (3 * winding.index - 3)
    second_moment_m4 = width_m * thickness_m**3 / 12
    return _spiral(winding, width_m, second_moment_m4, factor, torque_nm, modulus_pa, allowed_pa)


@formula
def wire_spiral(
    *,
    torque_nm: Positive,
    allowed_pa: Stress,
    hub_diameter_m: Length,
    wire_m: Length,
    coils: Coils,
    modulus_pa: Modulus = STEEL_MODULUS_PA,
) -> Spiral:
    """Size a spiral spring of round wire.

    torque_nm is the largest torque and allowed_pa a bending stress. The coils are counted with the
    wire wound tight on the hub.
    """
    require_below(wire_m=wire_m, hub_diameter_m=hub_diameter_m)
    winding = _Winding(hub_diameter_m, wire_m, coils)
    factor, second_moment_m4 = wire_curvature_factor(winding.index), math.pi * wire_m**4 / 64
    return _spiral(winding, wire_m, second_moment_m4, factor, torque_nm, modulus_pa, allowed_pa)


@dataclass(frozen=True)
class _Winding:
    hub_diameter_m: float
    thickness_m: float
    coils: float

    @property
    def inner_radius_m(self) -> float:
        return (self.hub_diameter_m + self.thickness_m) / 2

    @property
    def outer_radius_m(self) -> float:
        return self.inner_radius_m + self.coils * self.thickness_m

    @property
    def length_m(self) -> float:
        return math.pi * self.coils * (self.inner_radius_m + self.outer_radius_m)

    @property
    def index(self) -> float:
        """The spring index of the innermost coil, which is the most stressed."""
        return 2 * self.inner_radius_m / self.thickness_m


def _spiral(
    winding: _Winding,
    width_m: float,
    second_moment_m4: float,
    factor: float,
    torque_nm: float,
    modulus_pa: float,
    allowed_pa: float,
) -> Spiral:
    stiffness_nm_rad = modulus_pa * second_moment_m4 / winding.length_m
    twist_rad = torque_nm / stiffness_nm_rad
    free_coils = winding.coils - twist_rad / math.tau
    unwound = (
        f"it winds up by {shown(twist_rad / math.tau, 3)} of its {shown(winding.coils, 3)} turns, "
        "so less than one coil is left when it is free; take a stiffer section"
    )
    return Spiral(
        **verdict(
            {"stiffness_nm_rad": stiffness_nm_rad},
            factor * torque_nm * winding.thickness_m / (2 * second_moment_m4),
            allowed_pa,
            "take a larger section, and more coils to keep the stiffness",
            unwound if free_coils < 1 else None,
        ),
        stiffness_nm_rad=stiffness_nm_rad,
        inner_radius_m=winding.inner_radius_m,
        outer_radius_m=winding.outer_radius_m,
        length_m=winding.length_m,
        width_m=width_m,
        curvature_factor=factor,
        twist_rad=twist_rad,
        free_coils=free_coils,
    )
