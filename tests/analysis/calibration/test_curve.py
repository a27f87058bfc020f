import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from analysis import InputError
from analysis.calibration import fit_curve, read_points
from analysis.calibration.branches import on_down_branch

UP_AND_DOWN = np.array([0, 25, 50, 75, 100, 75, 50, 25, 0.0])
WAY = np.array([-1] * 5 + [1] * 4)


def fitted(path, x, y, degree=1):
    points = read_points(path, x, y)
    return fit_curve(points.loads.values, points.readings.values, degree)


def test_nist_pontius_to_its_certified_figures(samples):
    curve = fitted(samples / "nist/Pontius.dat", "x", "y", 2)
    certified = [0.673565789473684e-03, 0.732059160401003e-06, -0.316081871345029e-14]
    certified_sd = [0.107938612033077e-03, 0.157817399981659e-09, 0.486652849992036e-16]
    np.testing.assert_allclose(curve.coefficients, certified, rtol=1e-10)
    np.testing.assert_allclose(curve.coefficient_sd, certified_sd, rtol=1e-10)
    np.testing.assert_allclose(curve.residual_sd, 0.205177424076185e-03, rtol=1e-10)
    assert (curve.degrees_of_freedom, curve.hysteresis_percent) == (37, None)  # it rises twice


@pytest.mark.parametrize(
    ("way", "intercept", "slope", "slope_sd"),
    [
        ("ascending", 5.3471302621121595, 743526.1166582982, 803.5192489770867),
        ("descending", -0.6655473751116006, 742182.4022503785, 2047.687587538028),
    ],
)
def test_published_slopes_of_the_unh_core_load_cell(samples, way, intercept, slope, slope_sd):
    path = samples / f"calibration/load_cell_{way}.csv"
    curve = fitted(path, "mean_volts_per_volt", "mean_force_newtons")
    found = [*curve.coefficients, curve.coefficient_sd[1]]
    np.testing.assert_allclose(found, [intercept, slope, slope_sd], rtol=1e-9)
    assert curve.hysteresis_percent is None


@pytest.mark.parametrize("degree", [1, 2, 3])
def test_coefficients_and_covariance_agree_with_numpy(degree):
    rng = np.random.default_rng(degree)
    loads = rng.uniform(-2, 9, 25)
    readings = 3 + 2 * loads + 0.1 * loads**2 + rng.normal(0, 0.1, 25)
    curve = fit_curve(loads, readings, degree)
    coefficients, covariance = np.polyfit(loads, readings, degree, cov=True)
    np.testing.assert_allclose(curve.coefficients, coefficients[::-1], rtol=1e-9)
    np.testing.assert_allclose(curve.covariance, covariance[::-1, ::-1], rtol=1e-8)


def test_a_quintic_over_millions_keeps_its_digits():
    truth = [2, 1e-6, 1e-13, 1e-20, 1e-27, 1e-34]
    loads = np.linspace(0, 3e6, 21)
    curve = fit_curve(loads, np.polyval(truth[::-1], loads), 5)
    np.testing.assert_allclose(curve.coefficients, truth, rtol=1e-8)


@pytest.mark.parametrize("degree", [1, 2])
def test_hysteresis_and_non_linearity_are_told_apart(degree):
    arch = UP_AND_DOWN * (100 - UP_AND_DOWN) / 2500  # 0, 0.75, 1, 0.75, 0: its mean is 0.5
    curve = fit_curve(UP_AND_DOWN, 2 * (UP_AND_DOWN + 3 * arch + 0.2 * WAY * arch), degree)
    assert curve.hysteresis_percent == pytest.approx(0.4)
    assert curve.non_linearity_percent == pytest.approx(1.5)


def test_the_way_down_may_stop_at_other_loads():
    curve = fit_curve([0, 50, 100, 70, 30, 0], [0, 50, 100, 70.5, 30.8, 0.1])
    assert curve.hysteresis_percent == pytest.approx(0.8)


@pytest.mark.parametrize(
    ("loads", "ways"),
    [
        ([0, 50, 100, 50, 0, 50, 100, 50], "uuudduud"),
        ([0, 0, 50, 50, 100, 100, 50, 50, 0, 0], "uuuuuudddd"),
        ([100, 50, 0], "ddd"),
        ([0, 50, 100, 0], "uuuu"),
        ([0, 50, 100, 20, 50, 100], "uuuuuu"),
        ([0, 50.2, 50.1, 50, 99.5, 100, 50, 50.1, 0], "uuuuuuddd"),
    ],
)
def test_branches_follow_the_order_of_the_loads(loads, ways):
    assert "".join("ud"[int(down)] for down in on_down_branch(np.array(loads, float))) == ways


@given(st.lists(st.integers(-6, 6), min_size=3, max_size=12).filter(lambda x: len(set(x)) > 2))
def test_a_straight_line_in_any_order_has_no_loop_and_no_bow(loads):
    curve = fit_curve(loads, 5 - 2 * np.array(loads))
    assert curve.coefficients == pytest.approx([5, -2])
    assert (curve.hysteresis_percent or 0) + curve.non_linearity_percent < 1e-9


def test_two_points_claim_no_scatter():
    curve = fit_curve([0, 40], [1, 81])
    assert curve.coefficients == pytest.approx([1, 2])
    assert curve.residual_sd is curve.covariance is curve.non_linearity_percent is None


@pytest.mark.parametrize(
    ("loads", "readings", "degree", "cause"),
    [
        ([], [], 1, "2 different loads"),
        ([1, 1, 2, 2], [1, 2, 3, 4], 2, "3 different loads"),
        ([1, 2, 3], [1, np.nan, 3], 1, "reading 2 is nan"),
        ([1, np.inf, 3], [1, 2, 3], 1, "load 2 is inf"),
        ([1, 2, 3], [1, 2], 1, "3 loads and 2 readings"),
        ([1, 2, 3], [4, 4, 4], 1, "4 at every load"),
        ([1, 2, 3], [1, 2, 3], 0, "from 1 to 5"),
        ([1e6, 1e6 + 1, 1e6 + 2], [1, 2, 4], 2, "too close together"),
        ([1e99, 2e99], [1, 2], 1, "handier unit"),
    ],
)
def test_bad_points_are_refused(loads, readings, degree, cause):
    with pytest.raises(InputError, match=cause):
        fit_curve(loads, readings, degree)
