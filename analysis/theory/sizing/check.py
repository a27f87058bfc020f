"""What every sizing shares: the ranges of its inputs, and the stress check of its result."""

import math
from dataclasses import dataclass
from typing import Annotated, TypedDict

from pydantic import Field

from analysis.errors import InputError
from analysis.numbers import shown

Length = Annotated[float, Field(ge=1e-6, le=10)]
LengthOrZero = Annotated[float, Field(ge=0, le=10)]
Count = Annotated[int, Field(ge=1, le=1000)]
Coefficient = Annotated[float, Field(ge=1e-3, le=5)]
Factor = Annotated[float, Field(ge=1, le=100)]
Poisson = Annotated[float, Field(ge=0, le=0.5)]
# The lower limits refuse a figure that was typed in MPa or GPa.
Stress = Annotated[float, Field(ge=1e4, le=1e11)]
Modulus = Annotated[float, Field(ge=1e6, le=1e13)]

STEEL_MODULUS_PA, STEEL_SHEAR_MODULUS_PA = 210e9, 80e9
STEEL_POISSON, STEEL_DENSITY_KG_M3 = 0.3, 7850.0
# Up to here a cosine is within 5 % of one.
SMALL_ANGLE_RAD = 0.3
# A part that was sized to the limit must not fail by rounding.
_ROUNDING = 1e-9

MachineValues = dict[str, float | bool | str]


@dataclass(frozen=True)
class Sized:
    """`machine_values` are at the part's own shaft. `holds` speaks of the stress alone."""

    machine_values: MachineValues
    stress_pa: float
    allowed_pa: float
    holds: bool
    warnings: tuple[str, ...]


class Verdict(TypedDict):
    """The fields of `Sized`, to be unpacked into a result."""

    machine_values: MachineValues
    stress_pa: float
    allowed_pa: float
    holds: bool
    warnings: tuple[str, ...]


def verdict(
    values: MachineValues, stress_pa: float, allowed_pa: float, remedy: str, *cautions: str | None
) -> Verdict:
    figures = [stress_pa, *(value for value in values.values() if isinstance(value, float))]
    if not all(map(math.isfinite, figures)):
        raise OverflowError
    holds = bool(stress_pa <= allowed_pa * (1 + _ROUNDING))
    failure = (
        f"the stress of {shown(stress_pa / 1e6)} MPa is above the allowed "
        f"{shown(allowed_pa / 1e6)} MPa; {remedy}"
    )
    return Verdict(
        machine_values=values,
        stress_pa=stress_pa,
        allowed_pa=allowed_pa,
        holds=holds,
        warnings=tuple(filter(None, (None if holds else failure, *cautions))),
    )


def whole(least: float) -> int:
    """The first whole number of parts that is enough."""
    return max(1, math.ceil(least * (1 - _ROUNDING / 2)))


def one_of(**choices: float | None) -> float:
    """The value of the one input that was given, among several that each fix the size."""
    given = [value for value in choices.values() if value is not None]
    if len(given) != 1:
        raise InputError(f"give {'only ' if given else ''}one of {', '.join(choices)}")
    return given[0]


def both_or_neither(**pair: float | None) -> None:
    if sum(value is None for value in pair.values()) == 1:
        raise InputError(f"give both of {' and '.join(pair)}, or neither")


def require_below(**pair: float) -> None:
    (small_name, small), (large_name, large) = pair.items()
    if small >= large:
        raise InputError(f"{small_name} ({small:g}) must be below {large_name} ({large:g})")


def bent_far(part: str, angle_rad: float) -> str | None:
    if angle_rad <= SMALL_ANGLE_RAD:
        return None
    return (
        f"{part} turns by {shown(math.degrees(angle_rad), 3)}°; beyond "
        f"{math.degrees(SMALL_ANGLE_RAD):.0f}° the linear stiffness and stress are only estimates"
    )
