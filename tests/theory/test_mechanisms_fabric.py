"""The carriage and the take-up against the simulator."""

import numpy as np
import pytest

from analysis import InputError
from analysis.machine import load_machine, train_of, with_values
from analysis.theory.mechanisms import carriage, takeup, takeup_sizing
from simulator.mechanics.drivetrain import Drivetrain
from tests.theory.mechanism_cases import TAKEUP, changed


def close(expected):
    return pytest.approx(expected, rel=0.005)


def steady(machine, duration_s, chunks=1):
    """The steps of ideal running at a held speed, a chunk at a time."""
    drive = Drivetrain(train_of(machine, ideal=True))
    drive.run_steadily(machine.speed_rad_s)
    drive.hold_speed()
    for _ in range(chunks):
        yield drive.advance(round(duration_s / chunks / drive.longest_step_s), drive.longest_step_s)


def simulated_pin_n(machine):
    """The peak of the first turn. The carriage begins in the middle of its stroke."""
    part = machine.carriage[0]
    duration_s = (part.stroke_m + np.pi * part.radius_m) / part.speed_m_s
    return max(np.abs(steps.loads[-1]).max() for steps in steady(machine, duration_s, 10))


def on_a_rigid_drive(pin_over_turn, **part):
    """The pin rings `pin_over_turn` times as fast as it goes round."""
    stiffness = part["mass_kg"] * (pin_over_turn * part["speed_m_s"] / part["radius_m"]) ** 2
    part |= {"name": "slide", "mass": "rotor", "stroke_m": 0.02, "pin_stiffness_n_m": stiffness}
    return changed("kokett-2", carriage=[part])


def random_part(seed):
    rng = np.random.default_rng(seed)
    mass_kg, speed_m_s, radius_m = rng.uniform([3, 0.5, 0.04], [20, 1.2, 0.1])
    matched_n_m = mass_kg * (speed_m_s / radius_m) ** 2
    return {
        "mass_kg": mass_kg,
        "speed_m_s": speed_m_s,
        "radius_m": radius_m,
        "spring_n_m": matched_n_m * rng.uniform(0, 3) * (seed > 0),
        "spring_gap_m": radius_m * rng.uniform(0.5, 0.8) * (seed % 2),
    }


@pytest.mark.parametrize("seed", range(4))
def test_a_stiff_pin_carries_the_rigid_force(seed):
    machine = on_a_rigid_drive(1500, **random_part(seed))
    assert carriage(machine).peak_force_n["slide"] == close(simulated_pin_n(machine))


@pytest.mark.parametrize("seed", range(6))
def test_an_elastic_pin_rings_between_the_rigid_force_and_the_bound(seed):
    machine = on_a_rigid_drive(50, **random_part(seed), friction_n=8, spring_preload_n=3 * seed)
    found = carriage(machine)
    assert found.peak_force_n["slide"] < simulated_pin_n(machine) < found.ringing_bound_n["slide"]


def test_reversing_friction_makes_a_stiff_pin_reach_the_bound():
    machine = on_a_rigid_drive(1500, **random_part(0), friction_n=15)
    assert carriage(machine).ringing_bound_n["slide"] == close(simulated_pin_n(machine))


def test_the_compensating_spring_unloads_the_pin():
    bare = on_a_rigid_drive(50, **random_part(0))
    sprung = with_values(bare, carriage(bare).machine_values)
    assert simulated_pin_n(sprung) < 0.005 * simulated_pin_n(bare)


def test_two_speed_springs_leave_only_friction_at_either_speed():
    machine = with_values(load_machine("pa-8-33"), {"fast_spring_output": "stops"})
    sized = carriage(machine, speed_ratio=2)
    assert sized.compensating_spring_n_m["pin"] == close(660 + 1660)
    machine = with_values(machine, sized.machine_values)
    slow = carriage(machine, speed_m_s=0.885 / 2, fast_springs=False)
    assert carriage(machine).peak_force_n == slow.peak_force_n == close({"pin": 25})


@pytest.mark.parametrize("seed", range(6))
def test_random_takeups_agree_with_the_simulator(seed):
    rng = np.random.default_rng(seed)
    part = TAKEUP | {
        "cam": bool(seed % 2),
        "friction_radius_m": rng.uniform(0.03, 0.1) if seed % 3 == 0 else None,
        "clutch_force_n": rng.uniform(40, 200),
        "diameter_m": rng.uniform(0.08, 0.39),
    }
    machine = changed("kokett-2", takeup=part)
    found, (steps,) = takeup(machine), steady(machine, 0.3)
    for loads in (steps.loads[-2:].min(axis=1), steps.loads[-2:].max(axis=1)):
        assert (found.torque_nm, found.tension_n) == close(tuple(loads))


@pytest.mark.parametrize("cam", [False, True])
def test_a_simulated_roll_grows_along_the_curves(cam):
    """Thick fabric fills the roll in two seconds; a light, damped roll winds steadily even so."""
    quick = {"fabric_speed_m_s": 0.6, "fabric_thickness_m": 0.1, "ratio": 5, "cam": cam}
    light = {"roll_inertia_kg_m2": 1e-4, "shaft_stiffness_nm_rad": 200, "fabric_stiffness_n_m": 1e5}
    machine = changed("kokett-2", takeup=TAKEUP | quick | light | {"fabric_damping_n_s_m": 50})
    found = takeup(machine)
    (steps,) = steady(machine, found.time_to_full_s)
    assert steps.places_m[-1, -1] == close(0.4)
    inner = slice(1, -1)
    simulated = [
        np.interp(found.diameters_m[inner], steps.places_m[-1], x) for x in steps.loads[-2:]
    ]
    torques_nm = found.torque_with_cam_nm if cam else found.torque_without_cam_nm
    tensions_n = found.tension_with_cam_n if cam else found.tension_without_cam_n
    assert torques_nm[inner] == close(simulated[0])
    assert tensions_n[inner] == close(simulated[1])


def test_what_a_model_leaves_out_is_said():
    glove = load_machine("pa-8-33")
    assert carriage(glove).warnings == takeup(changed("kokett-2", takeup=TAKEUP)).warnings == ()
    assert "latch_force_n" in carriage(with_values(glove, {"latch_force_n": 50})).warnings[0]
    assert "rigid" in carriage(with_values(glove, {"pin_stiffness_n_m": 2e4})).warnings[0]
    disc = changed("kokett-2", takeup=TAKEUP | {"friction_radius_m": 0.05})
    assert "25 times" in takeup(disc).warnings[0]


def test_refusals():
    with pytest.raises(InputError, match=r"no \[\[carriage\]\]"):
        carriage(load_machine("ko2"))
    with pytest.raises(InputError, match="no radius_m"):
        carriage(with_values(load_machine("pa-8-33"), {"radius_m": None}))
    with pytest.raises(InputError, match="wind more slowly"):
        takeup(changed("kokett-2", takeup=TAKEUP | {"ratio": 1000}))
    with pytest.raises(InputError, match="must be below full_diameter_m"):
        takeup_sizing(
            loop_force_n=0.02,
            loops=2000,
            core_diameter_m=0.4,
            full_diameter_m=0.08,
            friction_coefficient=0.5,
            cam_stroke_m=0.05,
        )
