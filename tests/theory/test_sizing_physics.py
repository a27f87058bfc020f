"""Each sizing against a quadrature, a differential equation, statics or a textbook limit."""

import math

import numpy as np
import pytest
from scipy.integrate import quad, solve_bvp
from scipy.special import ellipe, ellipk

from analysis.theory.sizing.hertz import line_contact, point_contact
from tests.theory.sizing_parts import sized

approx = pytest.approx
E_PA, G_PA = 210e9, 80e9
PAIR_PA = E_PA / (2 * 0.91)


def stiffness(part):
    return part.machine_values["stiffness_nm_rad"]


def integral(function, low, high):
    return quad(function, low, high, epsabs=0)[0]


def test_springs_on_pins_store_the_work_of_the_torque():
    part = sized("torsion-spring", springs=3, circle_diameter_m=0.1, leg_m=0.04)
    force_n, rigidity = 30 / 3 / 0.09, E_PA * math.pi * 0.0065**4 / 64
    coil_j = (force_n * 0.04) ** 2 / (2 * rigidity) * 6 * math.pi * 0.052
    leg_j = integral(lambda x: (force_n * x) ** 2 / (2 * rigidity), 0, 0.04)
    assert 30**2 / (2 * stiffness(part)) == approx(3 * (coil_j + leg_j))


def test_coil_and_spiral_stresses_follow_winklers_curved_beam():
    def inner_stress_pa(moment_nm, radius_m, depth_m, width_at):
        half = depth_m / 2
        area = integral(width_at, -half, half)
        neutral = area / integral(lambda y: width_at(y) / (radius_m + y), -half, half)
        inner = radius_m - half
        return moment_nm * (neutral - inner) / (area * (radius_m - neutral) * inner)

    def round_wire(diameter_m):
        return lambda y: math.sqrt(diameter_m**2 - 4 * y**2)

    for name, beam in {
        "torsion-spring": (30, 0.026, 0.0065, round_wire(0.0065)),
        "wire-spiral": (3, 0.0215, 0.003, round_wire(0.003)),
        "strip-spiral": (3, 0.02075, 0.0015, lambda y: 0.01),
    }.items():
        assert sized(name).stress_pa == approx(inner_stress_pa(*beam), rel=0.005)


def test_compression_spring_is_a_twisted_bar_with_goehners_stress():
    part, polar_m4 = sized("compression-spring"), math.pi * 0.003**4 / 32
    twist_rad = 200 * 0.012 * (6 * math.pi * 0.024) / (G_PA * polar_m4)
    assert part.travel_m == approx(twist_rad * 0.012)
    assert part.machine_values["spring_n_m"] == approx(200 / part.travel_m)
    series = 1 + 5 / (4 * 8) + 7 / (8 * 8**2) + 1 / 8**3
    assert part.stress_pa == approx(series * 200 * 0.012 * 0.0015 / polar_m4, rel=0.015)


def test_compression_coupling_stores_the_work_of_the_torque():
    part = sized("compression-coupling")
    assert part.force_n == approx(187.5)
    assert 60**2 / stiffness(part) == approx(4 * part.force_n * part.travel_m)


def test_spiral_has_the_length_of_an_archimedean_curve():
    part, growth_m = sized("strip-spiral"), 0.0015 / math.tau
    length_m = integral(lambda a: math.hypot(0.02075 + growth_m * a, growth_m), 0, 8 * math.tau)
    assert stiffness(part) == approx(E_PA * 0.01 * 0.0015**3 / 12 / length_m, rel=1e-4)


@pytest.mark.parametrize(("torque_nm", "error"), [(5, 2e-4), (145, 0.05)])
def test_leaves_follow_the_elastica_up_to_the_warning(torque_nm, error):
    part = sized("leaf-packs", torque_nm=torque_nm, allowed_pa=3e9)
    load = torque_nm / (6 * 5 * 0.06) * 0.02**2 / (E_PA * 0.025 * 5e-4**3 / 12)
    bent = solve_bvp(
        lambda s, y: np.vstack([y[1], -load * np.cos(y[0]), np.sin(y[0])]),
        lambda root, tip: [root[0], tip[1], root[2]],
        np.linspace(0, 1, 30),
        np.zeros((3, 30)),
        tol=1e-8,
    )
    assert not part.warnings
    assert math.radians(part.tip_slope_deg) == approx(bent.y[0, -1], rel=error)
    assert torque_nm / stiffness(part) == approx(bent.y[2, -1] * 0.02 / 0.06, rel=error)


def test_sleeves_store_the_work_of_the_torque():
    part, rigidity = sized("sleeve-packs"), E_PA * 0.025 * 5e-4**3 / 12
    sine_squared = integral(lambda a: math.sin(a) ** 2, 0, math.pi)
    forces_n, radii_m = np.array(part.forces_n), np.array(part.radii_m)
    pack_j = ((forces_n * radii_m) ** 2 * radii_m).sum() * sine_squared / (2 * rigidity)
    assert 6 * forces_n.sum() * 0.04 == approx(50)
    assert 50**2 / (2 * stiffness(part)) == approx(6 * pack_j)


