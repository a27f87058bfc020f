"""The tables that the time loop works on: one row an element, constants first and state last.

A row of a carriage or of the fabric is in metres and newtons where the others are in radians and
newton metres, so these fields name no unit. The last mass is the frame.
"""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

Table = NDArray[Any]


def _row(indices: str, values: str) -> np.dtype[Any]:
    whole = [(name, np.int64) for name in indices.split()]
    return np.dtype(whole + [(name, np.float64) for name in values.split()])


# Whatever is switched has a coil, whose level ramps to its target. Coil 0 is always on.
COIL = _row("", "rise_s release_s target level")
# `forward` and `backward` are the dry friction against either way of moving, in this step.
MASS = _row("meshed", "inertia mobility resistance speed net forward backward")
# A spring has slope `k0` up to a twist of `a0`, `k1` up to `a1`, and `k2` beyond.
LINK = _row(
    "up down",
    "up_factor down_factor k0 k1 k2 a0 a1 damping backlash most break_load tooth "
    "driving_loss driven_loss low high open twist play load",
)
MOTOR = _row(
    "mass stator coil constant cuts_out",
    "start slope breakdown breakdown_lag sharpness drag ramp_rad_s2 wanted_field field",
)
CLUTCH = _row(
    "link coil first_coil both_ways", "capacity first engage_squared span_squared most_share"
)
BRAKE = _row("mass coil", "capacity")
SHIFT = _row("link coil", "up_share idle_ratio ratio")
MESH = _row("link", "driving_factor driven_factor")
CARRIAGE = _row(
    "link coil", "m_per_rad stroke_m radius_m spring_n_m fast_n_m preload_n gap_m path_m place_m"
)
ROLL = _row("clutch fabric cam", "growth_m_rad full_radius_m grip_n friction_radius_m radius_m")


class Tables(NamedTuple):
    coils: Table
    masses: Table
    links: Table
    motors: Table
    clutches: Table
    brakes: Table
    shifts: Table
    meshes: Table
    carriages: Table
    rolls: Table
    work_j: Table  # what has been supplied, and what has been lost
