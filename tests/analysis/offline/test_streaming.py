from unittest.mock import patch

import numpy as np
import pytest

from analysis import Conditioning, Measuring, analyze, export_recording
from analysis.readers import files
from analysis.records import Recording
from analysis.streams import CHUNK, LazyValues
from tests.analysis.signals.synthetic import needle_train


@pytest.fixture(scope="module")
def long_file(tmp_path_factory):
    channel, peaks = needle_train(np.random.default_rng(0), 600, 2e-4, 8e-3, noise=0.01)
    path = tmp_path_factory.mktemp("long") / "blows.tdms"
    export_recording(Recording("", (channel,)), path)
    return path, channel.values, peaks


def test_a_large_file_is_analysed_in_chunks_with_the_same_findings(long_file):
    path, _, peaks = long_file
    measuring = Measuring(Conditioning(low_pass_hz=40e3))
    with patch.object(files, "_STREAMED_FROM_BYTES", 10**9):
        whole = analyze(path, measuring=measuring)
    fetch, lengths = LazyValues.__getitem__, []

    def watched(values, part):
        lengths.append(len(samples := fetch(values, part)))
        return samples

    with patch.object(LazyValues, "__getitem__", watched):
        streamed = analyze(path, measuring=measuring)
    assert max(lengths) < 2 * CHUNK
    assert streamed.tables == whole.tables
    assert streamed.channels[0].flags == whole.channels[0].flags
    assert streamed.channels[0].mean_impact == pytest.approx(peaks.mean(), rel=0.01)


def test_the_plot_of_a_long_record_keeps_its_extremes(long_file):
    path, values, _ = long_file
    trace = analyze(path).plots[0].panels[0].traces[0]
    assert len(trace.y) < len(values) / 20
    assert (trace.y.min(), trace.y.max()) == (values.min(), values.max())
    assert trace.x[np.argmax(trace.y)] == pytest.approx(np.argmax(values) / 250e3)


def test_inspect_sums_up_the_chunks(long_file, knitrig):
    path, values, _ = long_file
    (said,) = knitrig("inspect", path, "--json").data["channels"]
    expected = (len(values), values.min(), values.max(), values.mean())
    assert (said["n"], said["min"], said["max"], said["mean"]) == pytest.approx(expected)
