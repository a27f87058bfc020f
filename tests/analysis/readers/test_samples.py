"""Public instrument files against the values that come with them."""

import json
import math

import numpy as np
import pytest

from analysis.readers import read_recording, read_table
from analysis.readers.files import DATA_SUFFIXES

FOLDERS = ["lvm", "tdms", "scope", "catman", "mat", "uff", "wav", "mdf", "impact", "force"]
TABLE_FOLDERS = ["calibration", "nist"]


def entries(samples, folder):
    listed = json.loads((samples / "expected.json").read_text(encoding="utf-8"))
    found = [entry for entry in listed if entry["file"].startswith(f"{folder}/")]
    assert found
    return found


def assert_values(values, expected, label):
    assert len(values) == expected["n"], label
    if len(values):
        assert (values.min(), values.max()) == pytest.approx(
            (expected["min"], expected["max"]), rel=1e-12, abs=0
        ), label
        scale = max(abs(expected["min"]), abs(expected["max"]))
        mean = math.fsum(values) / len(values)
        assert mean == pytest.approx(expected["mean"], abs=1e-12 * scale), label


@pytest.mark.parametrize("folder", FOLDERS + TABLE_FOLDERS)
def test_recordings_match(samples, folder):
    for entry in entries(samples, folder):
        path = samples / entry["file"]
        assert path.suffix in DATA_SUFFIXES
        channels = read_recording(path).channels
        if "shape" in entry["channels"][0]:
            for expected in entry["channels"]:
                parts = [c.values for c in channels if c.name.startswith(expected["name"])]
                assert_values(np.concatenate(parts), expected, expected["name"])
                assert parts[0].mean() == expected["first_column_mean"] or 1 in expected["shape"]
            continue
        assert len(channels) == len(entry["channels"]), path.name
        for channel, expected in zip(channels, entry["channels"], strict=True):
            label = f"{path.name}: {channel.name}"
            assert channel.name == (expected["name"] or channel.name), label
            assert (channel.group, channel.unit) == (expected["group"], expected["unit"]), label
            dt_s = expected["dt_s"] and pytest.approx(expected["dt_s"], entry["dt_rtol"], abs=0)
            assert channel.dt_s == dt_s, label
            assert_values(channel.values, expected, label)


@pytest.mark.parametrize("folder", TABLE_FOLDERS)
def test_tables_match(samples, folder):
    for entry in entries(samples, folder):
        table = read_table(samples / entry["file"])
        assert table.warnings == ()
        assert len(table.columns) == len(entry["channels"])
        for expected in entry["channels"]:
            assert_values(table.column(expected["name"]).values, expected, entry["file"])
