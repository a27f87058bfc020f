"""A worm gear's proportions, and the values that a machine file needs of it."""

import math
from dataclasses import dataclass
from typing import Annotated

from pydantic import Field

from analysis.errors import InputError
from analysis.theory.formula import formula
from analysis.userfiles import Positive

# Of the empirical contact rule T = (a/61)^3 s^2/1000, with T in N m, a in mm and s in MPa.
_CONTACT_RULE = 61.0


@dataclass(frozen=True)
class WormGear:
    """A value is None where an input that it needs is not given."""

    wanted_ratio: float
    ratio: float
    wheel_teeth: int
    worm_diameter_m: float
    wheel_diameter_m: float
    centre_distance_m: float
    lead_angle_deg: float
    efficiency: float | None
    locking_factor: float | None
    capacity_nm: float | None
    wheel_torque_nm: float | None
    loss_nm: float | None
    stiffness_at_worm_nm_rad: float | None
    machine_values: dict[str, float]
    warnings: tuple[str, ...]


@formula
def worm_gear(
    *,
    worm_rad_s: Positive,
    wheel_rad_s: Positive,
    starts: Annotated[int, Field(ge=1, le=12)],
    module_m: Positive,
    diameter_quotient: Positive,
    friction_angle_deg: Annotated[float, Field(ge=0, lt=45)] | None = None,
    efficiency: Annotated[float, Field(gt=0, le=1)] | None = None,
    worm_torque_nm: Positive | None = None,
    allowable_pa: Positive | None = None,
    face_width_m: Positive | None = None,
    tooth_stiffness_pa: Positive | None = None,
    pressure_angle_deg: Annotated[float, Field(gt=0, lt=45)] = 20.0,
) -> WormGear:
    """Ratio, size, locking factor and stiffness of a worm gear.

    diameter_quotient: the worm's pitch diameter over the module.

    friction_angle_deg: gives the locking factor, and the efficiency unless that is given.

    worm_torque_nm: the largest torque into the worm; `loss_nm` is the part lost, at that shaft.

    allowable_pa: contact stress of the wheel's rim, for the capacity.

    tooth_stiffness_pa: force per face width and deflection; with face_width_m, for the stiffness.
    """
    if (face_width_m is None) != (tooth_stiffness_pa is None):
        raise InputError("give both face_width_m and tooth_stiffness_pa, or neither")
    wanted = worm_rad_s / wheel_rad_s
    teeth = round(starts * wanted)
    if teeth <= starts:
        raise InputError("wheel_rad_s must be well below worm_rad_s: a worm gear slows down")
    ratio, lead = teeth / starts, math.atan(starts / diameter_quotient)
    worm_m, wheel_m = module_m * diameter_quotient, module_m * teeth
    centres_m = (worm_m + wheel_m) / 2
    locking = capacity_nm = wheel_nm = loss_nm = stiffness_nm_rad = None
    if friction_angle_deg is not None:
        friction = math.radians(friction_angle_deg)
        if lead + friction >= math.pi / 2:
            raise InputError("such a worm cannot turn its wheel; raise diameter_quotient")
        locking = math.tan(friction - lead) / math.tan(lead)
        efficiency = efficiency or math.tan(lead) / math.tan(lead + friction)
    if worm_torque_nm:
        if efficiency is None:
            raise InputError("worm_torque_nm needs efficiency or friction_angle_deg too")
        wheel_nm, loss_nm = worm_torque_nm * ratio * efficiency, worm_torque_nm * (1 - efficiency)
    if allowable_pa:
        capacity_nm = (1e3 * centres_m / _CONTACT_RULE) ** 3 * (allowable_pa / 1e6) ** 2 / 1e3
    if face_width_m and tooth_stiffness_pa:
        base_radius_m = wheel_m * math.cos(math.radians(pressure_angle_deg)) / 2
        stiffness_nm_rad = tooth_stiffness_pa * face_width_m * base_radius_m**2
    values = {
        "ratio": ratio,
        "stiffness_nm_rad": stiffness_nm_rad,
        "worm_locking_factor": locking,
        "worm_efficiency": None if locking is None else efficiency,
    }
    overloaded = (wheel_nm or 0.0) > (capacity_nm or math.inf)
    return WormGear(
        wanted_ratio=wanted,
        ratio=ratio,
        wheel_teeth=teeth,
        worm_diameter_m=worm_m,
        wheel_diameter_m=wheel_m,
        centre_distance_m=centres_m,
        lead_angle_deg=math.degrees(lead),
        efficiency=efficiency,
        locking_factor=locking,
        capacity_nm=capacity_nm,
        wheel_torque_nm=wheel_nm,
        loss_nm=loss_nm,
        stiffness_at_worm_nm_rad=stiffness_nm_rad and stiffness_nm_rad / ratio**2,
        machine_values={key: value for key, value in values.items() if value is not None},
        warnings=("the wheel's torque is above its capacity; raise module_m",) * overloaded,
    )
