"""The compliance of heels and cams, and the presets that come from it."""

import math

import numpy as np
import pytest
from scipy.integrate import quad, solve_bvp

from analysis import InputError, impact_force, load_machine, with_values
from analysis.theory import needle as models
from analysis.theory.needle.sections import strip_moment_m4, strip_torsion_m4, wire_moments_m4
from simulator import simulate_impact
from tests.theory.test_needle_impact import KO2, ko2, machine_of
from tests.worked import EXAMPLES, check_example

PLATE = {"width_m": 0.003, "thickness_m": 0.0005, "foundation_modulus_pa": 24e6}
WIRE = {"wire_flat_m": 0.0003, "wire_thickness_m": 0.0005}


def steel(inputs):
    return {"modulus_pa": inputs["E_Pa"], "shear_modulus_pa": inputs["G_Pa"]}


def picked(inputs, *keys):
    return {key: inputs[key] for key in keys}


def stock(i):
    found = models.stock_heel(
        machine_of(i), width_m=i["heel_width_m"], thickness_m=i["thickness_m"], **steel(i)
    )
    return {
        "bending_x_m_per_N": found.bending_m_n,
        "twist_x_m_per_N": found.twist_m_n,
        "bending_y_m_per_N": found.axial_bending_m_n,
        "total_m_per_N": found.compliance_m_n,
    }


def thinned(i):
    found = models.thinned_shank(
        machine_of(i),
        **picked(i, "thickness_m", "shank_width_m", "width_at_heel_m"),
        **dict(zip(("before_heel_m", "heel_width_m", "after_heel_m"), i["lengths_m"], strict=True)),
        **steel(i),
    )
    return {
        "bending_m_per_N": found.bending_m_n,
        "shank_twist_m_per_N": found.shank_twist_m_n,
        "heel_twist_m_per_N": found.heel_twist_m_n,
        "reduction": found.load_reduction,
        "design": found,
    }


def stepped(i):
    found = models.stepped_heel(
        machine_of({key: value for key, value in i.items() if key != "K"}),
        **picked(i, "web_width_m", "thickness_m"),
        web_height_m=i["arm_m"],
        **steel(i),
    )
    return {
        "K_step": found.k_factor,
        "compliance_m_per_N": found.plain_step_m_n,
        "J_m4": strip_moment_m4(i["web_width_m"], i["thickness_m"]),
        "Jp_m4": strip_torsion_m4(i["web_width_m"], i["thickness_m"]),
        "web_compliance_m_per_N": found.web_m_n,
        "total_m_per_N": found.compliance_m_n,
        "reduction": found.load_reduction,
        "design": found,
    }


def wire_figures(found):
    return {
        "Jx_m4": found.in_plane_moment_m4,
        "Jy_m4": found.lateral_moment_m4,
        "dx_m_per_N": found.lateral_m_n,
        "dy_m_per_N": found.axial_m_n,
        "total_m_per_N": found.published_compliance_m_n,
        "reduction": found.published_load_reduction,
        "design": found,
    }


def sprung(i, cam, bend_deg):
    found = models.sprung_heel(
        machine_of(i | {"cam_angle_deg": i[f"{cam}_angle_deg"]}),
        **picked(i, *WIRE),
        leg_m=i["a_m"],
        first_radius_m=i["r1_m"],
        run_m=i["b_m"],
        second_radius_m=i["r2_m"],
        second_bend_deg=bend_deg,
        modulus_pa=i["E_Pa"],
    )
    force_n = i["stock_force_N"] / found.published_load_reduction
    return wire_figures(found) | {"force_N": force_n, "deflection_x_m": force_n * found.lateral_m_n}


def loop(i):
    shape = {"leg_m": i["b_m"], "radius_m": i["R_m"], "return_leg_m": i["c_m"]}
    machine = machine_of(i | {"arm_m": i["a_m"]})
    return wire_figures(
        models.loop_heel(machine, **picked(i, *WIRE), **shape, modulus_pa=i["E_Pa"])
    )


def rubber(i):
    found = models.rubber_cam(
        machine_of(i),
        **picked(i, "length_m", "width_m", "thickness_m", "load_position_m"),
        foundation_modulus_pa=i["foundation_modulus_Pa"],
        modulus_pa=i["E_Pa"],
    )
    return {
        "J_m4": found.plate_moment_m4,
        "L_m": found.characteristic_length_m,
        "cam_stiffness_N_per_m": found.plate_stiffness_n_m,
        "pair_stiffness_N_per_m": found.published_stiffness_n_m,
        "reduction": found.published_load_reduction,
        "design": found,
    }


