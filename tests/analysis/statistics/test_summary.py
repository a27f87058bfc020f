import math
import re
import statistics

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

from analysis.errors import InputError
from analysis.statistics import (
    expand_counts,
    ratio_of_means,
    repeats_needed,
    summarize,
    welch_test,
)

# Trace heights in mm: Pleshko, Kovalov, Rubanka (KNUTD, 2022), tables 3.3 and 3.4.
STOCK = expand_counts(
    [17.5, 18, 18.5, 19, 19.5, 20, 20.5, 21, 21.5, 22, 22.5], [1, 2, 1, 2, 2, 3, 2, 2, 1, 3, 1]
)
SLOTTED = expand_counts(
    [8.5, 8.7, 9, 9.3, 9.5, 9.7, 10, 10.2, 10.5, 10.7], [2, 2, 1, 2, 3, 2, 3, 2, 2, 1]
)


def test_published_series():
    stock, slotted = summarize(STOCK, 2), summarize(SLOTTED, 2)
    assert (stock.n, stock.mean, stock.half_width) == pytest.approx((20, 20.1, 0.742), abs=5e-4)
    assert (slotted.mean, slotted.half_width) == pytest.approx((9.6, 0.340), abs=5e-4)
    assert ratio_of_means(stock, slotted).value == pytest.approx(2.09, abs=5e-3)


def test_ten_readings_take_their_own_student_factor():
    wear_um = [34, 35, 35, 36, 37, 37, 38, 40, 41, 42]
    assert summarize(wear_um, 2).half_width == pytest.approx(2.01, abs=5e-3)


@pytest.mark.parametrize("name", ["Lew", "Michelso", "NumAcc1", "NumAcc2", "NumAcc4", "PiDigits"])
def test_nist_certified_values(samples, name):
    lines = (samples / "nist" / f"{name}.dat").read_text(encoding="ascii").splitlines()
    header = "\n".join(lines[:60])
    mean, sd = (float(re.search(rf"\b{key}:\s+(\S+)", header)[1]) for key in ("ybar", "s"))
    n = int(re.search(r"Number of Observations:\s+(\d+)", header)[1])
    summary = summarize([float(word) for word in " ".join(lines).split()[-n:]])
    assert summary.mean == pytest.approx(mean, rel=1e-13)
    assert summary.sd == pytest.approx(sd, rel=1e-8)


def test_small_scatter_on_a_large_mean():
    summary = summarize([1e7 + 0.2] + [1e7 + 0.1, 1e7 + 0.3] * 500)
    assert summary.mean == pytest.approx(1e7 + 0.2, rel=1e-13)
    assert summary.sd == pytest.approx(0.1, rel=1e-8)


@given(st.lists(st.floats(-1e6, 1e6), min_size=2, max_size=40))
def test_agrees_with_exact_arithmetic(values):
    summary = summarize(values)
    assert summary.mean == pytest.approx(statistics.mean(values), abs=1e-9)
    assert summary.sd == pytest.approx(statistics.stdev(values), rel=1e-9, abs=1e-9)


@pytest.mark.parametrize(("n", "error_percent"), [(3, 0), (20, 0), (20, 6)])
def test_interval_covers_the_truth(n, error_percent):
    rng = np.random.default_rng(0)
    covered = 0
    for _ in range(1000):
        gain = rng.normal(1, error_percent / 300)
        summary = summarize(gain * rng.normal(20, 1.5, n), error_percent)
        covered += abs(summary.mean - 20) <= summary.half_width
    assert 930 <= covered <= 970


@pytest.mark.parametrize("error_percent", [0, 6])
def test_ratio_interval_covers_the_truth(error_percent):
    rng = np.random.default_rng(0)
    covered = 0
    for _ in range(1000):
        gains = rng.normal(1, error_percent / 300, 2)
        top = summarize(gains[0] * rng.normal(20, 1, 15), error_percent)
        bottom = summarize(gains[1] * rng.normal(10, 2, 6), error_percent)
        ratio = ratio_of_means(top, bottom)
        covered += ratio.low <= 2 <= ratio.high
    assert 930 <= covered <= 970


def test_ratio_to_an_exact_number_is_the_student_interval():
    ratio = ratio_of_means(summarize(STOCK), summarize([-2, -2]))
    expected = stats.ttest_1samp(STOCK / -2, 0).confidence_interval()
    assert (ratio.low, ratio.high) == pytest.approx(tuple(expected))


def test_ratio_is_unbounded_when_the_divisor_may_be_zero():
    ratio = ratio_of_means(summarize([4, 6]), summarize([-1, 2, 2]))
    assert (ratio.value, ratio.low, ratio.high) == (5, None, None)


def test_welch_agrees_with_scipy():
    first, second = STOCK[:9], SLOTTED * 2
    peer = stats.ttest_ind(first, second, equal_var=False)
    ours = welch_test(summarize(first), summarize(second))
    assert (ours.t, ours.degrees_of_freedom, ours.p_value) == pytest.approx(
        (peer.statistic, peer.df, peer.pvalue)
    )
    assert ours.difference + ours.half_width == pytest.approx(peer.confidence_interval().high)


def test_repeats_needed():
    # Mean 10, sd 1, wanted +/- 0.5: 2.120/sqrt(17) = 0.514 and 2.110/sqrt(18) = 0.497.
    assert repeats_needed(summarize([9, 10, 11]), 5) == 18


@pytest.mark.parametrize(
    ("call", "cause"),
    [
        (lambda: summarize([1]), "at least 2"),
        (lambda: summarize([1, math.nan]), "reading 2 is nan"),
        (lambda: summarize([1, 1e300]), "reading 2"),
        (lambda: summarize(["a", "b"]), "must be a number"),
        (lambda: summarize([[1, 2], [3, 4]]), "one column"),
        (lambda: summarize([1, 2], -1), "instrument error"),
        (lambda: expand_counts([1, 2], [1, -1]), "count 2 is -1"),
        (lambda: expand_counts([1, 2], [1.5, 1]), "whole number"),
        (lambda: expand_counts([1, 2], [1, 1e12]), "limit"),
        (lambda: expand_counts([1, 2], [1]), "2 values but 1 counts"),
        (lambda: ratio_of_means(summarize([1, 2]), summarize([-1, 1])), "zero"),
        (lambda: welch_test(summarize([1, 1]), summarize([2, 2])), "scatter"),
        (lambda: repeats_needed(summarize(STOCK, 2), 1), "instrument error alone gives 1.31"),
        (lambda: repeats_needed(summarize(STOCK), 0), "above 0"),
    ],
)
def test_bad_input_names_its_cause(call, cause):
    with pytest.raises(InputError, match=cause):
        call()
