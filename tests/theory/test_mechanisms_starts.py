"""Relieved starts and the pivoted stator against the simulator and reference figures."""

import numpy as np
import pytest

from analysis import InputError
from analysis.machine import load_machine, train_of, with_values
from analysis.theory.mechanisms import run_up, start_relief, start_stages, stator, stator_spring
from simulator import simulate_start
from simulator.mechanics.drivetrain import Drivetrain
from tests.event_solver import random_machine
from tests.theory.mechanism_cases import changed, simulated_start


def close(expected):
    return pytest.approx(expected, rel=0.005)


def with_stator(**spring):
    data = load_machine("kokett-2").model_dump()
    return changed(
        "kokett-2",
        motor=data["motor"] | {"stator": "stator"},
        mass=[*data["mass"], {"name": "stator", "inertia_kg_m2": 0.55, "resistance_nm": 5}],
        link=[*data["link"], {"name": "spring", "between": ["stator", "frame"]} | spring],
    )


@pytest.mark.parametrize(
    ("preset", "inputs", "stock", "relieved"),
    [
        ("kokett-2", {"preload_percent": 95}, [87.835], [66.595]),
        ("kokett-2", {"preload_percent": 95, "torque_limit_nm": 60}, [87.835], [52.715]),
        ("vanit", {"preload_percent": 100}, [43.99, 25.05], [32.91, 14.98]),
        ("vanit", {"preload_percent": 90, "torque_limit_nm": 28.56}, [43.99, 25.05], [27.1, 12.2]),
        ("pa-8-33", {"flywheel_kg_m2": 0.00754}, [8.327, 4.084], [5.306, 3.459]),
        ("ko2", {"flywheel_kg_m2": 0.05}, [79.78, 60.76], [60.97, 42.95]),
    ],
)
def test_presets_give_the_reference_peaks(preset, inputs, stock, relieved):
    found = start_relief(load_machine(preset), **inputs)
    assert list(found.stock_peak_nm.values()) == close(stock)
    assert list(found.peak_nm.values()) == close(relieved)
    assert list(found.gain.values()) == close(np.divide(stock, relieved))


@pytest.mark.parametrize("seed", range(8))
def test_random_relieved_starts_agree_with_the_simulator(seed):
    machine, rng = random_machine(seed), np.random.default_rng(seed)
    limit_nm, flywheel = machine.motor.start_torque_nm * rng.uniform(0.8, 1), rng.uniform(0, 0.05)
    found = start_relief(
        machine,
        preload_percent=rng.uniform(30, 100),
        torque_limit_nm=limit_nm,
        flywheel_kg_m2=flywheel,
    )
    rotor = next(mass for mass in machine.mass if mass.name == "m0")
    values = {f"link.{name}.preload_nm": max(nm, 0.0) for name, nm in found.preload_nm.items()}
    values |= {"start_torque_nm": limit_nm, "m0.inertia_kg_m2": rotor.inertia_kg_m2 + flywheel}
    motion = simulate_start(with_values(machine, values), ideal=True)
    assert found.peak_nm == close(motion.peaks_nm)
    assert found.run_up_s == close(motion.duration_s)


@pytest.mark.parametrize("preset", ["vanit", "ko2-four-mass"])
def test_the_preload_is_what_a_slowly_rising_torque_leaves(preset):
    machine = load_machine(preset)
    torque_nm = 0.9 * sum(mass.resistance_nm for mass in machine.mass)
    drive = Drivetrain(train_of(with_values(machine, {"start_torque_nm": torque_nm, "rise_s": 16})))
    drive.set_field(100.0)
    drive.command("motor", 1.0)
    step_s = 5 * drive.longest_step_s  # only the state at rest matters
    steps = drive.advance(round(16.5 / step_s), step_s)
    wound_nm = start_relief(machine, preload_percent=90).preload_nm
    assert list(wound_nm.values()) == close(steps.loads[:, -1])


def test_a_real_slipping_clutch_swings_only_its_driven_half():
    machine = load_machine("kokett-2")
    data = machine.model_dump()
    real = changed(
        machine,
        mass=[*data["mass"], {"name": "half", "inertia_kg_m2": 0.02}],
        link=[
            data["link"][0] | {"between": ["half", "mechanisms"]},
            {"name": "disc", "between": ["rotor", "half"], "stiffness_nm_rad": 1e6},
        ],
        clutch={"link": "disc", "capacity_nm": 60},
    )
    drive = Drivetrain(train_of(real, ideal=True))
    drive.set_at_once({"motor": 1.0})
    drive.advance(round(0.1 / drive.longest_step_s), drive.longest_step_s)
    drive.set_at_once({"clutch": 1.0})
    steps = drive.advance(round(0.02 / drive.longest_step_s), drive.longest_step_s)
    found = start_relief(machine, torque_limit_nm=60, clutch_side_kg_m2=0.02)
    assert found.peak_nm["belt"] == close(steps.loads[0].max())
    assert found.peak_nm["belt"] > 1.3 * start_relief(machine, torque_limit_nm=60).peak_nm["belt"]


