"""`knitrig stats`: its checks and tests."""

import re

import numpy as np
import pytest
from scipy import signal, stats


@pytest.fixture
def series(write):
    return lambda name, values: write(name, "F (N)\n" + "".join(f"{x}\n" for x in values))


def test_an_outlier_is_flagged_and_kept(knitrig, series):
    values = [10.1, 9.9, 10.0, 10.2, 19.0, 9.8, 10.1, 9.9, 10.0, 10.0]
    result = knitrig("stats", series("a.csv", values), "--json")
    assert (result.data["n"], result.data["mean"]) == pytest.approx((10, 10.9))
    assert result.data["outliers"] == [{"number": 5, "value": 19.0}]
    assert not result.data["normality"]["plausible"]
    assert "19 (no. 5)" in result.stderr


def test_welch_against_scipy(knitrig, series):
    rng = np.random.default_rng(0)
    a, b = rng.normal(10, 1, 12), rng.normal(11, 3, 20)
    welch = knitrig("stats", series("a.csv", a), "--versus", series("b.csv", b), "--json").data[
        "welch"
    ]
    known = stats.ttest_ind(a, b, equal_var=False)
    found = (welch["t"], welch["degrees_of_freedom"], welch["p_value"])
    assert found == pytest.approx((known.statistic, known.df, known.pvalue))


def test_repeats_for_a_precision(knitrig, series):
    # sd = 1 and the target is 0.5: t / sqrt(n) is 0.514 for 17 readings and 0.497 for 18.
    path = series("a.csv", [9, 11, 10])
    assert knitrig("stats", path, "--precision", 5, "--json").data["repeats_needed"] == 18
    refused = knitrig("stats", path, "--precision", 1, "--instrument-error", 5)
    assert (refused.exit_code, "instrument error alone" in refused.stderr) == (2, True)


def test_correlated_readings_widen_the_interval_unless_their_order_is_lost(knitrig, series):
    values = 50 + signal.lfilter([1], [1, -0.8], np.random.default_rng(0).normal(size=4000))
    data = knitrig("stats", series("a.csv", values), "--json").data
    # For a first-order process the interval grows by sqrt((1 + r) / (1 - r)) = 3.
    assert data["correlated"]["half_width"] / data["half_width"] == pytest.approx(3, rel=0.2)
    assert "correlated" in data["warnings"][0]
    ranked = knitrig("stats", series("b.csv", np.sort(values)), "--json").data
    assert (ranked["correlated"], ranked["warnings"]) == (None, [])


@pytest.mark.parametrize("name", ["Lew", "Michelso", "NumAcc1", "NumAcc2", "NumAcc4", "PiDigits"])
def test_nist_certified_values(knitrig, samples, name):
    path = samples / "nist" / f"{name}.dat"
    text = path.read_text(encoding="utf-8")
    mean, sd = (float(re.search(rf"\b{key}:\s+(-?[\d.]+)", text)[1]) for key in ("ybar", "s"))
    data = knitrig("stats", path, "--json").data
    assert data["mean"] == pytest.approx(mean, rel=1e-13, abs=0)
    assert data["sd"] == pytest.approx(sd, rel=1e-8, abs=0)
