from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import signal

from analysis.errors import InputError
from analysis.records import Channel
from analysis.signals import Conditioning, SensorResonance, channel_flags, condition, find_impacts
from tests.analysis.signals.synthetic import channel_of, half_sines, needle_train, times_of


@pytest.mark.parametrize("rate_hz", [200e3, 250e3])
@pytest.mark.parametrize(
    ("width_s", "period_s"), [(1e-4, 1.05e-3), (4.5e-4, 1.05e-3), (2e-4, 1.85e-3)]
)
@pytest.mark.parametrize(
    "spoilt",
    [
        {},
        {"noise": 0.05},
        {"hum": 0.2},
        {"drift": 1.5},
        {"ringing": 0.2},
        {"noise": 0.02, "hum": 0.1, "drift": 0.5, "ringing": 0.2},
    ],
    ids="+".join,
)
def test_needle_trains(rate_hz, width_s, period_s, spoilt):
    rng = np.random.default_rng(0)
    channel, peaks = needle_train(rng, 300, width_s, period_s, rate_hz, **spoilt)
    found = find_impacts(channel)
    assert len(found.events) == 300
    assert found.magnitudes.mean() == pytest.approx(peaks.mean(), rel=0.02)


@pytest.mark.parametrize("sign", [1, -1])
def test_measures_of_a_half_sine(sign):
    times_s, start_s, width_s = times_of(0.01, 250e3), 0.0040013, 2e-4
    values = 3 + half_sines(times_s, [start_s], sign * 80, width_s)
    found = find_impacts(channel_of(values, 250e3, start_s=5.0))
    (blow,) = found.events
    assert (found.baseline, blow.baseline) == pytest.approx((3, 3))
    assert blow.peak == pytest.approx(sign * 80, rel=1e-4)
    assert (blow.start_s, blow.time_s, blow.end_s) == pytest.approx(
        5 + start_s + np.array([0, 0.5, 1]) * width_s, abs=1e-6
    )
    assert blow.duration_s == pytest.approx(width_s, rel=0.01)
    rise_s = (np.arcsin(0.9) - np.arcsin(0.1)) / np.pi * width_s
    assert blow.rise_s == pytest.approx(rise_s, rel=0.01)
    assert blow.impulse == pytest.approx(sign * 80 * 2 * width_s / np.pi, rel=0.002)


def through_a_sensor(natural_hz, width_s, period_s):
    rng, rate = np.random.default_rng(0), 2 * np.pi * natural_hz
    force, peaks = needle_train(rng, 100, width_s, period_s, 1e6)
    sensor = signal.bilinear([rate**2], [1, 0.04 * rate, rate**2], 1e6)
    read = signal.lfilter(*sensor, force.values - 12)[::4]
    return channel_of(read + rng.normal(0, 0.3, len(read)), 250e3), peaks


@pytest.mark.parametrize("natural_hz", [20e3, 50e3])
@pytest.mark.parametrize(("width_s", "period_s"), [(106e-6, 1.05e-3), (186e-6, 1.63e-3)])
def test_needles_through_a_lightly_damped_sensor(natural_hz, width_s, period_s):
    assert len(find_impacts(through_a_sensor(natural_hz, width_s, period_s)[0]).events) == 100


@pytest.mark.parametrize(
    ("width_s", "period_s", "code"),
    [(106e-6, 1.05e-3, "no-rest"), (186e-6, 1.63e-3, "near-threshold")],
)
def test_blows_that_ring_into_each_other_are_flagged_until_corrected(width_s, period_s, code):
    channel, peaks = through_a_sensor(10e3, width_s, period_s)
    assert code in [flag.code for flag in channel_flags(channel)]
    found = find_impacts(condition(channel, Conditioning(sensor=SensorResonance(10e3, 0.02)))[0])
    assert len(found.events) == 100
    assert found.magnitudes.mean() == pytest.approx(peaks.mean(), rel=0.02)


def test_uneven_times():
    times_s = np.cumsum(np.random.default_rng(0).uniform(0.5e-3, 1.5e-3, 2000))
    values = half_sines(times_s, [0.5, 1.2], [10, -20], 0.1)
    events = find_impacts(Channel("a", values, uneven_times_s=times_s)).events
    assert [blow.time_s for blow in events] == pytest.approx([0.55, 1.25], abs=2e-3)
    assert [blow.impulse for blow in events] == pytest.approx([2 / np.pi, -4 / np.pi], rel=0.002)


