"""Two masses and a link, to put one element at a time under a known motion."""

import math

import numpy as np

from analysis.machine import Machine, train_of
from simulator.mechanics.drivetrain import Drivetrain

HELD = {"inertia_kg_m2": 1.0, "resistance_nm": 1e6}


def pair(link=None, load=None, motor=None, more_masses=(), more_links=(), **tables):
    masses = [
        {"name": "rotor", "inertia_kg_m2": 0.02},
        {"name": "load", "inertia_kg_m2": 0.06} | (load or {}),
    ]
    links = [
        {"name": "shaft", "between": ["rotor", "load"], "stiffness_nm_rad": 1000.0} | (link or {})
    ]
    return Machine.model_validate(
        {
            "name": "pair",
            "speed_rad_s": 100.0,
            "motor": {"mass": "rotor", "start_torque_nm": 40.0} | (motor or {}),
            "mass": [*masses, *more_masses],
            "link": [*links, *more_links],
            **tables,
        }
    )


def drive_of(machine, ideal=False, **levels):
    drive = Drivetrain(train_of(machine, ideal=ideal))
    drive.set_at_once(levels)
    return drive


def run(drive, duration_s):
    steps = math.ceil(duration_s / drive.longest_step_s)
    return drive.advance(steps, duration_s / steps)


def turn(drive, speed_rad_s):
    """Turn the rotor at a forced speed, whatever the load."""
    drive.hold_speed()
    drive._tables.masses["speed"][0] = speed_rad_s
    return drive


def at(steps, row, time_s):
    return float(np.interp(time_s, steps.times_s, row))
