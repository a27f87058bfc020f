import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from analysis.errors import InputError
from analysis.records import Channel
from analysis.signals.samples import first_crossing_s, interpolated_peak, noise_sd
from tests.analysis.signals.synthetic import channel_of, needle_train


@given(st.floats(-0.49, 0.49), st.floats(0.1, 100), st.sampled_from([1, -1]))
def test_peak_of_a_parabola_is_exact(shift, bend, sign):
    values = sign * (7 - bend * (np.arange(5) - 2 - shift) ** 2)
    assert interpolated_peak(values, 2) == pytest.approx((2 + shift, sign * 7))


@pytest.mark.parametrize(
    ("values", "index", "expected"),
    [
        ([5], 0, (0, 5)),
        ([5, 3, 1], 0, (0, 5)),
        ([1, 3, 5], 2, (2, 5)),
        ([0, 4, 4, 4, 1], 1, (2, 4)),
        ([-2.25, -0.25, -0.25, -2.25], 1, (1.5, 0)),
        ([1, 2, 4], 1, (1, 2)),
        ([np.nan, 2, 1], 1, (1, 2)),
    ],
)
def test_peak_at_edges_flat_tops_slopes_and_gaps(values, index, expected):
    assert interpolated_peak(values, index) == expected


def test_peak_outside_the_record():
    with pytest.raises(InputError, match="outside"):
        interpolated_peak([1, 2], 2)


def test_crossings():
    wave = channel_of([0, 4, 0, 2, 0], 10, start_s=1.0)
    assert first_crossing_s(wave, 1, rising=True) == pytest.approx(1.025)
    assert first_crossing_s(wave, 1, rising=False) == pytest.approx(1.175)
    assert first_crossing_s(wave, 1, rising=True, after_s=1.03) == pytest.approx(1.25)
    assert first_crossing_s(wave, 5, rising=True) is None
    assert first_crossing_s(channel_of([0, np.nan, 2]), 1, rising=True) is None
    uneven = Channel("a", np.array([0.0, 0, 4]), uneven_times_s=np.array([0.0, 1, 9]))
    assert first_crossing_s(uneven, 1, rising=True) == 3


def test_noise_under_pulses_hum_and_drift():
    rng = np.random.default_rng(0)
    channel, _ = needle_train(rng, 100, 1e-4, 1.85e-3, noise=0.01, hum=0.2, drift=1)
    channel.values[500:600] = np.nan
    assert noise_sd(channel.values) == pytest.approx(0.8, rel=0.05)


@pytest.mark.parametrize("values", [[], [1], [2] * 100, [0] * 50 + [1] * 50, list(range(100))])
def test_no_noise(values):
    assert noise_sd(values) == 0