def test_a_files_slip_clutch_and_clutched_flywheel_are_not_stock():
    data = load_machine("ko2").model_dump()
    slip = {"name": "slip", "law": "fixed", "link": "belt", "capacity_nm": 30}
    slipping = changed("ko2", clutch=None, friction=[slip])
    flywheel = changed(
        "ko2",
        mass=[*data["mass"], {"name": "flywheel", "inertia_kg_m2": 0.05}],
        link=[
            *data["link"],
            {"name": "hub", "between": ["rotor", "flywheel"], "stiffness_nm_rad": 2e4},
        ],
        clutch={"link": "hub", "capacity_nm": 40},
    )
    for machine in (slipping, flywheel):
        found = start_relief(machine)
        assert found.stock_peak_nm == close({"belt": 79.78, "shaft": 60.76})
        assert found.peak_nm == close(simulate_start(machine, ideal=True).peaks_nm)


def test_rigid_run_up_agrees_with_the_simulator_and_the_published_flywheel_clutch():
    machine = load_machine("kokett-2")
    assert run_up(machine).run_up_s == close(simulate_start(machine, ideal=True).duration_s)
    assert run_up(load_machine("ko2"), flywheel_kg_m2=0.05).flywheel_torque_nm == close(9.81)
    assert run_up(load_machine("pa-8-33")).run_up_s == close(0.440)


@pytest.mark.parametrize("stop", [{}, {"stop_rad": 0.2, "stop_stiffness_nm_rad": 2e4}])
def test_the_stator_swings_as_simulated_and_spares_the_drive_nothing(stop):
    machine = with_stator(stiffness_nm_rad=600, **stop)
    found = stator(machine)
    steps = simulated_start(machine, 1.5 * found.peak_time_s)
    spring_nm = np.abs(steps.loads[1])
    assert found.peak_torque_nm == close(spring_nm.max())
    assert found.peak_time_s == close(steps.times_s[spring_nm.argmax()])
    turned_rad = np.abs(steps.speeds_rad_s[2].cumsum()) * steps.times_s[0]
    assert found.swing_rad == close(turned_rad.max())
    assert steps.loads[0].max() == close(87.835)


def test_what_a_model_leaves_out_is_said():
    ko2 = load_machine("ko2")
    assert start_relief(ko2).warnings == run_up(ko2).warnings == start_stages(ko2).warnings == ()
    assert (
        "backlash in belt" in start_relief(with_values(ko2, {"belt.backlash_rad": 0.1})).warnings[0]
    )
    assert "carriage" in start_stages(load_machine("pa-8-33")).warnings[0]
    assert "limits nothing" in run_up(ko2, torque_limit_nm=60).warnings[0]
    assert "slip" in run_up(with_values(ko2, {"capacity_nm": 30})).warnings[0]
    assert "worm" in run_up(load_machine("ko2-self-locking")).warnings[0]
    soft = {
        "takeup.stiffness_nm_rad": 0.6,
        "knitting.stiffness_nm_rad": 2.3,
        "start_torque_nm": 26.5,
    }
    assert (
        "sticks again" in start_stages(with_values(load_machine("ko2-four-mass"), soft)).warnings[0]
    )


@pytest.mark.parametrize(
    ("model", "preset", "inputs", "message"),
    [
        (start_relief, "ko2", {"torque_limit_nm": 22}, "torque_limit_nm .22. must exceed"),
        (start_relief, "ko2", {"clutch_side_kg_m2": 0.01}, "needs torque_limit_nm"),
        (start_relief, "ko2", {"preload_percent": 120}, "preload_percent"),
        (start_relief, "ko2-self-locking", {}, "no closed form.*worm"),
        (start_stages, "ko2-self-locking", {}, "no closed form.*worm"),
        (stator, "ko2", {}, "no pivoted stator"),
        (stator_spring, "vanit", {"stator_kg_m2": 1, "turn_deg": 30, "lever_m": 1}, "half of"),
    ],
)
def test_refusals(model, preset, inputs, message):
    with pytest.raises(InputError, match=message):
        model(load_machine(preset), **inputs)
