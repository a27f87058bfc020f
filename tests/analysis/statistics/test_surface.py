import json

import numpy as np
import pytest
from scipy import optimize, stats

from analysis import InputError
from analysis.statistics import central_composite, fit_surface
from analysis.statistics.surface_views import surface_plots, surface_tables

CODING = {"a": (10, 2), "b": (-1, 0.5)}
UNCODED = dict.fromkeys("abc", (0, 1))
A, B = (central_composite(2) * [2, 0.5] + [10, -1]).T
NOISE = np.random.default_rng(0).normal(0, 0.3, len(A))


def quadratic(factors, c, ca, cb, cab, caa, cbb):
    a, b = factors
    return c + ca * a + cb * b + cab * a * b + caa * a**2 + cbb * b**2


def fitted(responses):
    return fit_surface({"a": A, "b": B}, responses, CODING)


def shows(surface):
    """Everything that a report would say."""
    json.dumps(surface.to_json(), allow_nan=False)
    assert surface_plots(surface, "y")
    return str(surface_tables(surface, "y"))


@pytest.mark.parametrize("units", ["coded", "natural"])
def test_coefficients_agree_with_an_iterative_fit(units):
    y = quadratic((A, B), 5, 1, -2, 0.7, -0.3, 0.1) + NOISE
    factors = (A, B) if units == "natural" else ((A - 10) / 2, (B + 1) / 0.5)
    values, covariance = optimize.curve_fit(quadratic, factors, y)
    sd = np.sqrt(np.diag(covariance))
    p_values = 2 * stats.t.sf(np.abs(values / sd), 7)
    found = [(c.value, c.sd, c.half_width, c.p_value) for c in getattr(fitted(y).full, units)]
    expected = np.column_stack([values, sd, stats.t.ppf(0.975, 7) * sd, p_values])
    np.testing.assert_allclose(found, expected, rtol=1e-3)


def test_lack_of_fit_agrees_with_an_analysis_of_variance():
    x = np.repeat([-2.0, -1, 0, 1, 2], 3)
    y = x**3 + np.random.default_rng(1).normal(0, 0.5, 15)
    surface = fit_surface({"a": x}, y, UNCODED)
    groups = y.reshape(5, 3)
    curve = np.polyval(np.polyfit(x, y, 2), x)
    ratio = 3 * np.sum((groups.mean(1) - curve[::3]) ** 2) / 2 / groups.var(1, ddof=1).mean()
    lack = surface.full.lack_of_fit
    assert (lack.f_ratio, lack.p_value) == pytest.approx((ratio, stats.f.sf(ratio, 2, 10)))
    assert (lack.degrees_of_freedom, lack.pure_error_degrees_of_freedom) == (2, 10)
    assert lack.f_limit == pytest.approx(4.10, abs=0.005)  # as in tables of F
    assert surface.full.r_squared == pytest.approx(np.corrcoef(curve, y)[0, 1] ** 2)
    assert "misses the runs by more than" in shows(surface)


def test_intervals_cover_and_tests_raise_false_alarms_at_their_stated_rates():
    rng = np.random.default_rng(2)
    truth = (5, 9, -20, 7, -3, 30)
    covered = alarms = 0
    for _ in range(150):
        model = fitted(quadratic((A, B), *truth) + rng.normal(0, 1, len(A))).full
        mean, half_width = model.predict({"a": 12, "b": -1.3})
        covered += abs(mean - quadratic((12, -1.3), *truth)) <= half_width
        alarms += model.lack_of_fit.significant
    assert 135 <= covered < 150  # 142.5, within three binomial SD
    assert 0 < alarms <= 15


def test_the_reduced_model_keeps_a_factor_that_its_square_needs():
    y = 3 * (A - 10) ** 2
    y[-2:] += [0.3, -0.3]  # scatter at the centre, which moves no coefficient
    reduced = fitted(y).reduced
    assert reduced.terms == ((), ("a",), ("a", "a"))
    assert [c.value for c in reduced.natural] == pytest.approx(np.polyfit(A, y, 2)[::-1])


@pytest.mark.parametrize(
    ("caa", "cbb", "a", "kind", "inside"),
    [(-1, -4, 11, "maximum", True), (1, 4, 20, "minimum", False), (1, -4, 9, "saddle", True)],
)
def test_the_stationary_point(caa, cbb, a, kind, inside):
    surface = fitted(7 + quadratic((A - a, B + 0.8), 0, 0, 0, 0.5, caa, cbb))
    point = surface.stationary
    assert (point.kind, point.inside) == (kind, inside)
    assert (*point.factors.values(), point.response) == pytest.approx((a, -0.8, 7))
    assert (kind in shows(surface)) == inside


@pytest.mark.parametrize("responses", [2 * A + B, np.full(len(A), 0.1), np.zeros(len(A))])
def test_an_exact_plane_has_no_significance_and_no_stationary_point(responses):
    surface = fitted(responses)
    assert {c.significant for c in surface.full.coded} == {None}
    assert surface.stationary is surface.reduced is surface.full.lack_of_fit is None
    assert "meets every run exactly" in shows(surface)


@pytest.mark.parametrize(
    ("a", "b", "dropped", "note"),
    [
        ([0, 0, 0, 1, 1, 1], [0, 1, 2] * 2, ["aa"], "no setting was repeated"),
        ([1, 1, -1, -1], [1, -1] * 2, ["aa", "bb"], "as many terms as runs"),
        ([1, 1, -1, -1] * 2, [1, -1] * 4, ["aa", "bb"], "needs three levels"),
        ([1, 1, -1, -1, 0, 0], [1, -1, 1, -1, 0, 0], ["aa", "bb"], "cannot tell it from b^2"),
        ([-1, 1, 0, 0, 0, 0], [0, 0, -1, 1, 0, 0], ["ab"], "a · b is left out"),
        ([0, 1, 2, 3], [5] * 4, ["b"], "b has one level"),
    ],
)
def test_terms_that_the_runs_cannot_estimate_are_dropped_and_named(a, b, dropped, note):
    surface = fit_surface({"a": a, "b": b}, NOISE[: len(a)], UNCODED)
    assert ["".join(term) for term in surface.dropped] == dropped
    assert note in shows(surface)


@pytest.mark.parametrize(
    ("factors", "coding", "cause"),
    [
        ({"a": [1, 2, 3], "b": [2, 4, 6]}, UNCODED, "a and b change together"),
        ({"a": [1, 1, 1]}, UNCODED, "no factor changes"),
        ({"a": [1, 2]}, UNCODED, "each of the 3 responses"),
        ({"a": [1, 2, np.nan]}, UNCODED, "finite value"),
        ({"a": ["x", "y", "z"]}, UNCODED, "needs numbers"),
        ({"a": [1, 2, 3]}, {}, "no coding"),
        ({"a": [1, 2, 3]}, {"a": (2, 0)}, "step above 0"),
    ],
)
def test_bad_runs_are_refused(factors, coding, cause):
    with pytest.raises(InputError, match=cause):
        fit_surface(factors, [1, 2, 4], coding)