@pytest.mark.parametrize("frequencies_hz", [(700,), (700, 790), (500, 1700, 4100), (22_000,)])
def test_a_long_ringing_is_one_blow(frequencies_hz):
    times_s = times_of(1, 50e3)
    values = np.random.default_rng(0).normal(0, 0.002, len(times_s))
    for start_s in (0.1, 0.6):
        since_s = np.maximum(times_s - start_s, 0)
        values += sum(
            np.exp(-80 * since_s) * np.sin(2 * np.pi * f * since_s) for f in frequencies_hz
        )
    events = find_impacts(channel_of(values, 50e3)).events
    assert [blow.time_s for blow in events] == pytest.approx([0.1, 0.6], abs=0.005)


def test_wide_flat_pulses_of_both_signs_among_spikes():
    levels = np.repeat([0, -2, 0, 1.5, 0, -1, 0], [1500, 3000, 1800, 3000, 1800, 3000, 900])
    values = np.convolve(levels, np.ones(50) / 50, "same")
    values += np.random.default_rng(0).normal(0.3, 0.02, len(values))
    values[100::701] += 1.0
    found = find_impacts(channel_of(values))
    assert found.baseline == pytest.approx(0.3, abs=0.005)
    assert [blow.peak for blow in found.events] == pytest.approx([-2, 1.5, -1], rel=0.02)
    assert [blow.duration_s for blow in found.events] == pytest.approx([3.05] * 3, rel=0.01)


def test_one_pulse_may_outlast_the_rest():
    values = np.repeat([5.0, 1.0, 5.0], [100, 800, 100])
    assert [blow.peak for blow in find_impacts(channel_of(values)).events] == pytest.approx([-4])


def test_weak_and_giant_blows_in_a_train():
    peaks = np.full(100, 50.0)
    peaks[[20, 60]] = 12, 400
    values = half_sines(times_of(0.11, 250e3), 1e-3 + np.arange(100) * 1.05e-3, peaks, 2e-4, 0.2)
    values += np.random.default_rng(0).normal(0, 0.1, len(values))
    assert find_impacts(channel_of(values, 250e3)).magnitudes == pytest.approx(peaks, rel=0.02)


@pytest.mark.parametrize("n", [30, 2000, 50_000])
def test_noise_alone_gives_none(n):
    rng = np.random.default_rng(0)
    ramp = np.linspace(0, 1, n)
    for _ in range(5):
        noise = rng.normal(size=n)
        for values in (
            noise,
            rng.uniform(size=n) + ramp,
            signal.lfilter(*signal.butter(4, 0.2), noise),
            np.round(0.25 * noise + 40 * ramp),
            noise + 20 * np.sin(np.arange(n) * 0.03),
            noise + 50 * (ramp > 0.3),
        ):
            assert find_impacts(channel_of(values)).events == ()


def test_blows_cut_by_a_gap_or_the_end_are_marked():
    values = half_sines(times_of(1, 1000), [0.1, 0.5, 0.96], 10, 0.05)
    values[520:523] = np.nan
    events = find_impacts(channel_of(values)).events
    assert [blow.complete for blow in events] == [True, False, False]


def test_given_threshold():
    channel = channel_of(half_sines(times_of(1, 1000), [0.1, 0.4, 0.7], [100, -30, 2], 0.05))
    assert [len(find_impacts(channel, each).events) for each in (1, None, 50, 200)] == [3, 2, 1, 0]
    with pytest.raises(InputError, match="threshold"):
        find_impacts(channel, -1)


@settings(max_examples=25)
@given(st.integers(-9, 9), st.sampled_from([1, -1]), st.floats(-1e3, 1e3))
def test_unit_sign_and_zero_do_not_matter(decades, sign, offset):
    channel, peaks = needle_train(np.random.default_rng(0), 20, 2e-4, 1.5e-3, noise=0.005)
    scale = sign * 10.0**decades
    events = find_impacts(replace(channel, values=(channel.values + offset) * scale)).events
    assert [blow.peak / scale for blow in events] == pytest.approx(peaks, rel=0.02)
