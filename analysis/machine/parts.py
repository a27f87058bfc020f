"""The tables of a machine file that describe knitting, and how well the file is known."""

import math
from typing import Annotated

from pydantic import Field

from analysis.userfiles import NonNegative, Percent, Positive, Section


class Cylinder(Section):
    """`speed_m_s` is the surface speed while the motor turns at the machine's `speed_rad_s`."""

    diameter_m: Positive
    speed_m_s: Positive
    needles: Annotated[int, Field(gt=0)]

    @property
    def pitch_m(self) -> float:
        return math.pi * self.diameter_m / self.needles


class Yarn(Section):
    """`reserve_m` runs from the stop motion to the feeder; 1/`reserve_factor` may be knitted."""

    reserve_m: Positive
    loop_length_m: Positive
    gauge_per_inch: Positive
    reserve_factor: Annotated[float, Field(ge=1)] = 2.0


class Mount(Section):
    """The cam's elastic mount, along the needle's axis."""

    mass_kg: Positive
    stiffness_n_m: Positive
    static_load_n: NonNegative = 0.0


class Needle(Section):
    """A needle and the cam that it strikes. Stiffness is horizontal force per vertical approach.

    `stroke_m` is the height of the cam's flank. Without it, only the first blow is followed.
    """

    mass_kg: Positive
    stiffness_n_m: Positive
    cam_angle_deg: Annotated[float, Field(gt=0, lt=90)]
    friction_angle_deg: Annotated[float, Field(ge=0, lt=45)]
    heel_arm_m: NonNegative
    groove_depth_m: Positive
    resistance_n: NonNegative = 0.0
    log_decrement: Annotated[float, Field(ge=0, le=3)] = 0.0
    scatter_percent: Annotated[float, Field(ge=0, le=20)] = 0.0
    stroke_m: Annotated[float, Field(gt=0, le=0.1)] | None = None
    mount: Mount | None = None


class Tolerance(Section):
    """How well the file's values are known, as 95 % half-widths."""

    inertia_percent: Percent = 3.0
    stiffness_percent: Percent = 5.0
    torque_percent: Percent = 3.0
    damping_percent: Percent = 30.0
    timing_percent: Percent = 10.0
    friction_percent: Percent = 2.0
