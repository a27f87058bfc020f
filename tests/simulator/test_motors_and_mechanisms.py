"""Motors, carriages and the take-up, each against its own law."""

import math

import numpy as np
import pytest

from analysis.machine import train_of
from analysis.machine.sequence import Step
from simulator import simulate_running, simulate_start, simulate_steps
from tests.simulator.bench import at, drive_of, pair, run, turn

RIGID = {"stiffness_nm_rad": 2e4, "damping_nm_s_rad": 10.0}
FIELD_RAD_S = 100 / 0.95


def started(machine, **levels):
    drive = drive_of(machine, **levels)
    drive.set_field(FIELD_RAD_S)
    return drive


def motor_torque_nm(machine, speed_rad_s):
    drive = turn(started(machine, motor=1), speed_rad_s)
    run(drive, 0.001)
    return drive.energy.supplied_j / 0.001 / speed_rad_s


def test_a_motor_passes_through_its_catalogue_points():
    plain = pair(motor={"rated_torque_nm": 20.0})
    kloss = pair(motor={"rated_torque_nm": 20.0, "breakdown_torque_nm": 55.0})
    for machine in (plain, kloss):
        found = [motor_torque_nm(machine, speed) for speed in (1e-6, 100.0, FIELD_RAD_S)]
        assert found == pytest.approx([40, 20, 0], abs=1e-4)
    assert motor_torque_nm(plain, 60.0) == pytest.approx(40)
    assert motor_torque_nm(plain, 2 * FIELD_RAD_S - 100) == pytest.approx(-20)
    top_nm = max(motor_torque_nm(kloss, speed) for speed in np.linspace(50, 90, 21))
    assert top_nm == pytest.approx(55, rel=1e-3)


def test_on_a_frequency_ramp_the_machine_follows_the_field():
    machine = pair(RIGID, motor={"ramp_s": 2.0})
    drive = started(machine)
    run(drive, 0.001)
    drive.command("motor", 1.0)
    steps = run(drive, 1.0)
    assert steps.loads[0, -1] == pytest.approx(0.06 * FIELD_RAD_S / 2, rel=1e-3)


def extra(name, **keys):
    return {"name": name, "mass": "rotor", "start_torque_nm": 40.0} | keys


def test_twin_motors_halve_the_run_up_and_unload_the_shaft_between_them():
    twin = extra("twin", mass="load", output="motor")
    one, two = (pair(RIGID, {"inertia_kg_m2": 0.02}, extra_motor=x) for x in ([], [twin]))
    alone, both = simulate_start(one, ideal=True), simulate_start(two, ideal=True)
    assert (alone.duration_s, both.duration_s) == pytest.approx((0.1, 0.05), rel=0.01)
    assert both.peaks_nm["shaft"] == pytest.approx(0, abs=1e-9)


def test_a_second_winding_runs_at_its_own_speed():
    low = extra("low", speed_rad_s=50.0, rated_torque_nm=10.0)
    drive = started(pair(RIGID, {"resistance_nm": 10.0}, extra_motor=[low]), low=1)
    assert run(drive, 0.6).speeds_rad_s[:, -1] == pytest.approx([50, 50], rel=1e-4)


def test_reverse_current_stops_the_machine_and_does_not_turn_it_back():
    machine = pair(RIGID, {"resistance_nm": 10.0}, extra_motor=[extra("plug", direction="brakes")])
    drive = drive_of(machine)
    drive.run_steadily(100.0)
    drive.set_at_once({"motor": 0, "plug": 1})
    steps = run(drive, 0.4)
    assert at(steps, steps.speeds_rad_s[1], 0.08) == pytest.approx(100 - 0.08 * 50 / 0.08, rel=0.01)
    assert steps.speeds_rad_s[1, -1] == 0


def test_a_gearmotor_creeps_through_its_freewheel_and_is_then_overrun():
    machine = pair(
        RIGID,
        {"resistance_nm": 10.0},
        more_masses=[{"name": "gear", "inertia_kg_m2": 0.02}],
        more_links=[{"name": "pawl", "between": ["gear", "rotor"], "freewheel": True} | RIGID],
        extra_motor=[extra("creep", mass="gear", speed_rad_s=10.0, rated_torque_nm=10.0)],
    )
    drive = started(machine, creep=1)
    assert run(drive, 0.2).speeds_rad_s[:, -1] == pytest.approx([10] * 3, rel=1e-3)
    drive.command("motor", 1.0)
    steps = run(drive, 0.6)
    assert steps.speeds_rad_s[2, -1] == pytest.approx(10 / 0.95, rel=1e-3)
    assert steps.speeds_rad_s[1, -1] > 100


