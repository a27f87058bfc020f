import numpy as np
import pytest
from scipy import signal

from analysis.errors import InputError
from analysis.records import Channel
from analysis.signals import Conditioning, SensorResonance, condition
from tests.analysis.signals.synthetic import channel_of, half_sines, times_of

TIMES_S = times_of(1, 10e3)
PULSES = half_sines(TIMES_S, [0.2, 0.5, 0.8], 10, 0.01)


def sine(frequency_hz, times_s=TIMES_S):
    return np.sin(2 * np.pi * frequency_hz * times_s + 1)


def conditioned(values, rate_hz=10e3, **settings):
    return condition(channel_of(values, rate_hz), Conditioning(**settings))[0].values


def test_nothing_by_default():
    channel = channel_of(PULSES)
    assert condition(channel, Conditioning()) == (channel, ())


def test_window_keeps_the_times():
    cut, notes = condition(channel_of(TIMES_S, 10e3), Conditioning(start_s=0.3, end_s=0.7))
    assert cut.times_s() == pytest.approx(cut.values)
    assert (len(cut.values), notes) == (4001, ("Only the time from 0.3 to 0.7 s is used.",))


def test_baseline_and_drift():
    assert conditioned(PULSES + 7, remove="baseline") == pytest.approx(PULSES, abs=1e-9)
    drift = 7 + 5 * TIMES_S - 8 * TIMES_S**2
    assert conditioned(PULSES + drift, remove="drift") == pytest.approx(PULSES, abs=0.01)


@pytest.mark.parametrize("frequency_hz", [50, 100, 150])
def test_butterworth_gain_with_no_delay(frequency_hz):
    wave = sine(frequency_hz)
    gain = 1 / (1 + (np.tan(np.pi * frequency_hz / 10e3) / np.tan(np.pi / 100)) ** 8)
    for setting, share in (("low_pass_hz", gain), ("high_pass_hz", 1 - gain)):
        filtered = conditioned(wave, **{setting: 100})
        assert filtered[2000:-2000] == pytest.approx(share * wave[2000:-2000], abs=1e-6)


@pytest.mark.parametrize(("mains_hz", "actual_hz", "left"), [(50, 50, 0.01), (60, 60.1, 0.04)])
def test_notch_works_up_to_the_ends(mains_hz, actual_hz, left):
    wanted = 3 + 0.2 * sine(700)
    values = wanted + sine(actual_hz) + 0.3 * sine(3 * actual_hz)
    cleaned = conditioned(values, mains_hz=mains_hz, mains_harmonics=3)
    assert np.abs(cleaned - wanted).max() < left


def test_sensor_correction_recovers_the_blow():
    fine_s, rate = times_of(0.004, 2.5e6), 2 * np.pi * 10e3
    force = half_sines(fine_s, [1e-3], 100, 186e-6)
    read = signal.lsim(([rate**2], [1, 0.04 * rate, rate**2]), force, fine_s)[1][::10]
    assert read.max() == pytest.approx(130, abs=1)
    wanted = Conditioning(sensor=SensorResonance(10e3, 0.02))
    restored, notes = condition(channel_of(read, 250e3), wanted)
    assert restored.values.max() == pytest.approx(100, rel=0.01)
    assert np.abs(restored.values[350:-50]).max() < 1
    assert "Valid from 0 to 30000 Hz" in notes[0]


def test_uneven_times_are_resampled_openly_and_gaps_stay():
    times_s = TIMES_S + np.random.default_rng(0).uniform(-2e-5, 2e-5, len(TIMES_S))
    times_s = times_s[np.abs(times_s - 0.5) > 0.005]
    uneven = Channel("a", sine(5, times_s), uneven_times_s=times_s)
    even, notes = condition(uneven, Conditioning(low_pass_hz=500))
    assert "resampled" in notes[0]
    missing = np.isnan(even.values)
    assert even.times_s()[missing][[0, -1]] == pytest.approx([0.495, 0.505], abs=2e-4)
    assert even.values[~missing] == pytest.approx(sine(5, even.times_s()[~missing]), abs=0.005)


@pytest.mark.parametrize(
    ("settings", "cause"),
    [
        ({"start_s": 2, "end_s": 1}, "end after"),
        ({"start_s": 2}, "runs from 0 to 0.9999"),
        ({"low_pass_hz": 5000}, "half the sampling rate"),
        ({"low_pass_hz": float("nan")}, "above 0"),
        ({"high_pass_hz": 0.01}, "at least 100 s"),
        ({"low_pass_hz": 10, "high_pass_hz": 20}, "nothing is left"),
        ({"low_pass_hz": 10, "end_s": 2e-4}, "3 samples"),
        ({"order": 0}, "order"),
        ({"mains_hz": 5}, "mains"),
        ({"remove": "noise"}, "'baseline' or 'drift'"),
        ({"sensor": SensorResonance(1000, 0.02, 4500)}, "roll-off"),
    ],
)
def test_bad_settings(settings, cause):
    with pytest.raises(InputError, match=cause):
        conditioned(PULSES, **settings)
