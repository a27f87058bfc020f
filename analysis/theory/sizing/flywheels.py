"""A flywheel as a plain disc: its width, its stress at speed, and the torque on its clutch."""

import math
from dataclasses import dataclass
from typing import Annotated

from pydantic import Field

from analysis.numbers import shown
from analysis.theory.formula import formula
from analysis.theory.sizing.check import (
    STEEL_DENSITY_KG_M3,
    STEEL_POISSON,
    Length,
    LengthOrZero,
    Poisson,
    Sized,
    Stress,
    one_of,
    require_below,
    verdict,
)
from analysis.userfiles import NonNegative, Positive


@dataclass(frozen=True)
class Flywheel(Sized):
    """Width, mass and `flywheel_kg_m2` are of the disc alone."""

    inertia_kg_m2: float
    flywheel_kg_m2: float
    width_m: float
    mass_kg: float
    highest_rad_s: float
    clutch_torque_nm: float | None


@formula
def flywheel(
    *,
    diameter_m: Length,
    speed_rad_s: Positive,
    allowed_pa: Stress,
    inertia_kg_m2: Positive | None = None,
    width_m: Length | None = None,
    mass_kg: Positive | None = None,
    bore_m: LengthOrZero = 0.0,
    present_kg_m2: NonNegative = 0.0,
    clutch_share: Annotated[float, Field(ge=0, le=10)] = 0.0,
    spare_torque_nm: Positive | None = None,
    driven_kg_m2: NonNegative = 0.0,
    inertia_divisor: Annotated[float, Field(ge=4, le=20)] | None = None,
    density_kg_m3: Annotated[float, Field(ge=100, le=25000)] = STEEL_DENSITY_KG_M3,
    poisson_ratio: Poisson = STEEL_POISSON,
) -> Flywheel:
    """Size a disc flywheel, and find the torque on its clutch.

    Give the disc's width_m or mass_kg, or the inertia_kg_m2 that the machine file's mass is to
    have. That includes present_kg_m2, which is on the shaft already, and a clutch of clutch_share
    times the disc's inertia. spare_torque_nm (starting torque less resistance) and driven_kg_m2
    (all other masses), both referred to this shaft, give the clutch's torque in a rigid run-up.
    inertia_divisor is m D²/J, for a wheel that is not a plain disc.
    """
    size = one_of(inertia_kg_m2=inertia_kg_m2, width_m=width_m, mass_kg=mass_kg)
    require_below(bore_m=bore_m, diameter_m=diameter_m)
    plain_m2 = (diameter_m**2 + bore_m**2) / 8
    gyration_m2 = diameter_m**2 / inertia_divisor if inertia_divisor else plain_m2
    per_width_kg_m = density_kg_m3 * math.pi * (diameter_m**2 - bore_m**2) / 4
    if inertia_kg_m2:
        require_below(present_kg_m2=present_kg_m2, inertia_kg_m2=inertia_kg_m2)
        mass_kg = (inertia_kg_m2 - present_kg_m2) / (1 + clutch_share) / gyration_m2
    mass_kg = mass_kg or size * per_width_kg_m
    width_m, added_kg_m2 = mass_kg / per_width_kg_m, mass_kg * gyration_m2 * (1 + clutch_share)
    # Even the smallest bore doubles the stress at the centre.
    hoop_m2 = ((3 + poisson_ratio) * diameter_m**2 + (1 - poisson_ratio) * bore_m**2) / 16
    per_speed_squared = density_kg_m3 * (hoop_m2 if bore_m else hoop_m2 / 2)
    highest_rad_s = math.sqrt(allowed_pa / per_speed_squared)
    whole_kg_m2 = present_kg_m2 + added_kg_m2 + driven_kg_m2
    wide = "the wheel is wider than its radius, and the stress is that of a thin disc"
    reshaped = f"a plain disc of this width has {shown(mass_kg * plain_m2)} kg·m²"
    return Flywheel(
        **verdict(
            {"inertia_kg_m2": present_kg_m2 + added_kg_m2},
            per_speed_squared * speed_rad_s**2,
            allowed_pa,
            f"stay below {shown(highest_rad_s)} rad/s, or take a smaller and wider disc",
            wide if width_m > diameter_m / 2 else None,
            None if math.isclose(gyration_m2, plain_m2) else f"{reshaped}; the stress is for that",
        ),
        inertia_kg_m2=present_kg_m2 + added_kg_m2,
        flywheel_kg_m2=mass_kg * gyration_m2,
        width_m=width_m,
        mass_kg=mass_kg,
        highest_rad_s=highest_rad_s,
        clutch_torque_nm=spare_torque_nm and spare_torque_nm * added_kg_m2 / whole_kg_m2,
    )
