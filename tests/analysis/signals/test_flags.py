import numpy as np
import pytest

from analysis.records import Channel
from analysis.signals import channel_flags
from tests.analysis.signals.synthetic import channel_of, needle_train, times_of

TIMES_S = times_of(1, 10e3)
NOISE = np.random.default_rng(0).normal(0, 0.01, len(TIMES_S))


def codes(channel):
    return {flag.code: flag.blocking for flag in channel_flags(channel)}


def train(rate_hz=250e3, **spoilt):
    return needle_train(np.random.default_rng(0), 200, 2e-4, 1.5e-3, rate_hz, 0.003, **spoilt)[0]


@pytest.mark.parametrize(
    ("spoilt", "expected"),
    [
        ({}, {}),
        ({"hum": 0.02}, {"mains-hum": False}),
        ({"drift": 0.3}, {"drift": False}),
        ({"rate_hz": 30e3}, {"few-samples": False}),
    ],
)
def test_warnings(spoilt, expected):
    assert codes(train(**spoilt)) == expected


@pytest.mark.parametrize("step", [1e-9, 0.01, 1])
@pytest.mark.parametrize("sign", [1, -1])
def test_clipping_at_any_resolution(step, sign):
    values = np.round(train().values / step) * step
    assert "clipped" not in codes(channel_of(sign * values, 250e3))
    assert codes(channel_of(sign * np.minimum(values, 90), 250e3))["clipped"]


def test_a_step_that_saturates_is_clipped():
    assert codes(channel_of(np.minimum(NOISE + 9 * (TIMES_S > 0.3), 5)))["clipped"]


@pytest.mark.parametrize(
    "values",
    [
        np.round(100 * np.sin(20 * TIMES_S)),
        np.interp(TIMES_S, [0.2, 0.6], [3, 99]),
        5.0 * (TIMES_S % 0.1 < 0.02),
        np.maximum(NOISE + np.sin(20 * TIMES_S), 0),
    ],
    ids=["coarse sine", "clean run-up", "marker", "resting at zero"],
)
def test_flat_is_not_always_clipped(values):
    assert "clipped" not in codes(channel_of(values))


def test_gaps():
    assert codes(channel_of(np.where(TIMES_S == 0.5, np.nan, NOISE))) == {"gap": True}
    jumping_s = TIMES_S + 1e-4 * (TIMES_S > 0.5)
    assert codes(Channel("a", NOISE, uneven_times_s=jumping_s)) == {"gap": True}
    assert codes(Channel("a", NOISE, uneven_times_s=TIMES_S + 1e-3 * NOISE)) == {}


def test_dead_channels_and_spikes():
    assert codes(channel_of([np.nan] * 5)) == {"empty": True}
    assert codes(channel_of([2] * 500)) == {"constant": False}
    assert codes(channel_of(NOISE + (TIMES_S == 0.5))) == {"spikes": False}


@pytest.mark.parametrize(
    ("frequency_hz", "decay", "hum"),
    [(50, 0, True), (60.1, 0, True), (51.3, 0, False), (50, 3, False)],
)
def test_hum_is_told_from_vibration(frequency_hz, decay, hum):
    values = NOISE + np.exp(-decay * TIMES_S) * np.sin(2 * np.pi * frequency_hz * TIMES_S)
    assert ("mains-hum" in codes(channel_of(values, 10e3))) == hum
