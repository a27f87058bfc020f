"""Stress in the needle and at its contact with the cam."""

import math

import numpy as np
import pytest
from scipy.integrate import solve_ivp

from analysis import InputError, with_values
from analysis.theory.needle import contact_stress, hook_stress, inertial_stress, wave_stress
from tests.theory.test_needle_impact import KO2, by_row, machine_of
from tests.worked import check_example

ROD = {"lengths_m": [0.028, 0.035, 0.0224], "areas_m2": [1.9e-6, 8e-7, 4e-7]}
CONTACT = {"contact_length_m": 0.0025, "heel_radius_m": 0.002}


def material(inputs):
    return {"modulus_pa": inputs["E_Pa"], "density_kg_m3": inputs["density_kg_m3"]}


def inertia_drive(inputs):
    drive = {key: inputs[key] for key in ("feeds", "acceleration_m_s2")}
    found = inertial_stress(
        machine_of(inputs), **ROD, heel_position_m=0.013, **drive, **material(inputs)
    )
    return {
        "frequency_Hz": found.frequency_hz,
        "force_N": found.force_n,
        "wave_speed_sq_m2_s2": found.wave_speed_m_s**2,
    }


def inertia(inputs):
    # With one feed, the force swings as fast as the cylinder turns.
    speed_m_s = inputs["omega_rad_s"] * KO2.cylinder.diameter_m / 2
    found = inertial_stress(
        machine_of(inputs | {"speed_m_s": speed_m_s}),
        **{key: inputs[key] for key in ("lengths_m", "areas_m2", "heel_position_m")},
        acceleration_m_s2=inputs["force_N"] / inputs["mass_kg"],
        feeds=1,
        **material(inputs),
    )
    return {
        "A1_m": -found.tail_amplitude_m,
        "heel_tail_side_Pa": found.heel_tail_side_pa,
        "heel_hook_side_Pa": found.heel_hook_side_pa,
        "end_of_part1_Pa": found.part_ends_pa[0],
        "start_of_part2_Pa": found.part_starts_pa[1],
        "start_of_part2_computer_Pa": found.peak_stress_pa,
        "end_of_part2_Pa": found.part_ends_pa[1],
        "start_of_part3_Pa": found.part_starts_pa[2],
        "hook_end_Pa": found.part_ends_pa[2],
    }


def hook(inputs):
    def one(row):
        return {"stress_Pa": hook_stress(machine_of(row), **material(row)).stress_pa}

    steel, *links = by_row(one, "E_Pa", "density_kg_m3")(inputs)["stress_Pa"]
    return {"stress_Pa": [steel, *links], "reduction": [steel / link for link in links]}


def contact(inputs):
    found = [
        contact_stress(
            machine_of(inputs),
            contact_length_m=inputs["contact_length_m"],
            heel_radius_m=radius_m,
            force_n=inputs["force_N"],
            modulus_pa=inputs["E_Pa"],
            tensile_strength_pa=inputs["tensile_strength_Pa"],
        )
        for radius_m in inputs["radius_m"]
    ]
    assert [len(each.warnings) for each in found] == [1, 0]
    return {"shear_Pa": [each.shear_pa for each in found], "allowed_Pa": found[0].allowed_shear_pa}


SOLVERS = {
    "inertia-drive": inertia_drive,
    "inertia-stress": inertia,
    "inertia-stress-tip": inertia,
    "hook-stress": hook,
    # As printed, the cam's angle is in effect taken from the needle's axis.
    "contact-shear": lambda i: contact(i | {"cam_angle_deg": 90 - i["cam_angle_deg"]}),
    "contact-shear-normal": contact,
}
# Constants of integration, which the stresses stand for.
LEFT_OUT = {"inertia-stress": ["B2_m"], "inertia-stress-tip": ["B3_m"]}


@pytest.mark.parametrize("example", SOLVERS)
def test_worked_example(example):
    check_example(example, SOLVERS[example], LEFT_OUT.get(example, ()))


