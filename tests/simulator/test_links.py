"""Each link and friction element against its own law, worked out by hand."""

import math

import numpy as np
import pytest

from analysis import InputError
from simulator import simulate_brake, simulate_start
from tests.simulator.bench import HELD, at, drive_of, pair, run, turn


def torques_at(machine, angles_rad, speed_rad_s=1.0, **levels):
    steps = run(turn(drive_of(machine, **levels), speed_rad_s), max(angles_rad) / abs(speed_rad_s))
    return [at(steps, steps.loads[0], angle / abs(speed_rad_s)) for angle in angles_rad]


def friction(law, **keys):
    return {"friction": [{"name": "f", "law": law, "link": "shaft"} | keys]}


@pytest.mark.parametrize(
    ("link", "expected_nm"),
    [
        ({}, [10, 30, 50]),
        ({"damping_nm_s_rad": 2.0}, [12, 32, 52]),
        ({"preload_nm": 7.0}, [17, 37, 57]),
        ({"backlash_rad": 0.02}, [0, 10, 30]),
        ({"stop_rad": 0.02, "stop_stiffness_nm_rad": 5000.0}, [10, 70, 170]),
        ({"pretension_nm": 100.0, "stop_stiffness_nm_rad": 5000.0}, [50, 110, 130]),
        ({"ratio": 2.0}, [5, 15, 25]),
        ({"shear_nm": 35.0}, [10, 30, 0]),
    ],
)
def test_a_link_wound_against_a_held_mass(link, expected_nm):
    assert torques_at(pair(link, HELD), [0.01, 0.03, 0.05]) == pytest.approx(expected_nm, abs=0.01)


def test_backlash_is_crossed_whole_when_the_load_reverses():
    drive = turn(drive_of(pair({"backlash_rad": 0.02, "preload_nm": 10.0}, HELD)), -1.0)
    steps = run(drive, 0.05)
    found = [at(steps, steps.loads[0], t) for t in (0.005, 0.015, 0.029, 0.04)]
    assert found == pytest.approx([5, 0, 0, -10], abs=0.01)


def test_a_freewheel_drives_one_way_and_bites_at_once_after_overrunning():
    drive = turn(drive_of(pair({"freewheel": True}, HELD)), -1.0)
    assert not run(drive, 0.05).loads.any()
    assert run(turn(drive, 1.0), 0.01).loads[0, -1] == pytest.approx(10, rel=1e-3)


def test_a_sheared_pin_stays_open_and_is_reported():
    machine = pair({"shear_nm": 45.0}, {"resistance_nm": 20.0})
    motion = simulate_start(machine)
    assert motion.sheared == ("shaft",)
    assert motion.peaks_nm["shaft"] == pytest.approx(45, rel=0.005)


def test_a_ratchet_jumps_once_a_tooth_and_takes_hold_again():
    drive = turn(drive_of(pair({"ratchet_nm": 50.0, "ratchet_teeth": 8}, HELD)), 10.0)
    steps = run(drive, 0.3)
    jumps_s = steps.times_s[np.flatnonzero(np.diff(steps.loads[0]) < -25)]
    assert jumps_s == pytest.approx(0.005 + np.arange(4) * math.tau / 8 / 10, abs=2e-4)
    assert steps.loads.max() <= 50


def test_a_variator_shifts_between_its_ratios():
    link = {"ratio": 1.0, "idle_ratio": 4.0, "shift_output": "shift", "shift_s": 0.2}
    drive = turn(drive_of(pair(link | {"damping_nm_s_rad": 10.0})), 100.0)
    assert run(drive, 0.3).speeds_rad_s[1, -1] == pytest.approx(25, rel=1e-3)
    drive.command("shift", 1.0)
    steps = run(drive, 0.5)
    assert at(steps, steps.speeds_rad_s[1], 0.4) == pytest.approx(100 / 2.5, rel=0.01)
    assert steps.speeds_rad_s[1, -1] == pytest.approx(100, rel=1e-3)


def test_two_flows_share_the_load_by_stiffness_until_one_slips():
    second = {"name": "second", "between": ["rotor", "load"], "stiffness_nm_rad": 3000.0}
    machine = pair({}, HELD, more_links=[second], **friction("fixed", capacity_nm=15.0))
    steps = run(turn(drive_of(machine), 1.0), 0.02)
    assert [at(steps, row, 0.01) for row in steps.loads] == pytest.approx([10, 30], rel=1e-3)
    assert steps.loads[:, -1] == pytest.approx([15, 60], rel=1e-3)


SHOES = {"capacity_nm": 30.0, "at_rad_s": 50.0, "engage_rad_s": 30.0}
BELT = {"tension_n": 200.0, "radius_m": 0.05, "wrap_deg": 180.0, "friction_coefficient": 0.5}
STAGES = {"capacity_nm": 30.0, "first_nm": 12.0}
# Euler: the tight run pulls e^(0.5 pi) times as hard as the slack one, and both add up to 400 N.
BELT_NM = 0.05 * 400 * (math.exp(math.pi / 2) - 1) / (math.exp(math.pi / 2) + 1)


