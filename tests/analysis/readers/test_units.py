import math

import pytest

from analysis.readers import unit_factor


@pytest.mark.parametrize(
    ("unit", "to", "factor"),
    [
        ("кН", "N", 1000),
        ("Newtons", "kN", 1e-3),
        ("kgf", "Н", 9.80665),
        ("Н·м", "Nm", 1),
        ("N m", "kNm", 1e-3),
        ("кгс·см", "N*m", 0.0980665),
        ("об/хв", "rad/s", math.tau / 60),
        ("1/min", "rad/s", math.tau / 60),
        ("min⁻¹", "rpm", 1),
        ("rpm", "Hz", 1 / 60),
        ("мс", "s", 1e-3),
        ("µs", "ms", 1e-3),
        ("Volts", "mV", 1000),
        ("με", "um/m", 1),
        ("g", "м/с²", 9.80665),
        ("g", "kg", 1e-3),
    ],
)
def test_factor(unit, to, factor):
    assert unit_factor(unit, to) == pytest.approx(factor, rel=1e-12)


@pytest.mark.parametrize(
    ("unit", "to"),
    [
        ("V", "N"),
        ("", "N"),
        ("blorp", "N"),
        ("°C", "K"),
        ("9**9**9", "N"),
        ("1/s", "rpm"),
        ("(", "N"),
    ],
)
def test_no_factor(unit, to):
    assert unit_factor(unit, to) is None
