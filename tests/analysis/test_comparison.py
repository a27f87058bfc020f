"""The parts of a verdict: the chain's response, tolerances, flags and the rule itself."""

import math

import numpy as np
import pytest

from analysis import Reading, impact_force, load_machine
from analysis.compare.blows import measure_blows
from analysis.compare.chain import data_flags, pulse_response, sampling_error
from analysis.compare.tolerances import NEEDLE_TABLES, propagate
from analysis.compare.verdict import Estimate, check_limit, judge
from analysis.machine import ChannelSpec, with_values
from analysis.records import Channel
from analysis.runs.corrections import Correction
from simulator.sensors.chain import Chains, GaugeErrors


def sensor(**keys):
    return ChannelSpec(name="f", measures="force_x", **{"full_scale": 2.0} | keys)


def reading(value, uncertainty=3.0, doubts=()):
    return Reading("case", "key", None, "label", "N", value, uncertainty, doubts)


@pytest.mark.parametrize(
    ("pulse_s", "damping_ratio", "ratios"),
    [
        (186e-6, 0.02, [0.152, 0.8965, 1.704, 1.3018, 1.1242, 1.0321]),
        (106e-6, 0.7, [0.041, 0.2511, 0.7561, 0.9589, 1.0005, 1.0001]),
    ],
)
def test_a_half_sine_through_a_resonant_sensor(pulse_s, damping_ratio, ratios):
    times_s = np.arange(0, 3e-3, 2e-7)
    pulse = np.sin(np.pi * times_s / pulse_s) * (times_s < pulse_s)
    for hz, ratio in zip([211, 1315, 5e3, 10e3, 20e3, 50e3], ratios, strict=True):
        spec = sensor(resonance_hz=hz, damping_ratio=damping_ratio)
        assert pulse_response(spec, pulse_s) == pytest.approx(ratio, rel=0.005)
        chains = Chains([spec], [(0, 0)], GaugeErrors(), 2e-7, 1, np.random.default_rng(0))
        chains.take((pulse[None],), 0.0)
        simulated = chains.read(len(pulse))
        assert simulated.max() == pytest.approx(ratio, abs=0.005)


def test_the_peak_that_sampling_can_miss():
    missed = [sampling_error(106e-6, rate_hz) for rate_hz in (20e3, 50e3, 100e3)]
    assert missed == pytest.approx([0.26, 0.044, 0.011], rel=0.01)


def test_tolerances_propagate_as_the_formula_says():
    """The force goes as sqrt(m C), so it takes half of each share."""
    stock = with_values(load_machine("ko2"), {"friction_percent": 0})
    soft = with_values(stock, {"needle.stiffness_n_m": 3e5})

    def forces(first, second):
        top, bottom = impact_force(first).peak_force_n, impact_force(second).peak_force_n
        return {"force": top, "ratio": top / bottom}

    found = propagate(forces, NEEDLE_TABLES, stock, soft)
    shares = {name: estimate.uncertainty / estimate.value for name, estimate in found.items()}
    expected = {"force": math.hypot(0.015, 0.025), "ratio": math.hypot(0.025, 0.025)}
    assert shares == pytest.approx(expected, rel=0.04)


@pytest.mark.parametrize(
    ("measured", "predicted", "verdict"),
    [
        (reading(104.9), Estimate(100, 4), "agrees"),
        (reading(94.9), Estimate(100, 4), "disagrees"),
        (reading(100), Estimate(100, 25), "inconclusive"),
        (reading(200), Estimate(100, 25), "disagrees"),
        (reading(100), Estimate(100, math.inf), "inconclusive"),
        (reading(None), Estimate(100, 4), "inconclusive"),
        (reading(100, doubts=("clipped",)), Estimate(100, 4), "inconclusive"),
    ],
)
def test_the_verdict(measured, predicted, verdict):
    assert judge(measured, predicted).verdict == verdict


def test_a_limit_needs_a_sound_reading():
    readings = [reading(9), reading(11), reading(None), reading(9, doubts=("gap",))]
    assert [check_limit(r, 1, 10, "").passed for r in readings] == [True, False, False, False]


def test_clipping_gaps_and_a_missing_calibration_block_a_verdict():
    flags = data_flags(sensor(), np.array([0, np.nan, -2.0]), Correction())
    assert [flag.code for flag in flags if flag.blocking] == ["gap", "clipped", "uncalibrated"]
    assert data_flags(sensor(accuracy_percent=1.0), np.array([0, 1.9]), Correction()) == []


def test_noise_and_hum_do_not_bias_the_blows():
    phase = np.arange(40_000) % 200 - 100
    marker = ((phase > 0) & (phase < 40)).astype(float)
    force = 50 * np.sin(np.pi * phase / 40) * marker + 4 * np.sin(np.arange(40_000) * np.pi / 2500)
    force += np.random.default_rng(0).normal(0, 1, len(force))
    peaks = measure_blows(Channel("f", force, dt_s=4e-6), Channel("m", marker, dt_s=4e-6)).peaks
    assert (len(peaks), peaks.mean()) == (200, pytest.approx(50, rel=0.005))
    assert peaks.std() < 1


def test_a_chattering_marker_does_not_change_the_blows():
    phase = np.arange(1000) % 200 - 100
    force = 3 - 50 * np.sin(np.pi * phase / 40) * ((phase > 0) & (phase < 40))
    marker = (force != 3).astype(float)
    marker[[110, 325]], marker[[20, 470]] = 0, 1
    blows = measure_blows(Channel("f", force, dt_s=4e-6), Channel("m", marker, dt_s=4e-6))
    assert blows.peaks == pytest.approx([50] * 5, rel=1e-3)
