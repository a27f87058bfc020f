import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import signal, stats

from analysis.errors import InputError
from analysis.statistics import check_normality, correlated_mean, find_outliers, summarize


def normal_scores(n):
    return stats.norm.ppf((np.arange(n) + 0.5) / n)


def test_outliers_do_not_hide_each_other():
    assert find_outliers([6.0, 6.1, *normal_scores(40), -1e12, 6.2]) == (0, 1, 42, 43)


@pytest.mark.parametrize(("score", "found"), [(2.28, ()), (2.30, (9,))])
def test_one_outlier_in_ten_at_the_tabled_grubbs_limit_of_2_290(score, found):
    others = stats.zscore(normal_scores(9), ddof=1)
    # The value whose distance from the mean of all ten is `score` of their deviations.
    suspect = np.sqrt(8 * score**2 / (0.81 * 9 - 0.9 * score**2))
    assert find_outliers([*others, suspect]) == found


def test_clean_series_raise_an_alarm_once_in_twenty():
    series = np.random.default_rng(0).normal(size=(1000, 50))
    assert 30 <= sum(bool(find_outliers(each)) for each in series) <= 70


@given(st.lists(st.integers(-1000, 1000), max_size=60))
def test_outliers_are_the_extremes(values):
    found = find_outliers(values)
    kept = np.delete(values, found) if found else values
    assert len(found) <= max(1, len(values) // 10)
    assert not any(min(kept) < values[at] < max(kept) for at in found)


@pytest.mark.parametrize("n", [50, 8000])
def test_normality(n):
    assert check_normality(normal_scores(n)).plausible
    assert not check_normality(np.exp(normal_scores(n))).plausible


def test_series_that_cannot_be_checked():
    with pytest.raises(InputError, match="equal"):
        check_normality([3, 3, 3])
    with pytest.raises(InputError, match="at least 10"):
        correlated_mean([1, 2, 3])


@pytest.mark.parametrize("correlation", [-0.4, 0.0, 0.5, 0.9])
def test_interval_of_correlated_blows_covers_the_truth(correlation):
    shocks = np.random.default_rng(0).normal(size=(1000, 700))
    series = signal.lfilter([1], [1, -correlation], shocks)[:, 200:]
    results = [correlated_mean(each) for each in series]
    assert 930 <= sum(abs(each.mean) <= each.half_width for each in results) <= 970
    lag1 = np.mean([each.lag1_correlation for each in results])
    assert lag1 == pytest.approx(correlation, abs=0.02)


def test_repeating_each_reading_adds_no_knowledge():
    readings = np.random.default_rng(0).normal(size=2000)
    repeated = correlated_mean(np.repeat(readings, 10))
    assert repeated.half_width == pytest.approx(summarize(readings).half_width, rel=0.15)
    assert repeated.effective_n == pytest.approx(2000, rel=0.3)
