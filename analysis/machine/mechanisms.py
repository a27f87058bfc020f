"""Mechanisms that a drive's mass moves: a reciprocating carriage, and the fabric take-up."""

import math
from typing import Self

from pydantic import model_validator

from analysis.machine.elements import require_together
from analysis.userfiles import Name, NonNegative, Positive, Section

TAKEUP_LINK, FABRIC = "roll", "fabric"


class Carriage(Section):
    """A sliding mass on an elastic pin, which moves at `speed_m_s` at the working speed.

    The pin runs `stroke_m` straight and turns on `radius_m` at each end. With no stroke that is a
    crank. With no radius it is a lead screw, which turns back only when its mass does.
    """

    name: Name
    mass: Name
    mass_kg: Positive
    speed_m_s: Positive
    stroke_m: NonNegative = 0.0
    radius_m: Positive | None = None
    friction_n: NonNegative = 0.0
    pin_stiffness_n_m: Positive
    pin_damping_n_s_m: NonNegative = 0.0
    pin_backlash_m: NonNegative = 0.0
    pin_pretension_n: NonNegative = 0.0
    pin_stop_stiffness_n_m: Positive | None = None
    latch_force_n: Positive | None = None
    spring_n_m: NonNegative = 0.0
    spring_preload_n: NonNegative = 0.0
    spring_gap_m: NonNegative = 0.0
    fast_spring_n_m: NonNegative = 0.0
    fast_spring_output: Name | None = None

    @property
    def cycle_s(self) -> float:
        """There and back at the working speed, or 0 for a lead screw."""
        turn_m = math.pi * (self.radius_m or 0.0)
        return 2 * (self.stroke_m + turn_m) / self.speed_m_s if turn_m else 0.0

    @model_validator(mode="after")
    def _check_completeness(self) -> Self:
        if not (self.stroke_m or self.radius_m):
            raise ValueError("give stroke_m, radius_m or both")
        require_together(self, "latch_force_n", "radius_m")
        require_together(self, "pin_pretension_n", "pin_stop_stiffness_n_m")
        require_together(self, "fast_spring_n_m", "fast_spring_output")
        if self.pin_pretension_n and (self.pin_stop_stiffness_n_m or 0) <= self.pin_stiffness_n_m:
            raise ValueError("pin_stop_stiffness_n_m must be above pin_stiffness_n_m")
        return self


class Takeup(Section):
    """A roll that a slipping clutch winds, from `diameter_m` on. A `cam` presses the clutch
    harder on a thinner roll, with `clutch_force_n` times the full over the present diameter.
    Without `friction_radius_m`, the friction acts at the roll's own radius."""

    mass: Name
    ratio: Positive
    fabric_speed_m_s: Positive
    fabric_thickness_m: Positive
    fabric_stiffness_n_m: Positive
    fabric_damping_n_s_m: NonNegative = 0.0
    core_diameter_m: Positive
    full_diameter_m: Positive
    diameter_m: Positive | None = None
    roll_inertia_kg_m2: Positive
    shaft_stiffness_nm_rad: Positive
    shaft_damping_nm_s_rad: NonNegative = 0.0
    clutch_force_n: Positive
    friction_coefficient: Positive
    friction_radius_m: Positive | None = None
    cam: bool = False

    @property
    def present_diameter_m(self) -> float:
        return self.diameter_m or self.core_diameter_m

    @property
    def slip_torque_nm(self) -> float:
        """At the present diameter."""
        diameter_m = self.present_diameter_m
        force_n = self.clutch_force_n * (self.full_diameter_m / diameter_m if self.cam else 1.0)
        return force_n * self.friction_coefficient * (self.friction_radius_m or diameter_m / 2)

    @model_validator(mode="after")
    def _check_diameters(self) -> Self:
        if self.core_diameter_m >= self.full_diameter_m:
            raise ValueError("core_diameter_m must be below full_diameter_m")
        if not self.core_diameter_m <= self.present_diameter_m <= self.full_diameter_m:
            raise ValueError("diameter_m must lie between core_diameter_m and full_diameter_m")
        return self