def test_the_wave_against_a_chain_of_masses():
    length_m, area_m2, n = 0.08, 3e-7, 100
    found = wave_stress(KO2, length_m=length_m, area_m2=area_m2)
    link_n_m, masses_kg = 210e9 * area_m2 * n / length_m, np.full(n + 1, 7850 * area_m2 / n)
    masses_kg *= length_m
    masses_kg[[0, -1]] /= 2
    heel_n_m = 1379300 / math.tan(math.radians(56 + 9.648))
    flank_m_s = 1.1 * math.tan(math.radians(56))

    def rates(t, state):
        y = state[: n + 1]
        pushes_n = np.r_[heel_n_m * (flank_m_s * t - y[0]), -link_n_m * np.diff(y), 0]
        return np.r_[state[n + 1 :], -np.diff(pushes_n) / masses_kg]

    end_s = found.echo_time_s
    heel_m = solve_ivp(rates, (0, end_s), np.zeros(2 * n + 2), rtol=1e-7, atol=1e-12).y[0, -1]
    expected_pa = heel_n_m * (flank_m_s * end_s - heel_m) / area_m2
    assert found.first_pass_stress_pa == pytest.approx(expected_pa, rel=0.002)


def test_a_soft_heel_goes_on_loading_after_the_first_pass():
    found = wave_stress(KO2, length_m=0.028, area_m2=1.9e-6)
    assert found.first_pass_stress_pa < found.peak_force_stress_pa < found.rigid_blow_stress_pa
    assert "not the peak" in found.warnings[0]


def test_a_uniform_rod_near_resonance():
    length_m, heel_m, area_m2 = 0.09, 0.03, 1e-6
    rod = {"lengths_m": [length_m], "areas_m2": [area_m2], "heel_position_m": heel_m}
    found = inertial_stress(KO2, **rod, acceleration_m_s2=1000, feeds=25000)
    k = 2 * math.pi * found.frequency_hz / found.wave_speed_m_s
    share = math.sin(k * heel_m) * math.cos(k * (length_m - heel_m)) / math.sin(k * length_m)
    assert found.heel_tail_side_pa == pytest.approx(abs(share) * 0.713 / area_m2)
    assert "resonance" in found.warnings[0]


def test_a_heel_right_on_a_step():
    found = inertial_stress(KO2, **ROD, heel_position_m=0.028, acceleration_m_s2=1000, feeds=50)
    assert found.part_ends_pa[0] * 1.9e-6 + found.part_starts_pa[1] * 8e-7 == pytest.approx(0.713)


def test_the_hook_reaches_its_allowed_stress_at_the_highest_speed():
    found = hook_stress(KO2, allowed_stress_pa=200e6)
    assert "above the allowed 200 MPa" in found.warnings[0]
    slower = with_values(KO2, {"cylinder.speed_m_s": found.highest_speed_m_s})
    assert hook_stress(slower).stress_pa == pytest.approx(200e6)


def test_a_concave_cam_against_a_convex_one():
    convex, concave = (contact_stress(KO2, **CONTACT, cam_radius_m=r) for r in (0.01, -0.01))
    assert convex.shear_pa / concave.shear_pa == pytest.approx(math.sqrt(12 / 8))


@pytest.mark.parametrize(
    ("changes", "words"),
    [({"heel_position_m": 0.09}, "on the needle"), ({"areas_m2": [1e-6]}, "3 lengths_m but 1")],
)
def test_an_impossible_needle_is_refused(changes, words):
    inputs = ROD | {"heel_position_m": 0.013, "acceleration_m_s2": 1000, "feeds": 50}
    with pytest.raises(InputError, match=words):
        inertial_stress(KO2, **inputs | changes)


def test_a_cam_that_the_heel_cannot_enter_is_refused():
    with pytest.raises(InputError, match="flatter than the heel"):
        contact_stress(KO2, **CONTACT, cam_radius_m=-0.001)
