"""Shock-free stitch and sinker cams."""

import numpy as np
import pytest
from scipy.integrate import solve_ivp
from scipy.interpolate import CubicSpline

from analysis.theory.needle import sinker_profile, stitch_profile
from tests.worked import check_example

CAM = {"stroke_m": 0.005, "length_m": 0.01, "speed_m_s": 1.0}
SINKER = CAM | {"mass_kg": 0.0015, "heel_stiffness_n_m": 2e4}


def stitch(inputs):
    found, *ends = (
        stitch_profile(stroke_m=1, length_m=1, speed_m_s=1, unit_slope=slope)
        for slope in (inputs["beta"], *inputs["beta_range"])
    )
    assert not any(each.warnings for each in (found, *ends))
    return {
        "a": found.unit_acceleration,
        "a_range": [end.unit_acceleration for end in ends],
        "angle_range_deg": [end.steepest_angle_deg for end in ends],
        "coefficients": [found.coefficients.get(f"x^{power}", 0) for power in range(7)],
    }


def sinker(inputs):
    found = sinker_profile(**SINKER, degree=2 * inputs["lowest_power"] - 1)
    return {
        "coefficients": list(found.coefficients.values()),
        "peak_slope": found.unit_speed,
        "peak_curvature": found.unit_acceleration,
    }


SOLVERS = {"stitch-profile": stitch, "sinker-poly-7": sinker, "sinker-poly-9": sinker}


@pytest.mark.parametrize("example", SOLVERS)
def test_worked_example(example):
    check_example(example, SOLVERS[example])


def curves(found):
    return [panel.traces[0] for panel in found.plots[0].panels]


@pytest.mark.parametrize("slope", [1.2, 1.32, 4 / 3, 1.45, 1.5, 1.55, 1.8])
def test_the_stitch_cam_by_differentiating_its_plot(slope):
    found = stitch_profile(**CAM, unit_slope=slope)
    height, speed, acceleration = curves(found)
    path = CubicSpline(height.x / 1e3, height.y / 1e3)
    assert path([0, 0.01]) == pytest.approx([0.005, 0])
    assert path(path.x, 1) == pytest.approx(speed.y, abs=1e-4)
    assert path(path.x, 2) == pytest.approx(acceleration.y, abs=1)
    assert speed.y[[0, -1]] == pytest.approx(0)
    peaks = (np.abs(speed.y).max(), np.abs(acceleration.y).max())
    assert (found.peak_speed_m_s, found.peak_acceleration_m_s2) == pytest.approx(peaks, rel=1e-3)
    assert bool(found.warnings) == (np.diff(acceleration.y) < 0).any()


@pytest.mark.parametrize("degree", [7, 9])
def test_a_sinker_driven_by_the_cam_arrives_at_rest(degree):
    found = sinker_profile(**SINKER, return_stiffness_n_m=300, resistance_n=0.5, degree=degree)
    cam = curves(found)[0]
    rise = CubicSpline(cam.x / 1e3, cam.y / 1e3)

    def rates(t, state):
        return state[1], (2e4 * (rise(t) - state[0]) - 300 * state[0] - 0.5) / 0.0015

    moved = solve_ivp(rates, (0, 0.01), [0, 0], t_eval=rise.x, rtol=1e-9, atol=1e-12)
    assert moved.y[:, -1] == pytest.approx([0.005, 0], abs=1e-6)
    forces_n = 2e4 * (rise(moved.t) - moved.y[0])
    extremes = (found.least_heel_force_n, found.largest_heel_force_n)
    assert extremes == pytest.approx((forces_n.min(), forces_n.max()), rel=1e-3)
    assert not found.warnings


def test_a_free_sinker_needs_a_closed_track():
    assert "closed track" in sinker_profile(**SINKER).warnings[0]