def slotted(i):
    found = models.slotted_cam(machine_of(i), allowed_deflection_m=i["allowed_deflection_m"])
    return {
        "compliance_m_per_N": found.compliance_m_n,
        "peak_force_N": found.peak_force_n,
        "reduction": found.load_reduction,
        "design": found,
    }


def beam(i):
    sizes = picked(i, "length_m", "width_m", "depth_m", "cam_mass_kg")
    found = models.beam_cam(KO2, **sizes, modulus_pa=i["E_Pa"], density_kg_m3=0)
    return {
        "stiffness_N_per_m": found.machine_values["needle.mount.stiffness_n_m"],
        "natural_frequency_Hz": found.natural_frequency_hz,
        "design": found,
    }


SOLVERS = {
    "stock-compliance": stock,
    "thinned-shank": thinned,
    "thinned-shank-exact": thinned,
    "step-base": stepped,
    "step-web": stepped,
    "two-heel-raising": lambda inputs: sprung(inputs, "raising", 180),
    "two-heel-stitch": lambda inputs: sprung(inputs, "stitch", 90),
    "loop-heel": loop,
    "rubber-cam-base": rubber,
    "rubber-cam": rubber,
    "elastic-cam": slotted,
    "mount-stiffness": beam,
}
LEFT_OUT = {
    # Under 1 % of the total, and no part of it.
    "stock-compliance": ["groove_contact_x_m_per_N", "contact_y_m_per_N", "twist_y_m_per_N2"],
    # The printed bending, which thinned-shank-exact corrects.
    "thinned-shank": ["bending_m_per_N", "total_m_per_N", "reduction"],
    # With a share of axial force that differs from the one in the published compliance.
    "two-heel-raising": ["deflection_y_m"],
    "two-heel-stitch": ["deflection_y_m"],
    # Constants of integration.
    "rubber-cam": ["gamma", "beta"],
}


@pytest.mark.parametrize("example", SOLVERS)
def test_worked_example(example):
    check_example(example, SOLVERS[example], LEFT_OUT.get(example, ()))


def design(example):
    return SOLVERS[example](EXAMPLES[example]["inputs"])["design"]


@pytest.mark.parametrize(
    ("preset", "example"),
    [
        ("ko2-thinned-needle", "thinned-shank-exact"),
        ("ko2-stepped-needle", "step-web"),
        ("ko2-two-heel-needle", "two-heel-stitch"),
        ("ko2-loop-needle", "loop-heel"),
        ("ko2-rubber-cam", "rubber-cam"),
        ("ko2-slotted-cam", "elastic-cam"),
        ("ko2-elastic-cam", "mount-stiffness"),
    ],
)
def test_a_preset_holds_what_its_model_gives(preset, example):
    machine = load_machine(preset)
    expected_n = impact_force(with_values(machine, design(example).machine_values)).peak_force_n
    found_n = simulate_impact(machine, ideal=True).horizontal_n.max()
    assert found_n == pytest.approx(expected_n, rel=1e-3)
    assert {key for key in KO2.assumed if key.startswith("needle")} <= set(machine.assumed)


def test_the_slotted_needle_has_the_measured_load_reduction():
    stock_n, slotted_n = (
        impact_force(load_machine(name)).peak_force_n for name in ("ko2", "ko2-slotted-needle")
    )
    assert stock_n / slotted_n == pytest.approx(20.1 / 9.6, rel=1e-3)


def test_a_uniform_thinned_shank_is_the_textbook_clamped_beam():
    sizes = {"before_heel_m": 0.004, "heel_width_m": 0.003, "after_heel_m": 0.002}
    found = models.thinned_shank(
        KO2, thickness_m=4e-4, shank_width_m=0.003, width_at_heel_m=0.003, **sizes
    )
    rigidity_n_m2 = 210e9 * 0.003 * 4e-4**3 / 12
    assert found.bending_m_n == pytest.approx((0.007 * 0.002 / 0.009) ** 3 / (3 * rigidity_n_m2))


def test_a_flattened_wire_by_quadrature():
    def height(x):
        return 2 * math.sqrt(0.25**2 - max(0, abs(x) - 0.15) ** 2)

    in_plane = quad(lambda x: height(x) * x**2, -0.4, 0.4)[0]
    lateral = quad(lambda x: height(x) ** 3 / 12, -0.4, 0.4)[0]
    assert wire_moments_m4(0.3, 0.5) == pytest.approx((in_plane, lateral))


