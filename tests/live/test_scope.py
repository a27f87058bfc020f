"""The live scope against plain loops over the whole record, however that is cut into blocks."""

import math
from itertools import pairwise

import numpy as np
from hypothesis import given
from hypothesis import strategies as st

from rig.live.scope import PeakHold, Rolling, Scope, Trigger

VALUES = st.sampled_from([-3.0, -1.0, 0.0, 0.0, 1.0, 2.0, 5.0, math.nan])
# How many samples are skipped, and those that follow.
BLOCKS = st.lists(
    st.tuples(st.sampled_from([0, 0, 0, 0, 1, 7, 90]), st.lists(VALUES, min_size=1, max_size=40)),
    min_size=1,
    max_size=12,
)


def delivered(blocks):
    """Each block under its number, with the record so far. A skipped sample is None."""
    record = []
    for skipped, values in blocks:
        record += [None] * skipped + values
        yield len(record) - len(values), np.array([values, values], np.float32), record


def extremes(values):
    present = [x for x in values if x is not None and not math.isnan(x)]
    return min(present, default=math.nan), max(present, default=math.nan)


def assert_shows(picture, record, end):
    edges = [*picture.starts, end]
    expected = [extremes(record[a:b]) for a, b in pairwise(edges)]
    np.testing.assert_array_equal(np.transpose([picture.lows[1], picture.highs[1]]), expected)


@given(BLOCKS, st.integers(1, 5), st.integers(1, 30), st.integers(1, 160), st.integers(1, 20))
def test_each_rolling_column_has_the_extremes_of_its_samples(blocks, width, bins, span, columns):
    rolling = Rolling(2, width, bins)
    assert rolling.picture(span, columns).lows.size == 0
    for first, block, record in delivered(blocks):
        rolling.add(first, block)
        picture = rolling.picture(span, columns)
        assert_shows(picture, record, len(record))
        assert len(picture.starts) <= columns + 1
        shown = min(span, width * bins, len(record))
        assert abs(len(record) - picture.starts[0] - shown) < width


@given(BLOCKS, st.integers(0, 6), st.integers(1, 9), st.sampled_from([-2, 0, 1, 4]))
def test_a_sweep_is_the_last_that_a_loop_over_the_samples_finds(blocks, before, after, level):
    trigger, sign = Trigger(0, before + after, before), -1 if level < 0 else 1
    for first, block, record in delivered(blocks):
        trigger.add(first, block, level)
        found, ready = None, 0
        for at, value in enumerate(record):
            if value is None:
                ready = 0
            elif (
                at >= max(ready, before, 1)
                and None not in record[at - max(before, 1) : at]
                and sign * record[at - 1] < sign * level <= sign * value
            ):
                ready = at + after
                whole = ready <= len(record) and None not in record[at:ready]
                found = at if whole else found
        assert (trigger.sweep and trigger.sweep.at) == found
        if found:
            np.testing.assert_array_equal(
                trigger.sweep.values[1], record[found - before : found + after]
            )
            assert_shows(trigger.sweep.picture(4), record, found + after)


@given(BLOCKS)
def test_the_hold_keeps_the_extremes_until_it_is_reset(blocks):
    hold = PeakHold(2)
    for _, block, record in delivered(blocks):
        hold.add(block)
        low, high = extremes(record)
        np.testing.assert_array_equal(hold.peaks[0], max(high, low, key=abs))
    hold.reset()
    assert np.isnan(hold.peaks).all()


def test_an_automatic_level_ignores_noise_and_catches_a_blow_of_either_sign():
    for sign in (1, -1):
        scope = Scope([250.0], 250_000)
        scope.set_trigger(0, None, 0.002, 0.2)
        noise = np.random.default_rng(0).normal(0, 0.2, (1, 10_000)).astype(np.float32)
        scope.add(0, noise)
        assert scope.trigger.sweep is None
        blow = noise.copy()
        blow[0, 3000:3050] += sign * 90 * np.sin(np.linspace(0, np.pi, 50))
        scope.add(10_500, blow)
        # A half sine reaches half its height after a sixth of its length.
        assert (scope.trigger.sweep.at, scope.lost) == (13_509, 500)
