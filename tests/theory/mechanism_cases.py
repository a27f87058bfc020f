"""Machines from the numbered inputs of a worked example, and simulated histories of them."""

import re

import numpy as np

from analysis.machine import Machine, load_machine, train_of
from analysis.machine.outputs import safe_levels
from simulator.mechanics.drivetrain import Drivetrain

TAKEUP = {
    "mass": "mechanisms",
    "ratio": 100,
    "fabric_speed_m_s": 0.01,
    "fabric_thickness_m": 0.0005,
    "fabric_stiffness_n_m": 5000,
    "core_diameter_m": 0.08,
    "full_diameter_m": 0.4,
    "roll_inertia_kg_m2": 0.05,
    "shaft_stiffness_nm_rad": 2000,
    "clutch_force_n": 80,
    "friction_coefficient": 0.5,
    "cam": True,
}


def changed(machine, **tables):
    """A preset or a machine with whole tables replaced."""
    machine = load_machine(machine) if isinstance(machine, str) else machine
    return Machine.model_validate(machine.model_dump() | {"assumed": []} | tables)


def numbered(inputs, speed_rad_s=99.48):
    """Masses "1", "2", ... from J1, J2, ...; links "12", ... from C12, ...; T1 drives."""

    def named(pattern):
        return {m[1]: value for key, value in inputs.items() if (m := re.match(pattern, key))}

    resistances = named(r"T([2-9])_Nm")
    preloads = {"12": inputs.get("T0_Nm", 0)} | named(r"T(\d\d)_(initial|0)_")
    stiffnesses = {name or "12": value for name, value in named(r"C(\d*)_Nm").items()}
    return Machine.model_validate(
        {
            "name": "example",
            "speed_rad_s": speed_rad_s,
            "motor": {"mass": "1", "start_torque_nm": inputs.get("T1_Nm", 48.6)},
            "mass": [
                {"name": name, "inertia_kg_m2": value, "resistance_nm": resistances.get(name, 0)}
                for name, value in named(r"J(\d)_kg").items()
            ],
            "link": [
                {
                    "name": name,
                    "between": list(name),
                    "stiffness_nm_rad": value,
                    "preload_nm": preloads.get(name, 0),
                }
                for name, value in stiffnesses.items()
            ],
        }
    )


def with_worm(inputs):
    """The worm "1" meshes with the wheel "2". T1, all that resists on the worm, is its brake."""
    machine = numbered({"C12_Nm_per_rad": 1} | inputs)
    mesh = {"name": "12", "between": ["1", "2"], "worm_locking_factor": inputs["mu"]}
    mesh["stiffness_nm_rad"] = inputs.get("C12_Nm_per_rad")
    return changed(
        machine,
        motor={"mass": "1", "start_torque_nm": 48.6},
        link=[mesh, *(link.model_dump() for link in machine.link if link.name != "12")],
        brake={"mass": "1", "torque_nm": inputs["T1_Nm"]} if "T1_Nm" in inputs else None,
    )


def simulated_start(machine, duration_s):
    drive = Drivetrain(train_of(machine, ideal=True))
    drive.set_at_once({"motor": 1.0, "clutch": 1.0})
    return drive.advance(int(duration_s / drive.longest_step_s), drive.longest_step_s)


def simulated_stop(machine, duration_s, *, braked=True):
    drive = Drivetrain(train_of(machine, ideal=True))
    drive.run_steadily(machine.speed_rad_s)
    drive.set_at_once({name: level * braked for name, level in safe_levels(machine).items()})
    return drive.advance(int(duration_s / drive.longest_step_s), drive.longest_step_s)


def first_stop(steps, masses=slice(None)):
    """The step in which one of these masses first comes to rest."""
    return int(np.flatnonzero((np.atleast_2d(steps.speeds_rad_s[masses]) <= 0).any(axis=0))[0])
