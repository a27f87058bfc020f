"""Centrifugal shoe clutches, plain or with counterweights that cap the torque."""

from dataclasses import dataclass

from analysis.errors import InputError
from analysis.theory.formula import formula
from analysis.theory.sizing.brakes import ShoeAngle, lining_area_m2, lining_remedy, long_shoe
from analysis.theory.sizing.check import (
    Coefficient,
    Count,
    Length,
    Sized,
    Stress,
    both_or_neither,
    one_of,
    require_below,
    verdict,
)
from analysis.userfiles import NonNegative, Positive


@dataclass(frozen=True)
class CentrifugalClutch(Sized):
    """The stress is the lining's pressure at the top speed. Masses and forces are for one shoe."""

    shoe_mass_kg: float
    shoe_force_n: float
    shoe_spring_n: float
    top_capacity_nm: float
    counterweight_kg: float | None
    counterweight_spring_n: float | None


@formula
def centrifugal_clutch(
    *,
    at_rad_s: Positive,
    allowed_pa: Stress,
    drum_diameter_m: Length,
    shoes: Count,
    shoe_radius_m: Length,
    shoe_angle_deg: ShoeAngle,
    width_m: Length,
    friction_coefficient: Coefficient,
    torque_nm: Positive | None = None,
    shoe_mass_kg: Positive | None = None,
    engage_rad_s: NonNegative = 0.0,
    top_rad_s: Positive | None = None,
    counterweight_radius_m: Length | None = None,
    lever_ratio: Positive | None = None,
) -> CentrifugalClutch:
    """Size a centrifugal clutch: shoe mass, springs and counterweights.

    Give the torque_nm at which it slips at at_rad_s, or shoe_mass_kg. shoe_radius_m reaches a
    shoe's centre of mass; its lining spans shoe_angle_deg and is width_m wide. Springs hold the
    shoes off up to engage_rad_s. The lining's pressure is checked at top_rad_s, if the clutch runs
    faster than at_rad_s. With counterweight_radius_m and lever_ratio (the counterweight's arm over
    the shoe's), counterweights keep the torque constant from at_rad_s on.
    """
    size = one_of(torque_nm=torque_nm, shoe_mass_kg=shoe_mass_kg)
    both_or_neither(counterweight_radius_m=counterweight_radius_m, lever_ratio=lever_ratio)
    require_below(engage_rad_s=engage_rad_s, at_rad_s=at_rad_s)
    if shoe_radius_m >= drum_diameter_m / 2:
        raise InputError("shoe_radius_m must be below half of drum_diameter_m")
    top_rad_s = top_rad_s or at_rad_s
    if top_rad_s < at_rad_s:
        raise InputError("top_rad_s must not be below at_rad_s; leave it out if they are the same")
    arm_m, swing = shoes * friction_coefficient * drum_diameter_m / 2, at_rad_s**2 - engage_rad_s**2
    shoe_mass_kg = shoe_mass_kg or size / (arm_m * shoe_radius_m * swing)
    unbalance_kg_m = shoe_mass_kg * shoe_radius_m
    force_n = top_force_n = unbalance_kg_m * swing
    counterweight_kg = counterweight_spring_n = None
    if counterweight_radius_m and lever_ratio:
        counterweight_kg = unbalance_kg_m / (lever_ratio * counterweight_radius_m)
        counterweight_spring_n = counterweight_kg * counterweight_radius_m * at_rad_s**2
    else:
        top_force_n = unbalance_kg_m * (top_rad_s**2 - engage_rad_s**2)
    area_m2 = lining_area_m2(drum_diameter_m, shoes, shoe_angle_deg, width_m)
    pressure_pa = shoes * top_force_n / area_m2
    return CentrifugalClutch(
        **verdict(
            {
                "law": "saturating" if lever_ratio else "centrifugal",
                "capacity_nm": torque_nm or force_n * arm_m,
                "at_rad_s": at_rad_s,
                "engage_rad_s": engage_rad_s,
            },
            pressure_pa,
            allowed_pa,
            lining_remedy(width_m, pressure_pa / allowed_pa),
            long_shoe(shoe_angle_deg),
        ),
        shoe_mass_kg=shoe_mass_kg,
        shoe_force_n=force_n,
        shoe_spring_n=unbalance_kg_m * engage_rad_s**2,
        top_capacity_nm=top_force_n * arm_m,
        counterweight_kg=counterweight_kg,
        counterweight_spring_n=counterweight_spring_n,
    )
