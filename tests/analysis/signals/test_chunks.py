"""No measure depends on where a record is cut into chunks."""

import tracemalloc
from dataclasses import astuple
from functools import cache
from unittest.mock import patch

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from numpy.testing import assert_allclose
from scipy import signal

from analysis import streams
from analysis.signals import (
    Conditioning,
    channel_flags,
    condition,
    find_impacts,
    measure_transient,
    survey_channel,
)
from analysis.streams import LazyValues, Stream, loaded, with_values
from tests.analysis.signals.synthetic import channel_of, half_sines, needle_train, times_of

WHOLE = 10**9


def streamed(channel):
    return with_values(channel, LazyValues(len(channel.values), lambda a, b: channel.values[a:b]))


def cut(chunk, long=streams.LONG):
    return patch.multiple(streams, CHUNK=chunk, LONG=long)


@cache
def record(kind):
    rng = np.random.default_rng(0)
    if kind == "ringing":
        since_s = np.maximum(times_of(0.2, 50e3)[:, None] - [0.02, 0.11], 0)
        waves = np.exp(-150 * since_s) * sum(np.sin(2 * np.pi * f * since_s) for f in (700, 790))
        return channel_of(waves.sum(axis=1) + rng.normal(0, 0.002, len(waves)), 50e3)
    if kind == "start":
        since_s = np.maximum(times_of(10, 1000) - 2, 0)
        rise = 1 - np.exp(-3 * since_s) * np.cos(9 * since_s)
        return channel_of(20 * rise + rng.normal(0, 0.2, len(rise)))
    channel, _ = needle_train(rng, 25, 2e-4, 1.5e-3, noise=0.01, drift=0.2, ringing=0.2)
    if kind == "damaged":
        channel.values[[700, 4100]] += 40
        channel.values[2080:2500] = channel.values[:3] = channel.values[-2:] = np.nan
        np.minimum(channel.values, 95, out=channel.values)
    return channel


def measures(channel):
    impacts, step = find_impacts(channel), measure_transient(channel)
    numbers = [impacts.baseline, impacts.threshold, *(astuple(step)[1:] if step else ())]
    numbers += [x for blow in impacts.events for x in astuple(blow)]
    return np.array(numbers, float), channel_flags(channel)


@cache
def whole_measures(kind, long):
    with cut(WHOLE, long):
        return measures(record(kind))


@pytest.mark.parametrize("kind", ["needles", "damaged", "ringing", "start"])
@settings(max_examples=12)
@given(chunk=st.integers(30, 3000), long=st.sampled_from([4096, WHOLE]))
def test_chunks_give_the_measures_of_the_whole(kind, chunk, long):
    expected, expected_flags = whole_measures(kind, long)
    with cut(chunk, long):
        numbers, flags = measures(streamed(record(kind)))
    assert len(numbers) > 10
    assert_allclose(numbers, expected, rtol=1e-10)
    assert flags == expected_flags


def test_a_chunk_may_end_on_any_sample_of_a_blow():
    values = half_sines(times_of(4e-3, 250e3), [2e-3], 80, 1e-4, ringing=0.2)
    channel = channel_of(values + np.random.default_rng(0).normal(0, 0.2, len(values)), 250e3)
    (blow,) = find_impacts(channel).events
    assert blow.peak == pytest.approx(80, rel=0.01)
    for edge in range(495, round(blow.settled_s * 250e3) + 5):
        with cut(edge):
            assert find_impacts(streamed(channel)).events == (blow,)


@settings(max_examples=20)
@given(chunk=st.integers(50, 5000), corner_hz=st.floats(2e3, 1e5), order=st.integers(1, 8))
def test_chunks_are_filtered_as_scipy_filters_the_whole(chunk, corner_hz, order):
    channel = record("needles")
    sections = signal.butter(order, corner_hz, fs=250e3, output="sos")
    padding = int(np.ceil(order / (corner_hz * channel.dt_s)))
    with cut(chunk, 1000):
        filtered, _ = condition(streamed(channel), Conditioning(low_pass_hz=corner_hz, order=order))
        assert isinstance(filtered, Stream)
        values = loaded(filtered).values
    assert_allclose(values, signal.sosfiltfilt(sections, channel.values, padlen=padding), atol=1e-8)


@settings(max_examples=8)
@given(chunk=st.integers(200, 20_000))
def test_every_step_of_conditioning_streams(chunk):
    values = np.random.default_rng(0).normal(size=60_000) + np.linspace(0, 5, 60_000)
    values[30_000:30_700] = np.nan
    wanted = Conditioning(1, 58, "drift", 200, 5, mains_hz=50, mains_harmonics=2)
    with cut(WHOLE, 4096):
        expected, expected_notes = condition(channel_of(values), wanted)
    with cut(chunk, 4096):
        result, notes = condition(streamed(channel_of(values)), wanted)
        assert isinstance(result, Stream)
        assert_allclose(loaded(result).values, expected.values, atol=1e-9)
    assert (notes, result.start_s) == (expected_notes, 1)


@pytest.mark.parametrize("spoilt", [{"noise": 0.05}, {"noise": 0.02, "hum": 0.2, "drift": 0.5}])
def test_long_needle_trains(spoilt):
    channel, peaks = needle_train(np.random.default_rng(0), 5000, 2e-4, 1.05e-3, **spoilt)
    assert streams.is_long(channel.values)
    found = find_impacts(streamed(channel))
    assert len(found.events) == 5000
    assert found.magnitudes.mean() == pytest.approx(peaks.mean(), rel=0.02)


def test_a_few_blows_in_a_long_record_set_the_threshold():
    times_s = times_of(6, 250e3)
    values = half_sines(times_s, np.arange(1, 5999) * 1e-3, 0.3, 2e-4)
    values += half_sines(times_s, [1.2345, 4.3215], 80, 2e-4)
    assert find_impacts(channel_of(values, 250e3)).magnitudes == pytest.approx([80, 80], rel=0.01)


def test_a_start_in_a_long_record_is_timed_to_the_sample():
    ramp = np.clip((times_of(8, 250e3) - 1.00001) / 2e-3, 0, 1)
    step = measure_transient(streamed(channel_of(30 * ramp, 250e3)))
    assert (step.onset_s, step.transition_s) == pytest.approx((1.00001, 2e-3), abs=4e-6)


@pytest.mark.parametrize("kind", ["needles", "start"])
def test_memory_does_not_follow_the_length(kind):
    def peak_bytes(count):
        def read(start, stop):
            at = np.arange(start, stop)
            level = at > count // 4 if kind == "start" else at % 20_000 // 40 == 100
            return 80 * level + np.sin(at**2.0)

        tracemalloc.start()
        with cut(2**14, 2**16):
            survey = survey_channel(Stream("a", LazyValues(count, read), dt_s=1e-3))
        peak = tracemalloc.get_traced_memory()[1]
        tracemalloc.stop()
        assert survey.transient or len(survey.impacts.events) == count // 20_000
        return peak

    survey_channel(record(kind))  # imports and compiles
    assert peak_bytes(1_200_000) < 1.1 * peak_bytes(400_000)
