import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from analysis.envelopes import Envelope
from analysis.records import Channel


@st.composite
def channels(draw):
    random = np.random.default_rng(draw(st.integers(0, 99)))
    count = draw(st.sampled_from([1, 15, 16, 17, 256, 1000, 4096, 9001]))
    values = random.normal(size=count).astype(draw(st.sampled_from(["f4", "f8"])))
    for _ in range(draw(st.integers(0, 3))):
        first, length = random.integers(count), draw(st.sampled_from([1, 20, 700]))
        values[first : first + length] = draw(st.sampled_from([np.nan, np.inf, -np.inf]))
    if draw(st.booleans()):
        return Channel("x", values, dt_s=0.001, start_s=-0.3)
    return Channel("x", values, uneven_times_s=np.cumsum(0.001 + random.pareto(1.0, count)))


shares = st.floats(-0.2, 1.2)


@given(channels(), st.lists(st.floats(0, 1), min_size=2, max_size=12))
def test_extremes_are_those_of_the_samples(channel, cuts):
    edges = np.sort(np.array(cuts) * len(channel.values)).astype(np.int64)
    found = Envelope(channel).extremes(edges)
    for at in range(len(edges) - 1):
        part = channel.values[edges[at] : edges[at + 1]].tolist()
        present = [value for value in part if np.isfinite(value)]
        expected = min(present, default=np.nan), max(present, default=np.nan), present != part
        np.testing.assert_equal((found.low[at], found.high[at], found.gapped[at]), expected)


@given(channels(), shares, shares, st.integers(1, 60))
def test_a_curve_covers_each_sample_in_view_and_joins_nothing_across_a_gap(channel, a, b, columns):
    times_s, values = channel.times_s(), channel.values
    start_s, end_s = sorted(times_s[0] + share * np.ptp(times_s) for share in (a, b))
    x, y = Envelope(channel).curve(start_s, end_s, columns)
    assert len(x) <= 5 * columns + 12
    assert np.all(np.diff(x) >= 0)
    assert np.isin(y[~np.isnan(y)], values[np.isfinite(values)]).all()
    inside = (times_s >= start_s) & (times_s <= end_s)
    reach_s = (end_s - start_s) / columns + 1e-9
    near = np.abs(x - times_s[inside, None]) <= reach_s
    present, seen = np.isfinite(values[inside]), values[inside, None]
    assert (near & (y >= seen)).any(axis=1)[present].all()
    assert (near & (y <= seen)).any(axis=1)[present].all()
    assert (near & np.isnan(y)).any(axis=1)[~present].all()


@given(channels(), shares, shares)
def test_a_selection_and_the_nearest_sample_are_those_of_a_search(channel, a, b):
    times_s, envelope = channel.times_s(), Envelope(channel)
    first, last = sorted(int(np.clip(share, 0, 1) * (len(times_s) - 1)) for share in (a, b))
    part = envelope.between(times_s[first], times_s[last])
    np.testing.assert_equal(part.values, channel.values[first : last + 1])
    np.testing.assert_allclose(part.times_s(), times_s[first : last + 1], atol=1e-12)
    value = channel.values[last]
    nearest = envelope.nearest(times_s[last] - (0.0004 if last else 0))
    assert nearest == (value if np.isfinite(value) else None)
    assert envelope.nearest(times_s[-1] + 1) is None


@pytest.mark.parametrize("reach", [3, 500, 40_000, 2_000_000])
def test_a_one_sample_spike_beside_a_gap_shows_at_every_zoom(reach):
    values = np.zeros(1_000_003, np.float32)
    values[654_321:654_323] = 7, np.nan
    x, y = Envelope(Channel("x", values)).curve(654_321 - reach, 654_321 + reach, 800)
    assert np.nanmax(y) == 7
    assert abs(x[np.nanargmax(y)] - 654_321) <= 2 * reach / 800
    assert np.isnan(y).sum() == 1


def test_times_out_of_order_are_sorted_and_an_empty_channel_draws_nothing():
    times_s = np.array([2, 0, np.nan, 1.0])
    x, y = Envelope(Channel("x", np.arange(4.0), uneven_times_s=times_s)).curve(0, 2, 10)
    assert (x.tolist(), y.tolist()) == ([0, 1, 2], [1, 3, 0])
    assert len(Envelope(Channel("x", np.empty(0))).curve(0, 1, 10)[0]) == 0
