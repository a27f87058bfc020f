import numpy as np
import pytest

from analysis.errors import InputError
from analysis.records import Channel
from analysis.signals import find_impacts, needle_statistics, time_base_from_marker
from tests.analysis.signals.synthetic import channel_of, half_sines, times_of


def test_even_time_base_from_noisy_mains_with_a_dropout():
    times_s = times_of(1, 7300)
    values = np.sin(2 * np.pi * 50 * times_s)
    values += np.random.default_rng(0).normal(0, 0.02, len(values))
    values[np.abs(times_s - 0.5) <= 0.035] = -1
    base = time_base_from_marker(Channel("mains", values))
    assert base.applied_to(Channel("force", values)).dt_s == pytest.approx(1 / 7300, rel=1e-4)


def test_time_base_of_a_film_that_speeds_up():
    position = np.linspace(0, 1, 10_000)
    times_s = position - 0.1 * position**2
    base = time_base_from_marker(Channel("mains", np.cos(2 * np.pi * 60 * times_s)), 60)
    assert base.dt_s is None
    assert base.times_s == pytest.approx(times_s, abs=2e-4)
    with pytest.raises(InputError, match="sampled together"):
        base.applied_to(Channel("force", np.zeros(5)))


def test_channels_that_are_no_markers():
    with pytest.raises(InputError, match="0 marks"):
        time_base_from_marker(Channel("a", np.ones(100)))
    with pytest.raises(InputError, match="no regular marks"):
        time_base_from_marker(Channel("a", np.random.default_rng(0).normal(size=5000)))


def cylinder(index_lead):
    """Five turns and a bit of 120 needles, at a speed that swings by 10 % in each turn."""
    rng = np.random.default_rng(0)
    times_s = times_of(0.8, 100e3)
    pitches = times_s / 1.25e-3 + 2 * np.sin(2 * np.pi * times_s / 0.13) - 17.3
    slots = np.arange(-15, 615)
    by_needle = 80 + rng.uniform(-2, 2, 120)
    by_needle[[0, 6, 41, 99]] = 80, 120, 50, 0
    peaks = by_needle[slots % 120] * rng.normal(1, 0.01, len(slots))
    force = half_sines(times_s, np.interp(slots, pitches, times_s) - 1e-4, peaks, 2e-4)
    impacts = find_impacts(channel_of(force + rng.normal(0, 0.2, len(force)), 100e3))
    return impacts, channel_of((pitches + index_lead) % 120 < 3, 100e3), by_needle


@pytest.mark.parametrize("index_lead", [0.05, 0.5, 0.95])
def test_needles_that_stand_out(index_lead):
    impacts, index, by_needle = cylinder(index_lead)
    found = needle_statistics(impacts, index)
    assert (found.revolutions, found.skipped_revolutions) == (5, 0)
    assert (found.high, found.low, found.missing) == ((7,), (42,), (100,))
    assert [each.mean or 0 for each in found.needles] == pytest.approx(by_needle, rel=0.02)


def test_wrong_needle_count_or_index():
    impacts, index, _ = cylinder(0.5)
    with pytest.raises(InputError, match="holds 120 needle pitches, not 1224"):
        needle_statistics(impacts, index, 1224)
    with pytest.raises(InputError, match="rises 0 time"):
        needle_statistics(impacts, channel_of(np.zeros(100)))
