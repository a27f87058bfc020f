import numpy as np
import pytest
from scipy import signal

from analysis.errors import InputError
from analysis.signals import fit_modes

DT_S = 5e-5
TIMES_S = np.arange(4000) * DT_S


def ringing(rng, frequencies_hz, damping_ratio, channels=3, times_s=TIMES_S):
    rates = 2 * np.pi * np.array(frequencies_hz)[:, None]
    decay = np.exp(-damping_ratio / np.sqrt(1 - damping_ratio**2) * rates * times_s)
    shape = (channels, len(frequencies_hz), 1)
    waves = rng.uniform(1, 30, shape) * decay * np.cos(rates * times_s + rng.uniform(0, 7, shape))
    return waves.sum(axis=1) + 20 + 30 * times_s + rng.normal(0, 0.05, (channels, len(times_s)))


@pytest.mark.parametrize("damping_ratio", [0, 0.02, 0.08])
@pytest.mark.parametrize("frequencies_hz", [(51, 80), (51, 75, 217), (51, 56), (30, 4000)])
def test_frequencies_and_decrements(frequencies_hz, damping_ratio):
    rng = np.random.default_rng(0)
    decrement = 2 * np.pi * damping_ratio / np.sqrt(1 - damping_ratio**2)
    for channels in (2, 3):
        modes = fit_modes(ringing(rng, frequencies_hz, damping_ratio, channels), DT_S, 3)
        assert [mode.frequency_hz for mode in modes] == pytest.approx(frequencies_hz, rel=2e-3)
        assert all(mode.log_decrement == pytest.approx(decrement, abs=0.01) for mode in modes)


def test_the_strongest_are_kept_and_a_curved_trend_is_no_mode():
    values = 40 * np.exp(-8 * TIMES_S) + sum(
        size * np.sin(2 * np.pi * f * TIMES_S) for f, size in ((51, 9), (80, 1), (217, 5))
    )
    modes = fit_modes(values, DT_S, 2)
    assert [mode.frequency_hz for mode in modes] == pytest.approx([51, 217], rel=1e-3)
    assert [mode.amplitude for mode in modes] == pytest.approx([9, 5], rel=0.01)


def test_equal_neighbours_are_not_taken_for_noise():
    frequencies_hz = [51, 75, 98, 120]
    values = sum(np.cos(2 * np.pi * f * TIMES_S) for f in frequencies_hz)
    modes = fit_modes(values, DT_S, 4)
    assert [mode.frequency_hz for mode in modes] == pytest.approx(frequencies_hz, rel=1e-4)


def test_frequency_interval_covers_the_truth():
    rng = np.random.default_rng(0)
    covered = 0
    for _ in range(1000):
        (mode,) = fit_modes(ringing(rng, [51], 0.02, 2, np.arange(200) * 1e-3), 1e-3, 1)
        covered += abs(mode.frequency_hz - 51) <= mode.frequency_u_hz
    assert 930 <= covered <= 970


def test_noise_alone_has_no_modes():
    for noise in np.random.default_rng(0).normal(size=(10, 2, 4000)):
        assert fit_modes(noise, DT_S, 3) == []
        assert fit_modes(signal.lfilter(*signal.butter(2, 0.1), noise), DT_S, 3) == []
    assert fit_modes([np.ones(100), np.arange(100)], DT_S, 3) == []


def test_bad_input():
    with pytest.raises(InputError, match="missing"):
        fit_modes([[1, np.nan]], DT_S, 1)
    with pytest.raises(InputError, match="interval"):
        fit_modes([[1, 2]], np.nan, 1)
