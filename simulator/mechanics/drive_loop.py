"""The compiled time loop of the drive train.

Leapfrog steps, with dry friction as an impulse that is never larger than what stops the mass.
That makes sticking exact without locating events.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from analysis.machine.train import Vector
from simulator.mechanics.compiled import compiled

MOTOR, CLUTCH, BRAKE = 0, 1, 2


class Constants(NamedTuple):
    """An index of -1 stands for a part that the machine lacks, a slope of 0 for no slip line."""

    inertia_kg_m2: Vector
    resistance_nm: Vector
    upstream: NDArray[np.int64]
    downstream: NDArray[np.int64]
    stiffness_nm_rad: Vector
    damping_nm_s_rad: Vector
    motor_mass: int
    start_torque_nm: float
    slip_slope_nm_s_rad: float
    coast_drag_nm: float
    clutch_link: int
    clutch_capacity_nm: float
    brake_mass: int
    brake_torque_nm: float


class State(NamedTuple):
    twist_rad: Vector
    speed_rad_s: Vector
    levels: Vector
    targets: Vector
    ramps_s: Vector


@compiled
def advance(
    c: Constants, s: State, field_rad_s: float, step_s: float, torques: Vector, speeds: Vector
) -> None:
    """Take one step for each column of `torques` and `speeds`, and fill them."""
    net = np.zeros(len(s.speed_rad_s))
    for step in range(torques.shape[1]):
        for a in range(len(s.levels)):
            reach = step_s / s.ramps_s[a] if s.ramps_s[a] > 0 else 1.0
            s.levels[a] += max(-reach, min(reach, s.targets[a] - s.levels[a]))

        net[:] = 0.0
        for k in range(len(s.twist_rad)):
            stiffness, damping = c.stiffness_nm_rad[k], c.damping_nm_s_rad[k]
            rate = s.speed_rad_s[c.upstream[k]] - s.speed_rad_s[c.downstream[k]]
            twist = s.twist_rad[k] + step_s * rate
            torque = stiffness * twist + damping * rate
            capacity = c.clutch_capacity_nm * s.levels[CLUTCH]
            if k == c.clutch_link and abs(torque) > capacity:
                # The clutch slips by just enough for spring and dashpot to carry its capacity.
                torque = capacity if torque > 0 else -capacity
                twist = (torque + damping * s.twist_rad[k] / step_s) / (
                    stiffness + damping / step_s
                )
            s.twist_rad[k] = twist
            net[c.upstream[k]] -= torque
            net[c.downstream[k]] += torque
            torques[k, step] = torque

        drive = limit = c.start_torque_nm * s.levels[MOTOR]
        if c.slip_slope_nm_s_rad > 0:
            line = c.slip_slope_nm_s_rad * (field_rad_s - s.speed_rad_s[c.motor_mass])
            drive = max(-limit, min(limit, line))
        net[c.motor_mass] += drive

        for i in range(len(net)):
            friction = c.resistance_nm[i]
            if i == c.motor_mass:
                friction += c.coast_drag_nm * (1.0 - s.levels[MOTOR])
            if i == c.brake_mass:
                friction += c.brake_torque_nm * s.levels[BRAKE]
            free = s.speed_rad_s[i] + step_s * net[i] / c.inertia_kg_m2[i]
            hold = step_s * friction / c.inertia_kg_m2[i]
            s.speed_rad_s[i] = free - max(-hold, min(hold, free))
            speeds[i, step] = s.speed_rad_s[i]