def test_a_sprung_heel_by_summing_along_its_wire():
    shape = {"leg_m": 0.002, "first_radius_m": 0.001, "run_m": 0.008, "second_radius_m": 0.0015}
    found = models.sprung_heel(KO2, **WIRE, **shape, second_bend_deg=130, allowed_stress_pa=1e8)
    ends_m = np.cumsum([0, 0.002, 0.001 * math.pi / 2, 0.008, 0.0015 * math.radians(130)])
    along_m, step_m = np.linspace(0, ends_m[-1], 200_000, retstep=True)
    arm_m = step_m * np.cos(np.radians(np.interp(along_m, ends_m, [0, 0, 90, 90, -40]))).cumsum()
    moment_m4 = found.in_plane_moment_m4
    assert found.axial_m_n == pytest.approx(step_m * arm_m @ arm_m / (210e9 * moment_m4), rel=1e-3)
    axial_n = impact_force(with_values(KO2, found.machine_values)).vertical_force_n
    stress_pa = axial_n * arm_m.max() * 0.0004 / moment_m4
    assert found.bending_stress_pa == pytest.approx(stress_pa, rel=1e-3)
    assert "above the allowed" in found.warnings[0]


def test_a_heel_spring_along_the_needle_takes_the_energy_of_the_blow():
    """With no friction and no arm, the spring must store m v^2 / 2 at the peak."""
    machine = ko2(friction_angle_deg=0.0, heel_arm_m=0.0)
    found = models.loop_heel(machine, **WIRE, leg_m=0.003, radius_m=0.001, return_leg_m=0.004)
    flank_m_s = 1.1 * math.tan(math.radians(56))
    assert found.axial_deflection_m**2 / found.axial_m_n == pytest.approx(0.000713 * flank_m_s**2)


def test_a_flange_takes_the_energy_of_the_blow():
    machine = ko2(friction_angle_deg=0.0, stiffness_n_m=1e12)
    found = models.slotted_cam(machine, allowed_deflection_m=2e-4)
    normal_m, flank_m_s = 2e-4 / math.sin(math.radians(56)), 1.1 * math.tan(math.radians(56))
    twice_j = found.flange_stiffness_n_m * normal_m**2
    assert twice_j == pytest.approx(0.000713 * flank_m_s**2, rel=1e-4)


def test_the_loop_heel_is_close_to_the_published_frame_solution():
    published = EXAMPLES["loop-heel-lateral"]["recomputed"]
    found = design("loop-heel")
    assert found.lateral_m_n > published["dx_m_per_N"]
    assert found.published_load_reduction == pytest.approx(published["reduction"], rel=0.015)


def test_a_plate_struck_on_its_end_against_a_boundary_value_solver():
    found = models.rubber_cam(KO2, **PLATE, length_m=0.012, load_position_m=0.0)
    unit_m = (4 * 210e9 * 3.125e-14 / 24e6) ** 0.25
    x = np.linspace(0, 0.012 / unit_m, 50)
    bent = solve_bvp(
        lambda _, y: np.vstack([y[1:], -4 * y[0]]),
        lambda a, b: [a[2], a[3] - 4, b[2], b[3]],
        x,
        np.zeros((4, 50)),
    )
    assert found.plate_stiffness_n_m == pytest.approx(24e6 * unit_m / bent.y[0, 0], rel=1e-4)


def test_a_long_plate_is_the_infinite_beam():
    found = models.rubber_cam(KO2, **PLATE, length_m=1.0, load_position_m=0.5)
    expected_n_m = 2 * 24e6 * found.characteristic_length_m
    assert found.plate_stiffness_n_m == pytest.approx(expected_n_m, rel=1e-5)


def test_a_light_cam_on_a_beam_is_warned_of():
    sizes = {"length_m": 0.01, "width_m": 0.003, "depth_m": 0.001}
    assert models.beam_cam(KO2, **sizes, cam_mass_kg=0.0003).warnings
    assert not models.beam_cam(KO2, **sizes, cam_mass_kg=0.03).warnings


def test_impossible_shapes_are_refused():
    with pytest.raises(InputError, match="no thin strip"):
        models.stock_heel(KO2, width_m=0.0005, thickness_m=0.003)
    with pytest.raises(InputError, match="must lie on the plate"):
        models.rubber_cam(KO2, **PLATE, length_m=0.005, load_position_m=0.006)
