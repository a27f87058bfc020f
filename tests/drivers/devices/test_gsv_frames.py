"""The GSV stream parser, on frames that are put together here from the protocol table."""

import struct

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from drivers.gsv.frames import Layout, ValueParser

TWO_FLOATS = Layout(2, 3)
floats = st.floats(width=32, allow_nan=False)
chunks = st.integers(1, 40)


def frame(*values):
    return bytes([0xAA, 0x0F + len(values), 0xB0, *struct.pack(f">{len(values)}f", *values), 0x85])


def parse(stream, chunk, layout=TWO_FLOATS):
    parser = ValueParser(layout, signed=False)
    blocks = [parser.feed(stream[at : at + chunk])[0] for at in range(0, len(stream) + 1, chunk)]
    return np.hstack(blocks).T, parser


@pytest.mark.parametrize(
    ("text", "signed", "expected", "overloaded"),
    [
        ("AA 11 B0 3F800000 C0200000 85", False, [1.0, -2.5], False),
        ("AA 12 91 0000 8000 C000 85", False, [-1.05, 0, 0.525], True),
        ("AA 11 90 C000 4000 85", True, [-0.525, 0.525], False),
        ("AA 11 A2 400000 800001 85", False, [-0.525, 1.05 / 2**23], True),
    ],
)
def test_each_number_format(text, signed, expected, overloaded):
    data = bytes.fromhex(text)
    readings, flags = ValueParser(Layout.of(data), signed).feed(data)
    assert readings[:, 0] == pytest.approx(expected, rel=1e-12)
    assert flags.tolist() == [overloaded]


@given(st.lists(st.tuples(floats, floats), max_size=20), chunks)
def test_any_values_in_any_pieces_come_back(rows, chunk):
    readings, parser = parse(b"".join(frame(*row) for row in rows), chunk)
    assert readings.tolist() == [list(row) for row in rows]
    assert parser.failure is None


@given(chunks)
def test_values_that_spell_the_frame_marks_do_not_mislead(chunk):
    values = struct.unpack(">2f", bytes.fromhex("85 AA 11 B0 85 AA 11 B0"))
    assert parse(frame(*values) * 5, chunk)[0].tolist() == [list(values)] * 5


@given(st.integers(0, 8), st.integers(0, 11), st.sampled_from(["drop", "add", "flip"]), chunks)
def test_one_bad_byte_costs_at_most_its_frame_and_shifts_nothing(victim, at, harm, chunk):
    frames = [bytearray(frame(n, -n)) for n in range(10)]
    if harm == "drop":
        del frames[victim][at]
    elif harm == "add":
        frames[victim].insert(at, 0)
    else:
        frames[victim][(0, 1, 2, 11)[at % 4]] ^= 0x40
    expected = np.array([[n, -n] for n in range(10)], float)
    if (harm, at) != ("add", 0):
        expected[victim] = np.nan
    readings, parser = parse(b"".join(frames), chunk)
    np.testing.assert_array_equal(readings, expected)
    assert parser.failure is None


@given(st.integers(2, 10), chunks)
def test_damage_of_an_odd_length_ends_the_stream_after_the_good_frames(kept, chunk):
    readings, parser = parse(frame(1, 2) + frame(3, 4)[:kept] + frame(5, 6) * 3, chunk)
    assert readings.tolist() == [[1, 2]]
    assert "unknown" in parser.failure


@given(st.lists(st.binary(max_size=60) | st.just(frame(1, 2))).map(b"".join), chunks)
def test_noise_gives_the_same_result_however_it_is_cut(stream, chunk):
    (pieces, first), (whole, second) = parse(stream, chunk), parse(stream, len(stream) + 1)
    np.testing.assert_array_equal(pieces, whole)
    assert bool(first.failure) == bool(second.failure)


def test_endless_noise_is_a_failure():
    assert "no frame" in parse(bytes(300), 7)[1].failure
