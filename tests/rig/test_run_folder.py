"""Samples and events survive whatever happens to the end of their files."""

import json
import shutil
from types import SimpleNamespace

import numpy as np
import pytest
from nptdms import TdmsFile

from analysis import InputError, load_run
from analysis.machine import ChannelSpec
from analysis.runs.blocks import BlockEncoder, decode_blocks
from rig.recording import files
from rig.recording.recorder import Recorder

SPECS = [ChannelSpec(name=name, measures="motor_on") for name in ("a", "it's/б")]
NAMES = [spec.name for spec in SPECS]


@pytest.fixture
def run(studies, tmp_path):
    return shutil.copytree(studies["brake"].runs[0], tmp_path / "run")


@pytest.mark.parametrize("tail", [b"", bytes(700)], ids=["cut", "zeros"])
def test_a_file_cut_at_any_byte_gives_exactly_its_whole_blocks(tail):
    samples = np.random.default_rng(0).normal(size=(2, 12)).astype(np.float32)
    encoder = BlockEncoder(SPECS, 1000.0, 0)
    blocks = [b"".join(encoder.encode(block)) for block in np.split(samples, 3, axis=1)]
    data, ends = b"".join(blocks), np.cumsum([0, *map(len, blocks)])
    for cut in range(len(data) + 1):
        damaged = data[:cut] + tail
        whole = max(n for n, end in enumerate(ends) if damaged[:end] == data[:end])
        decoded = decode_blocks(damaged, NAMES)
        np.testing.assert_array_equal(decoded.samples, samples[:, : 4 * whole])
        assert decoded.lost_bytes == len(damaged) - ends[whole]


def test_a_damaged_run_says_what_was_lost(run):
    whole = load_run(run).channel("shaft_torque").values
    path = run / "samples-00001.tdms"
    path.write_bytes(path.read_bytes()[:100_000] + bytes(4096))
    with (run / "events.jsonl").open("ab") as events:
        events.write(b'{"event": "tor')
    damaged = load_run(run)
    kept = damaged.channel("shaft_torque").values
    np.testing.assert_array_equal(kept, whole[: len(kept)])
    lost, short, torn = damaged.recording.warnings
    assert f"damaged after sample {len(kept)}" in lost
    assert f"only {len(kept)} of the {len(whole)}" in short
    assert "events.jsonl" in torn
    assert damaged.windows("stop") == []


def test_files_roll_over_and_a_missing_one_leaves_a_gap(run, monkeypatch):
    manifest = load_run(run).manifest
    (run / "samples-00001.tdms").unlink()
    (run / "events.jsonl").unlink()
    monkeypatch.setattr(files, "_FILE_BLOCKS", 2)
    samples = np.arange(6000.0) * np.ones((len(manifest.channels), 1))
    writer = Recorder(run, manifest)
    for block in np.split(samples, 30, axis=1):
        writer.add(block)
    assert writer.flush() is None
    writer.close("completed", None, stop_verified=True)
    np.testing.assert_array_equal(load_run(run).recording.channels[0].values, samples[0])
    second = TdmsFile.read(run / "samples-00002.tdms")["samples"]["knitting_speed"]
    assert second.time_track()[0] == pytest.approx(0.1)
    (run / "samples-00002.tdms").unlink()
    gapped = load_run(run).recording
    assert np.flatnonzero(np.isnan(gapped.channels[0].values)).tolist() == list(range(2000, 4000))
    assert "samples 2000 to 3999 are missing" in gapped.warnings[0]


def test_a_long_run_is_mapped_from_disk_with_the_same_samples(run, monkeypatch):
    in_memory = load_run(run).recording.channels
    monkeypatch.setattr("analysis.runs.samples.MOST_BYTES_IN_MEMORY", 1000)
    for mapped, expected in zip(load_run(run).recording.channels, in_memory, strict=True):
        assert isinstance(mapped.values.base.base, np.memmap)
        np.testing.assert_array_equal(mapped.values, expected.values)
    monkeypatch.setattr(shutil, "disk_usage", lambda _: SimpleNamespace(free=1000))
    with pytest.raises(InputError, match="set TMPDIR"):
        load_run(run)


@pytest.mark.parametrize("share", [1, 0.5])
def test_a_copied_sample_file_is_named(run, share):
    data = (run / "samples-00001.tdms").read_bytes()
    (run / "samples-copy.tdms").write_bytes(data[: int(share * len(data))])
    with pytest.raises(InputError, match=r"samples-copy\.tdms: it repeats"):
        load_run(run)


def test_a_newer_format_is_refused(run):
    (run / "manifest.json").write_text(json.dumps({"format_version": 99}), encoding="utf-8")
    with pytest.raises(InputError, match="newer knitrig"):
        load_run(run)
