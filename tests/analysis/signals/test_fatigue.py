from collections import Counter

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from analysis.errors import InputError
from analysis.signals import rainflow, relative_damage
from tests.analysis.signals.synthetic import channel_of

ASTM_E1049 = np.array([-2, 1, -3, 5, -1, 3, -4, 4, -2])


def test_astm_example():
    cycles = rainflow(channel_of(ASTM_E1049))
    totals = Counter()
    for size, count in zip(cycles.ranges, cycles.counts, strict=True):
        totals[size] += count
    assert totals == {3: 0.5, 4: 1.5, 6: 0.5, 8: 1.0, 9: 0.5}


@given(st.lists(st.integers(-9, 9), min_size=2, max_size=60))
def test_cycles_account_for_the_whole_path(loads):
    cycles = rainflow(channel_of(loads))
    assert 2 * cycles.counts @ cycles.ranges == np.abs(np.diff(loads)).sum()


def test_missing_samples_are_reported():
    cycles = rainflow(channel_of([0, np.nan, 4, 0]))
    assert (cycles.missing_samples, cycles.ranges.tolist()) == (1, [4, 4])


def test_relative_damage():
    reference, doubled = rainflow(channel_of(ASTM_E1049)), rainflow(channel_of(2 * ASTM_E1049, 250))
    assert relative_damage(doubled, reference, 5) == pytest.approx(32)
    assert relative_damage(doubled, reference, 5, per_second=True) == pytest.approx(8)


def test_recordings_that_cannot_be_compared():
    newtons, volts = (rainflow(channel_of(ASTM_E1049, unit=unit)) for unit in "NV")
    with pytest.raises(InputError, match="N and V"):
        relative_damage(newtons, volts, 5)
    with pytest.raises(InputError, match="no load cycles"):
        relative_damage(newtons, rainflow(channel_of([1, 1, 1])), 5)
    with pytest.raises(InputError, match="exponent"):
        relative_damage(newtons, newtons, 0)