@pytest.mark.parametrize(
    ("law", "keys", "speed_rad_s", "levels", "capacity_nm"),
    [
        ("fixed", {"capacity_nm": 30.0}, 10, {}, 30),
        ("fixed", {"capacity_nm": 30.0}, -10, {}, -30),
        ("commanded", {"capacity_nm": 30.0}, 10, {}, 0),
        ("commanded", {"capacity_nm": 30.0}, 10, {"f": 0.4}, 12),
        ("two-stage", STAGES, 10, {}, 12),
        ("two-stage", STAGES, 10, {"f": 1}, 30),
        ("two-stage", STAGES | {"first_output": "low"}, 10, {}, 0),
        ("two-stage", STAGES | {"first_output": "low"}, 10, {"low": 1}, 12),
        ("centrifugal", SHOES, 25, {}, 0),
        ("centrifugal", SHOES, 70, {}, 30 * (4900 - 900) / (2500 - 900)),
        ("saturating", SHOES, 40, {}, 30 * (1600 - 900) / (2500 - 900)),
        ("saturating", SHOES, 70, {}, 30),
        ("belt", BELT, 10, {}, BELT_NM),
        ("belt", BELT | {"output": "pull"}, 10, {}, 0),
        ("belt", BELT | {"output": "pull"}, 10, {"pull": 1}, BELT_NM),
    ],
)
def test_a_slipping_clutch_carries_its_capacity(law, keys, speed_rad_s, levels, capacity_nm):
    machine = pair({}, HELD, **friction(law, **keys))
    assert torques_at(machine, [1.0], speed_rad_s, **levels) == pytest.approx([capacity_nm])


def test_a_clutch_follows_its_delay_and_ramps():
    timing = {"delay_s": 0.02, "rise_s": 0.1, "release_s": 0.01}
    drive = turn(drive_of(pair({}, HELD, **friction("commanded", capacity_nm=30.0, **timing))), 50)
    drive.command("f", 1.0)
    drive.command("f", 0.0, after_s=0.2)
    steps = run(drive, 0.3)
    found = [at(steps, steps.loads[0], t) for t in (0.019, 0.07, 0.219, 0.225, 0.24)]
    assert found == pytest.approx([0, 15, 30, 15, 0], abs=0.2)


def test_a_latched_belt_stays_tight_until_it_is_released():
    machine = pair({}, HELD, **friction("belt", **BELT, output="pull", release_output="trip"))
    drive, found = turn(drive_of(machine), 50.0), []
    for output, level in (("pull", 1), ("pull", 0), ("trip", 1), ("trip", 0)):
        drive.command(output, level)
        found.append(run(drive, 0.01).loads[0, -1])
    assert found == pytest.approx([BELT_NM, BELT_NM, 0, 0])


@pytest.mark.parametrize("normally", ["open", "closed"])
def test_two_brakes_stop_the_machine_in_the_time_of_their_sum(normally):
    brakes = [
        {
            "name": f"on_{mass}",
            "law": "brake",
            "mass": mass,
            "capacity_nm": nm,
            "normally": normally,
        }
        for mass, nm in (("rotor", 10.0), ("load", 30.0))
    ]
    motion = simulate_brake(pair(friction=brakes), ideal=True)
    assert motion.duration_s == pytest.approx(0.08 * 100 / 40, rel=2e-3)
    assert motion.peaks_nm["shaft"] == pytest.approx(0, abs=1e-6)  # each stops its own inertia


WORM = {"stiffness_nm_rad": None, "worm_locking_factor": 0.2, "worm_efficiency": 0.5}


@pytest.mark.parametrize("stiffness", [{}, {"stiffness_nm_rad": 2e4, "damping_nm_s_rad": 100.0}])
def test_a_worm_loses_power_driving_and_brakes_itself_when_driven(stiffness):
    brake = {"mass": "rotor", "torque_nm": 10.0}
    drive = drive_of(pair(WORM | stiffness, {"resistance_nm": 5.0}, brake=brake), motor=1)
    drive.set_field(1000.0)
    steps = run(drive, 0.2)
    # Driving: 0.02 e = 40 - T / 0.5, and 0.06 e = T - 5.
    assert steps.loads[0, -1] == pytest.approx(5 + 0.06 * 30 / 0.14, rel=1e-3)
    drive.set_at_once({"motor": 0, "brake": 1})
    # Driven: 0.02 e = -10 + 0.2 T, and 0.06 e = T - 5.
    slowing_rad_s2 = (10 - 0.2 * 5) / (0.02 - 0.2 * 0.06)
    assert run(drive, 0.03).loads[0, -1] == pytest.approx(5 - 0.06 * slowing_rad_s2, rel=5e-3)


def test_a_self_locking_worm_is_not_turned_by_its_wheel():
    spring = {"name": "spring", "between": ["load", "frame"], "stiffness_nm_rad": 100.0}
    wound = [spring | {"preload_nm": 20.0}]
    locked = run(drive_of(pair(WORM, more_links=wound)), 0.1)
    free = run(drive_of(pair(WORM | {"worm_locking_factor": -0.5}, more_links=wound)), 0.01)
    assert not locked.speeds_rad_s.any()
    assert abs(locked.loads[0, -1]) == pytest.approx(20)
    assert free.speeds_rad_s.any()


@pytest.mark.parametrize(
    ("machine", "cause"),
    [
        (pair(WORM | {"worm_locking_factor": 0.5}, {"resistance_nm": 5.0}), "jams"),
        (pair({"stiffness_nm_rad": 1e13}), "too stiff to simulate around 'shaft'"),
        (pair({}, {"resistance_nm": 41.0}), "cannot start"),
        (pair({}, {"resistance_nm": 9.0}, **friction("fixed", capacity_nm=8.0)), "cannot run"),
    ],
)
def test_an_impossible_machine_is_refused(machine, cause):
    with pytest.raises(InputError, match=cause):
        simulate_start(machine)
