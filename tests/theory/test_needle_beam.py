"""The measuring beam, and what a sensor makes of a blow."""

import math

import numpy as np
import pytest
from scipy import signal

from analysis.theory.needle import blow_reading, measuring_beam
from tests.theory.test_needle_impact import KO2, by_row, machine_of
from tests.worked import check_example

STRIP = {"length_m": 0.025, "width_m": 0.01, "thickness_m": 0.0005}


def beam(inputs):
    found = measuring_beam(
        **{key: inputs[key] for key in STRIP},
        tip_mass_kg=inputs["mass_kg"],
        modulus_pa=inputs["E_Pa"],
        density_kg_m3=0,
    )
    return {
        "J_m4": found.second_moment_m4,
        "natural_frequency_Hz": found.natural_frequency_hz,
        "usable_band_Hz": found.usable_band_hz,
    }


def sensor(inputs):
    return {"peak_ratio": blow_reading(KO2, **{k.lower(): v for k, v in inputs.items()}).peak_ratio}


def passing(inputs):
    found = blow_reading(machine_of(inputs), natural_frequency_hz=1e5)
    return {"frequency_Hz": found.passing_frequency_hz}


SOLVERS = {
    "beam-J": beam,
    "beam-frequency": beam,
    "passing-frequency": by_row(passing, "speed_m_s"),
    **{
        f"sensor-{us}us-z{damping}": by_row(sensor, "natural_frequency_Hz")
        for us in (186, 106)
        for damping in (0.02, 0.7)
    },
}


@pytest.mark.parametrize("example", SOLVERS)
def test_worked_example(example):
    check_example(example, SOLVERS[example])


def test_a_bare_strip_has_the_textbook_frequency():
    expected_rad_s = 3.516 * 0.0005 / 0.025**2 * math.sqrt(210e9 / (12 * 7850))
    found_hz = measuring_beam(**STRIP).natural_frequency_hz
    assert 2 * math.pi * found_hz == pytest.approx(expected_rad_s, rel=1e-4)


@pytest.mark.parametrize("natural_hz", [1315.0, 2500.0, 20_000.0])
def test_reading_and_ringing_against_a_linear_simulation(natural_hz):
    found = blow_reading(KO2, natural_frequency_hz=natural_hz, pulse_s=2e-4)
    omega, times_s = 2 * math.pi * natural_hz, np.linspace(0, 1 / found.passing_frequency_hz, 8000)
    pulse = np.sin(math.pi * times_s / 2e-4) * (times_s < 2e-4)
    system = ([[0, 1], [-(omega**2), -0.04 * omega]], [[0], [omega**2]], [[1, 0]], [[0]])
    _, shown, states = signal.lsim(system, pulse, times_s)
    assert found.peak_ratio == pytest.approx(shown.max(), rel=1e-3)
    left, rate = states[-1]
    envelope = math.hypot(left, (rate / omega + 0.02 * left) / math.sqrt(1 - 0.02**2))
    assert found.ringing_ratio == pytest.approx(envelope, rel=1e-3)


@pytest.mark.parametrize(("rate_hz", "percent"), [(2e4, 26), (5e4, 4.4), (1e5, 1.1)])
def test_the_peak_that_falls_between_samples(rate_hz, percent):
    found = blow_reading(KO2, natural_frequency_hz=1e5, pulse_s=106e-6, rate_hz=rate_hz)
    assert found.sampling_loss_percent == pytest.approx(percent, rel=0.02)
    assert bool(found.warnings) == (percent > 5)


def test_a_slow_sensor_that_reads_right_by_chance_is_warned_of():
    found = blow_reading(KO2, natural_frequency_hz=1490)
    assert found.peak_ratio == pytest.approx(1, abs=0.02)
    assert "coincidence" in found.warnings[0]
    assert "still rings" in found.warnings[1]