@pytest.mark.parametrize("bore_m", [0, 0.05])
def test_flywheel_against_the_equilibrium_of_a_spinning_disc(bore_m):
    part, inner_m = sized("flywheel", bore_m=bore_m), max(bore_m / 2, 1e-4)
    inertia = integral(lambda r: 7850 * 0.03 * math.tau * r**3, bore_m / 2, 0.1)
    assert part.machine_values["inertia_kg_m2"] == approx(inertia)

    def slopes(r, y):  # of the radial and hoop stresses, in MPa
        body, unequal = 7850 * 300**2 * r / 1e6, (y[1] - y[0]) / r
        return np.vstack([unequal - body, -unequal - 0.3 * body])

    disc = solve_bvp(
        slopes,
        lambda a, b: [a[0] if bore_m else a[0] - a[1], b[0]],
        np.linspace(inner_m, 0.1, 50),
        np.zeros((2, 50)),
    )
    assert part.stress_pa == approx(disc.y.max() * 1e6, rel=1e-4)
    at_limit = sized("flywheel", bore_m=bore_m, speed_rad_s=part.highest_rad_s)
    assert at_limit.stress_pa == approx(1e8)


@pytest.mark.parametrize(
    ("name", "faces", "angle_deg"),
    [("disc-clutch", 2, 90), ("disc-brake", 2, 90), ("cone-clutch", 1, 20)],
)
def test_lining_pressure_sums_to_the_torque_and_the_force(name, faces, angle_deg):
    part, sine = sized(name), math.sin(math.radians(angle_deg))

    def force_and_torque(pressure_at):
        force_n = integral(lambda r: pressure_at(r) * math.tau * r, 0.05, 0.07)
        moment = integral(lambda r: pressure_at(r) * math.tau * r**2 / sine, 0.05, 0.07)
        return force_n, 0.3 * faces * moment

    assert force_and_torque(lambda r: part.stress_pa) == approx((part.axial_force_n, 40))
    force_n, torque_nm = force_and_torque(lambda r: 1 / r)
    assert part.worn_torque_nm == approx(torque_nm * part.axial_force_n / force_n)


def test_shoe_pressure_sums_to_the_torque():
    for name in ("shoe-brake", "centrifugal-clutch"):
        rubbing_nm = 4 * 0.3 * sized(name).stress_pa * 0.03 * 0.1**2 * math.radians(50)
        assert rubbing_nm == approx(40)


@pytest.mark.parametrize("speed_rad_s", [95, 140, 290])
def test_centrifugal_shoes_are_in_balance_with_springs_and_counterweights(speed_rad_s):
    def pressing_n(part):
        return part.shoe_mass_kg * speed_rad_s**2 * 0.08 - part.shoe_spring_n

    plain = sized("centrifugal-clutch", top_rad_s=speed_rad_s)
    assert plain.top_capacity_nm == approx(4 * 0.3 * 0.1 * pressing_n(plain))
    assert plain.top_capacity_nm == approx(40 * (speed_rad_s**2 - 40**2) / (95**2 - 40**2))
    capped = sized(
        "centrifugal-clutch", top_rad_s=speed_rad_s, counterweight_radius_m=0.06, lever_ratio=0.5
    )
    lifting_n = capped.counterweight_kg * speed_rad_s**2 * 0.06 - capped.counterweight_spring_n
    assert 4 * 0.3 * 0.1 * (pressing_n(capped) - 0.5 * lifting_n) == approx(40)
    assert capped.top_capacity_nm == approx(40)


def test_wedged_roller_is_held_along_the_line_through_its_contacts():
    wedge_rad = math.radians(6)
    on_race = np.array([0, 0.03])
    on_ramp = np.array([0, 0.026]) + 0.004 * np.array([math.sin(wedge_rad), -math.cos(wedge_rad)])
    along = on_race - on_ramp
    force_n = along * sized("roller-clutch").roller_force_n / along[1]
    assert 5 * abs(force_n[0]) * 0.03 == approx(10)


def test_ball_on_a_flat_has_hertzs_circle():
    part, radius_m = sized("support-ball"), math.cbrt(3 * 150 * 0.005 / (4 * PAIR_PA))
    assert part.half_width_m == approx(radius_m)
    assert part.stress_pa == approx(1.5 * 150 / (math.pi * radius_m**2))


@pytest.mark.parametrize("wide_m", [0.004, 0.018, 0.3])
def test_contact_ellipse_flattens_both_curvatures(wide_m):
    """Johnson, Contact Mechanics, in Legendre's integrals."""
    pressure_pa, short_m, long_m = point_contact(150, 0.003, wide_m, E_PA, 0.3)
    m = 1 - (short_m / long_m) ** 2
    scale = pressure_pa / PAIR_PA * short_m / (m * long_m**2)
    assert scale * (ellipk(m) - ellipe(m)) == approx(1 / (2 * wide_m))
    assert scale * (ellipe(m) / (1 - m) - ellipk(m)) == approx(1 / (2 * 0.003))


def test_line_contact_carries_its_load():
    pressure_pa, half_m = line_contact(15000, 0.005, E_PA)
    assert half_m == approx(math.sqrt(4 * 15000 * 0.005 / (math.pi * PAIR_PA)))
    load = integral(lambda x: pressure_pa * math.sqrt(1 - (x / half_m) ** 2), -half_m, half_m)
    assert load == approx(15000)


def test_variator_profile_keeps_the_slip_torque():
    part = sized("variator")
    rise = part.plots[0].panels[0].traces[0]
    radius_m, rise_m = np.array(rise.x) / 1e3, np.array(rise.y) / 1e3
    assert 0.3 * 2e5 * (part.precompression_m + rise_m) * radius_m == approx(40)
    slope = -np.gradient(rise_m, radius_m, edge_order=2)[0]
    assert part.steepest_deg == approx(math.degrees(math.atan(slope)), rel=1e-3)
    assert sized("variator", radius_m=0.075).machine_values["ratio"] == approx(1.5)


def test_cone_rollers_grip_with_the_stated_torque():
    part = sized("cone-rollers", grip_factor=1.5)
    gripping_nm = 2 * 0.1 * part.roller_force_n * part.outer_track_m / 2
    assert part.machine_values["capacity_nm"] == approx(gripping_nm)
