import math
from dataclasses import astuple

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from analysis.errors import InputError
from analysis.readers import read_recording
from analysis.records import Channel
from analysis.signals import amplitude_spectrum, measure_transient, survey_channel
from tests.analysis.signals.synthetic import channel_of, half_sines, needle_train, times_of


def surveys(path):
    return [survey_channel(each) for each in read_recording(path).channels if len(each.values) > 1]


def test_drop_test_is_one_blow(samples):
    found = surveys(samples / "lvm" / "drop_impact_no_header.lvm")[:2]
    assert [len(each.impacts.events) for each in found] == [1, 1]


def test_hopkinson_bar_pulses(samples):
    found = surveys(samples / "impact" / "hopkinson_epoxy_voltage.csv")
    signs = [[np.sign(blow.peak) for blow in each.impacts.events] for each in found]
    assert signs == [[-1, 1, -1, 1], [-1, 1, -1]]


def test_noise_on_a_drift(samples):
    found = surveys(samples / "tdms" / "daqmx_raw_scaled.tdms")
    assert [(each.impacts.events, [flag.code for flag in each.flags]) for each in found] == [
        ((), ["drift"])
    ] * 7


def test_a_ringing_blow():
    times_s = times_of(0.2, 50e3)
    values = half_sines(times_s, [0.02], -100, 1e-3, 0.4, 600, 0.02)
    values += np.random.default_rng(0).normal(5, 0.1, len(times_s))
    survey = survey_channel(channel_of(values, 50e3))
    assert survey.peak == values.min()
    assert (len(survey.impacts.events), survey.summary, survey.transient) == (1, None, None)
    (mode,) = survey.modes
    assert (mode.frequency_hz, mode.log_decrement) == pytest.approx((600, 0.04 * np.pi), rel=0.005)


def test_a_needle_train():
    channel, peaks = needle_train(np.random.default_rng(0), 200, 2e-4, 1.25e-3, noise=0.01)
    survey = survey_channel(channel)
    assert (survey.summary.n, survey.flags, survey.modes, survey.transient) == (200, (), (), None)
    assert survey.summary.mean == pytest.approx(peaks.mean(), rel=0.005)
    assert survey.spectrum.lines[0].frequency_hz == pytest.approx(800, rel=0.001)


def test_a_suddenly_applied_torque():
    since_s = np.maximum(times_of(1, 10e3) - 0.1, 0)
    zeta, rate = 0.05, 2 * np.pi * 50
    decay = zeta / math.sqrt(1 - zeta**2)
    swing = np.cos(rate * since_s) + decay * np.sin(rate * since_s)
    values = 20 * (1 - np.exp(-decay * rate * since_s) * swing)
    survey = survey_channel(channel_of(values, 10e3))
    start = survey.transient
    assert (start.kind, survey.impacts.events, survey.flags) == ("start", (), ())
    assert (start.steady_level, start.peak_s) == pytest.approx((20, 0.11), rel=1e-3)
    assert start.overload_factor == pytest.approx(1 + math.exp(-np.pi * decay), rel=1e-3)
    assert start.settling_s == pytest.approx(math.log(20) / (decay * rate), abs=0.01)
    assert [mode.frequency_hz for mode in survey.modes] == pytest.approx([50], rel=1e-3)


@pytest.mark.parametrize("noise", [0, 1])
@pytest.mark.parametrize(("kind", "speeds"), [("start", [0, 100]), ("stop", [-100, 0])])
def test_run_up_and_stopping_time(kind, speeds, noise):
    values = np.interp(times_of(2, 10e3), [0.3, 0.9], speeds)
    values += np.random.default_rng(0).normal(0, noise, len(values))
    transient = measure_transient(channel_of(values, 10e3))
    assert transient.kind == kind
    assert (transient.onset_s, transient.transition_s) == pytest.approx((0.3, 0.6), abs=0.006)


def test_a_start_after_a_long_wait():
    values = np.interp(times_of(10, 1e3), [8.5, 9.1], [0, 100])
    values += np.random.default_rng(0).normal(0, 0.1, len(values))
    transient = measure_transient(channel_of(values, 1e3))
    assert (transient.onset_s, transient.transition_s) == pytest.approx((8.5, 0.6), abs=0.006)


def test_ramps_and_waves_are_no_transients():
    for values in (np.arange(1000), np.cos(np.arange(1000) / 10), np.arange(1000) // 250 % 2):
        assert measure_transient(channel_of(values)) is None


@pytest.mark.parametrize("length_s", [1, 30])
def test_spectrum_lines_between_bins(length_s):
    times_s = times_of(length_s, 10e3)
    values = 3 * np.sin(2 * np.pi * 51.37 * times_s) + 0.5 * np.cos(2 * np.pi * 217.5 * times_s)
    values += 100 + times_s + np.random.default_rng(0).normal(0, 0.05, len(times_s))
    lines = amplitude_spectrum(channel_of(values, 10e3)).lines
    assert [line.frequency_hz for line in lines] == pytest.approx([51.37, 217.5], abs=0.02)
    assert [line.amplitude for line in lines] == pytest.approx([3, 0.5], rel=0.01)


def test_spectrum_needs_a_time_base():
    with pytest.raises(InputError, match="sampling rate"):
        amplitude_spectrum(Channel("a", np.zeros(100)))


def test_values_too_small_to_square():
    survey = survey_channel(channel_of(1e-300 * np.sin(np.arange(3000) / 10)))
    assert (survey.impacts.events, survey.modes) == ((), ())


RUNS = st.lists(
    st.tuples(st.one_of(st.sampled_from([0.0, 1.0]), st.floats()), st.integers(1, 30)), max_size=15
)


@given(RUNS, st.sampled_from(["none", "even", "uneven", "stuck", "backwards"]))
def test_odd_channels_give_finite_results(runs, timing):
    values = np.array([value for value, count in runs for _ in range(count)])
    steps = np.arange(len(values), dtype=float)
    times_s = {"uneven": steps**1.5, "stuck": 0 * steps, "backwards": -steps}.get(timing)
    dt_s = 1e-3 if timing == "even" else None
    survey = survey_channel(Channel("a", values, dt_s=dt_s, uneven_times_s=times_s))
    usable = values[np.abs(values) < 1e100]
    assert survey.peak == (max(usable, key=abs) if len(usable) else None)
    numbers = [survey.impacts.baseline, survey.impacts.threshold]
    numbers += [x for each in (*survey.impacts.events, *survey.modes) for x in astuple(each)]
    assert np.isfinite(numbers).all()


def test_ringing_that_builds_up_in_beats_is_one_blow(samples):
    found = surveys(samples / "lvm" / "impact_two_blocks_one_header.lvm")
    assert [len(each.impacts.events) for each in found] == [2, 2, 2]


@pytest.mark.parametrize("period", [900, 4500])
def test_a_sawtooth_has_no_impacts_unless_a_threshold_is_given(period):
    values = np.arange(20_000) % period / period + np.random.default_rng(0).normal(0, 3e-3, 20_000)
    survey = survey_channel(channel_of(values))
    assert (survey.impacts.events, survey.transient) == ((), None)
    assert "no-rest" in [flag.code for flag in survey.flags]
    assert survey_channel(channel_of(values), threshold=0.3).impacts.events


def test_speech_has_no_impacts(samples):
    (survey,) = surveys(samples / "uff" / "microphone_58b.uff")
    assert survey.impacts.events == ()
    assert "no-rest" in [flag.code for flag in survey.flags]
