"""Needle impacts against table 2.1 of Pleshko, Kovalov and Rubanka (2022) and its checks."""

import pytest

from analysis import InputError, impact_force, load_machine, with_values
from simulator import simulate_impact

# Friction angle, then forces in N: rigid cam; heel and mount with the cam on a beam.
TABLE_2_1 = [
    (3.0, 45.753, 39.651, 24.241),
    (3.5, 47.055, 41.178, 24.647),
    (4.0, 48.469, 42.834, 25.105),
    (4.5, 50.013, 44.637, 25.626),
    (5.0, 51.708, 46.612, 26.222),
    (5.5, 53.581, 48.788, 26.912),
    (6.0, 55.666, 51.202, 27.719),
    (6.5, 58.008, 53.903, 28.673),
    (7.0, 60.663, 56.953, 29.820),
    (7.5, 63.711, 60.437, 31.222),
    (8.0, 67.260, 64.470, 32.973),
    (8.5, 71.464, 69.218, 35.216),
    (9.0, 76.556, 74.928, 38.189),
    (9.5, 82.901, 81.983, 42.303),
    (10.0, 91.115, 91.030, 48.340),
    (10.5, 102.346, 103.261, 57.975),
    (11.0, 119.045, 121.203, 75.464),
    (11.5, 147.822, 151.589, 114.761),
    (12.0, 217.434, 223.260, 235.935),
]


def machine(preset, **changes):
    return with_values(load_machine(preset), changes)


@pytest.mark.parametrize(("angle", "rigid_n", "heel_n", "mount_n"), TABLE_2_1)
def test_table_2_1(angle, rigid_n, heel_n, mount_n):
    rigid = machine("ko2-light-needle", friction_angle_deg=angle)
    assert impact_force(rigid).peak_force_n == pytest.approx(rigid_n, rel=1e-4)
    assert simulate_impact(rigid, ideal=True).horizontal_n.max() == pytest.approx(rigid_n, rel=1e-3)
    sums = impact_force(machine("ko2-elastic-cam", friction_angle_deg=angle)).mount
    assert (sums.published_heel_n, sums.published_mount_n) == pytest.approx(
        (heel_n, mount_n), rel=1e-4
    )


def test_stock_needle():
    force = impact_force(load_machine("ko2"), speed_m_s=0.71)
    assert force.peak_force_n == pytest.approx(85.7, rel=1e-3)
    assert force.k_factor == pytest.approx(0.1483989, rel=1e-4)
    assert force.jamming_angle_deg == pytest.approx(12.44698, rel=1e-6)


@pytest.mark.parametrize(("angle", "contact_us"), [(3, 106.6135), (10, 211.7712), (12, 501.9226)])
def test_contact_time(angle, contact_us):
    light = machine("ko2-light-needle", friction_angle_deg=angle)
    blow = simulate_impact(light, ideal=True)
    assert 1e6 * impact_force(light).contact_s == pytest.approx(contact_us, rel=1e-3)
    assert 1e6 * blow.step_s * len(blow.horizontal_n) == pytest.approx(contact_us, rel=1e-3)


@pytest.mark.parametrize(
    ("angle", "heel_n", "vertical_n"), [(3, 45.4039, 27.2814), (10, 89.1943, 39.7118)]
)
def test_elastic_cam(angle, heel_n, vertical_n):
    elastic = machine("ko2-elastic-cam", friction_angle_deg=angle)
    force, blow = impact_force(elastic), simulate_impact(elastic, ideal=True)
    expected = pytest.approx((heel_n, vertical_n), rel=0.005)
    assert (force.peak_force_n, force.vertical_force_n) == expected
    assert (blow.horizontal_n.max(), blow.vertical_n.max()) == expected


@pytest.mark.parametrize(("decrement", "share"), [(0.1, 0.976), (0.3, 0.934), (0.6, 0.885)])
def test_damping_lowers_the_peak(decrement, share):
    damped = machine("ko2", log_decrement=decrement)
    force = impact_force(damped)
    assert force.damped_peak_force_n / force.peak_force_n == pytest.approx(share, abs=1e-3)
    simulated_n = simulate_impact(damped).horizontal_n.max()
    assert simulated_n / force.peak_force_n == pytest.approx(share, abs=1e-3)


@pytest.mark.parametrize("solver", [impact_force, simulate_impact])
def test_a_jamming_needle_is_refused(solver):
    with pytest.raises(InputError, match="jams"):
        solver(machine("ko2", friction_angle_deg=12.5))