def test_a_pivoted_stator_takes_the_whole_reaction_on_its_spring():
    machine = pair(
        {},
        {"inertia_kg_m2": 50.0},
        {"stator": "stator"},
        more_masses=[{"name": "stator", "inertia_kg_m2": 0.5}],
        more_links=[{"name": "lever", "between": ["stator", "frame"], "stiffness_nm_rad": 200.0}],
    )
    steps = run(drive_of(machine, ideal=True, motor=1), 0.3)
    assert steps.loads[1] == pytest.approx(40 * (1 - np.cos(20 * steps.times_s)), abs=0.05)


def test_a_flywheel_is_carried_up_to_speed_and_then_left_to_itself():
    machine = pair(
        RIGID,
        {"resistance_nm": 10.0},
        more_masses=[{"name": "wheel", "inertia_kg_m2": 0.04}],
        more_links=[{"name": "hub", "between": ["rotor", "wheel"]} | RIGID],
        friction=[{"name": "wheel", "law": "commanded", "link": "hub", "capacity_nm": 100.0}],
    )
    assert train_of(machine).mass_names[train_of(machine).far_mass] == "load"
    assert simulate_start(machine, ideal=True).duration_s == pytest.approx(
        0.12 * 100 / 30, rel=0.01
    )
    start = [Step(on=["wheel", "motor"], until="speed")]
    coasts_s = [
        simulate_steps(machine, [*start, Step(off=off, until="rest")]).duration_s
        for off in (["motor"], ["motor", "wheel"])
    ]
    assert coasts_s[0] - coasts_s[1] == pytest.approx(0.04 * 100 / 10, rel=0.04)


CARRIAGE = {"name": "c", "mass": "load", "mass_kg": 10.0, "speed_m_s": 0.8, "stroke_m": 0.2}
CARRIAGE |= {"radius_m": 0.08, "pin_stiffness_n_m": 2e6, "pin_damping_n_s_m": 4000.0}
HEAVY = {"inertia_kg_m2": 50.0}
TURNING_N = 10 * 0.8**2 / 0.08


@pytest.mark.parametrize(
    ("keys", "peak_n"),
    [
        ({}, TURNING_N),
        ({"stroke_m": 0.0}, TURNING_N),
        ({"spring_n_m": 250.0}, 0.75 * TURNING_N),
        ({"spring_n_m": 250.0, "fast_spring_n_m": 250.0, "fast_spring_output": "f"}, TURNING_N / 2),
        ({"spring_n_m": 1000.0}, 0),
        ({"radius_m": None, "friction_n": 25.0}, 25),
        ({"latch_force_n": 60.0, "spring_n_m": 100.0}, 60),
    ],
)
def test_a_carriage_turns_with_the_force_that_its_springs_leave(keys, peak_n):
    machine = pair({"stiffness_nm_rad": 1e5}, HEAVY, carriage=[CARRIAGE | keys])
    assert simulate_running(machine).peaks_n["c"] == pytest.approx(peak_n, abs=0.003 * TURNING_N)


def test_a_carriage_follows_its_pin_round_the_sprocket():
    drive = drive_of(pair({"stiffness_nm_rad": 1e5}, HEAVY, carriage=[CARRIAGE]))
    drive.run_steadily(100.0)
    steps = run(drive, 2 * (0.2 + math.pi * 0.08) / 0.8)
    place_m = steps.places_m[0]
    assert (place_m.max(), place_m.min(), place_m[-1]) == pytest.approx(
        (0.28, -0.08, 0.1), abs=2e-4
    )


TAKEUP = {"mass": "load", "ratio": 5.0, "fabric_speed_m_s": 0.3, "fabric_thickness_m": 0.05}
TAKEUP |= {"fabric_stiffness_n_m": 2e3, "fabric_damping_n_s_m": 200.0, "roll_inertia_kg_m2": 0.01}
TAKEUP |= {"core_diameter_m": 0.1, "full_diameter_m": 0.4, "shaft_stiffness_nm_rad": 500.0}
TAKEUP |= {"clutch_force_n": 100.0, "friction_coefficient": 0.3, "friction_radius_m": 0.05}


@pytest.mark.parametrize("cam", [False, True])
def test_a_roll_grows_by_the_fabric_that_it_winds(cam):
    drive = drive_of(pair(takeup=TAKEUP | {"cam": cam}))
    drive.run_steadily(100.0)
    drive.hold_speed()
    steps = run(drive, 2.0)
    end_m, tension_n = steps.places_m[-1, -1], steps.loads[2, -1]
    wound_m = 0.3 * 2.0 + (tension_n - steps.loads[2, 0]) / 2e3  # what came, and its stretch
    torque_nm = 1.5 * (0.4 / end_m if cam else 1)
    assert end_m == pytest.approx(math.sqrt(0.1**2 + 4 * 0.05 * wound_m / math.pi), rel=1e-3)
    assert steps.loads[1, -1] == pytest.approx(torque_nm, rel=1e-3)
    assert tension_n == pytest.approx(2 * torque_nm / end_m, rel=0.02)  # the roll is slowing down
