"""The paths for large files, made to take small ones."""

import struct
from unittest.mock import patch

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from nptdms import ChannelObject, TdmsWriter
from numpy.testing import assert_array_equal
from scipy.io import wavfile

from analysis import streams
from analysis.errors import InputError
from analysis.readers import (
    ReadOptions,
    body,
    encoding,
    files,
    read_recording,
    stream_recording,
    tdms,
)
from analysis.streams import Stream, loaded

COUNTS = np.random.default_rng(0).integers(-9000, 9000, (1000, 2), dtype=np.int16)
SCALE = {"Scale_Type": "Linear", "Linear_Slope": 0.5, "Linear_Y_Intercept": 1.0}


@pytest.fixture(autouse=True, scope="module")
def all_files_are_large():
    with patch.object(files, "_STREAMED_FROM_BYTES", 0):
        yield


def write_tdms(path, block):
    marked = COUNTS[:, 1].astype(np.float32)
    marked[[400, 401, 900]] = 9.9e37, np.nan, -1e6
    facts = {"wf_increment": 1e-3, "unit_string": "N"}
    scaling = {f"NI_Scale[0]_{key}": value for key, value in SCALE.items()}
    with TdmsWriter(path) as writer:
        for at in range(0, 1000, block):
            scaled = ChannelObject("g", "scaled", COUNTS[at : at + block, 0], facts | scaling)
            writer.write_segment(
                [scaled, ChannelObject("g", "marked", marked[at : at + block], facts)]
            )


@settings(max_examples=30)
@given(
    block=st.integers(20, 1000),
    chunk=st.integers(20, 1200),
    lost_bytes=st.just(0) | st.integers(1, 3000),
)
def test_streamed_tdms_is_the_file_read_whole(saved, block, chunk, lost_bytes):
    write_tdms(path := saved(b"", "a.tdms"), block)
    path.write_bytes(path.read_bytes()[: -lost_bytes or None])
    options = ReadOptions(unit="kN")
    whole = read_recording(path, options)
    with (
        patch.object(streams, "CHUNK", chunk),
        patch.object(tdms, "_LONGEST_BLOCK", 500),
        stream_recording(path, options) as streamed,
    ):
        assert streamed.warnings == whole.warnings
        for stream, channel in zip(streamed.channels, whole.channels, strict=True):
            assert isinstance(stream, Stream)
            assert (stream.name, stream.unit, stream.dt_s) == (channel.name, "kN", 1e-3)
            assert_array_equal(loaded(stream).values, channel.values)
    scaled = whole.channels[0].values
    assert scaled == pytest.approx((COUNTS[: len(scaled), 0] / 2 + 1) / 1000)
    assert lost_bytes or ("3 of 1000" in whole.warnings[0] and "value 401" in whole.warnings[0])


@pytest.mark.parametrize(
    ("samples", "fractions"),
    [
        (COUNTS, COUNTS / 2**15),
        (COUNTS.astype(np.float32), COUNTS),
        ((COUNTS // 256 + 128).astype(np.uint8), COUNTS // 256 / 128),
    ],
)
@pytest.mark.parametrize("long_form", [False, True])
def test_any_stretch_of_a_wav_file(tmp_path, samples, fractions, long_form):
    wavfile.write(path := tmp_path / "a.wav", 1000, samples)
    if long_form:
        head, _, data = path.read_bytes()[12:].partition(b"data")
        sizes = struct.pack("<4sIQQQI", b"ds64", 28, 0, samples.nbytes, 1000, 0)
        unknown, trailer = b"\xff" * 4, b"LIST\4\0\0\0INFO"
        parts = (b"RF64", unknown, b"WAVE", sizes, head, b"data", unknown, data[4:], trailer)
        path.write_bytes(b"".join(parts))
    with stream_recording(path) as recording:
        assert_array_equal(recording.channels[1].values[333:], fractions[333:, 1])
    assert_array_equal([c.values for c in read_recording(path).channels], fractions.T)


def test_file_that_shrinks_under_a_stream_is_named(tmp_path):
    wavfile.write(path := tmp_path / "a.wav", 1000, np.tile(COUNTS, (20, 1)))
    with stream_recording(path) as recording:
        path.write_bytes(b"")
        with pytest.raises(InputError, match=r"a\.wav: damaged, cut short"):
            loaded(recording.channels[0])


@settings(max_examples=40)
@given(
    odd=st.sampled_from(
        [
            "",
            "# пауза",
            "# note",
            "@;;1",
            "@;bad;1",
            "@; 1,5; ",
            '@;"2,5";1',
            "@;9,9e37;1",
            "@;1;2;3",
        ]
    ),
    row=st.integers(1, 298),
    line_end=st.sampled_from(["\n", "\r\n", "\r"]),
    ending=st.sampled_from(["", "Mean;1,5;2", "300;1", "\x1a", "\0\0"]),
    piece_bytes=st.integers(100, 3000),
)
def test_large_text_gets_every_check_of_small_text(saved, odd, row, line_end, ending, piece_bytes):
    lines = [f"{at};{a / 8};{b}".replace(".", ",") for at, (a, b) in enumerate(COUNTS[:300])]
    lines[row] = odd.replace("@", str(row))
    path = saved(line_end.join(["Час, с;Сила, Н;Хід, мм", *lines, ending]), encoding="cp1251")
    small = read_recording(path)
    with (
        patch.multiple(encoding, _LARGE_BYTES=0, _PROBE_BYTES=200),
        patch.multiple(body, _EXACT_BELOW_BYTES=0, _PIECE_BYTES=piece_bytes),
    ):
        large = read_recording(path)
    assert large.warnings == small.warnings
    for ours, expected in zip(large.channels, small.channels, strict=True):
        assert (ours.name, ours.unit) == (expected.name, expected.unit)
        assert_array_equal(ours.values, expected.values)
        assert_array_equal(ours.times_s(), expected.times_s())
    assert_array_equal(large.channels[0].values[:row], COUNTS[:row, 0] / 8)
