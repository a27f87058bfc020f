"""One stage of a drive's motion as a linear system z' = A z, and the conditions that end it.

The state z holds each link's spring torque, each mass's speed, the three actuator levels, and a
constant 1. Every torque is then a row vector times z.
"""

from dataclasses import dataclass, replace

import numpy as np

from analysis.machine import Train
from analysis.machine.train import Vector


@dataclass(frozen=True)
class Regime:
    """Which way each dry contact slides (0 while it sticks), and where the motor is on its
    curve: +1 or -1 at its torque limit, 0 on the slip line."""

    masses: tuple[int, ...]
    clutch: int = 0
    motor: int = 1

    def with_mass(self, index: int, direction: int) -> "Regime":
        return replace(self, masses=(*self.masses[:index], direction, *self.masses[index + 1 :]))


@dataclass(frozen=True, eq=False)
class LinearStage:
    """The stage lasts while `guards @ z` stays non-negative; guard i hands over to `next[i]`."""

    regime: Regime
    system: Vector
    link_torques: Vector
    guards: Vector
    next: tuple[Regime, ...]


def speed_slice(train: Train) -> slice:
    return slice(len(train.link_names), len(train.link_names) + len(train.mass_names))


def linear_stage(
    train: Train, regime: Regime, level_rates_per_s: Vector, field_speed_rad_s: float
) -> LinearStage:
    links, speeds = len(train.link_names), speed_slice(train)
    rows = np.eye(speeds.stop + 4)
    spring, speed = rows[:links], rows[speeds]
    motor_level, clutch_level, brake_level, one = rows[-4:]
    system = np.zeros_like(rows)
    system[-4:-1] = np.outer(level_rates_per_s, one)
    exits: list[tuple[Vector, Regime]] = []

    twist_rate = train.incidence @ speed
    torque = spring + train.damping_nm_s_rad[:, None] * twist_rate
    system[:links] = train.stiffness_nm_rad[:, None] * twist_rate
    if train.machine.clutch and (k := train.clutch_link) is not None:
        capacity = train.machine.clutch.capacity_nm * clutch_level
        if regime.clutch == 0:
            exits += [(capacity - way * torque[k], replace(regime, clutch=way)) for way in (1, -1)]
        else:
            torque[k] = regime.clutch * capacity
            stiffness, damping = train.stiffness_nm_rad[k], train.damping_nm_s_rad[k]
            # Behind a slipping clutch the spring creeps to the clutch's torque through its dashpot.
            creep = (torque[k] - spring[k]) * stiffness / damping if damping else torque[k] @ system
            system[k] = creep
            slip = twist_rate[k] - creep / stiffness
            exits.append((regime.clutch * slip, replace(regime, clutch=0)))

    limit = train.start_torque_nm * motor_level
    drive = regime.motor * limit
    if train.slip_slope_nm_s_rad is not None:
        line = train.slip_slope_nm_s_rad * (field_speed_rad_s * one - speed[train.motor_mass])
        if regime.motor == 0:
            drive = line
            exits += [(limit - way * line, replace(regime, motor=way)) for way in (1, -1)]
        else:
            exits.append((regime.motor * line - limit, replace(regime, motor=0)))

    net = -train.incidence.T @ torque
    net[train.motor_mass] += drive
    friction = np.outer(train.resistance_nm, one)
    friction[train.motor_mass] += train.machine.motor.coast_drag_nm * (one - motor_level)
    friction += np.outer(train.braking_nm, brake_level)
    for i, direction in enumerate(regime.masses):
        if direction == 0:
            exits += [(friction[i] - way * net[i], regime.with_mass(i, way)) for way in (1, -1)]
            continue
        system[links + i] = (net[i] - direction * friction[i]) / train.inertia_kg_m2[i]
        if friction[i].any():
            exits.append((direction * speed[i], regime.with_mass(i, 0)))

    guards = np.array([guard for guard, _ in exits]).reshape(len(exits), len(rows))
    return LinearStage(regime, system, torque, guards, tuple(after for _, after in exits))
