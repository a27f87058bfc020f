"""Each format is read back by something other than its writer in knitrig."""

import csv
import struct

import h5py
import numpy as np
import openpyxl
import pytest
from nptdms import TdmsFile
from scipy.io import loadmat

from analysis import InputError, export_recording, open_recording
from analysis.export import xlsx
from analysis.records import Channel, Recording

RNG = np.random.default_rng(0)
FORCE = Channel("Сила", RNG.normal(0, 50, 40), "Н", dt_s=1 / 51200, start_s=-2e-4)
FORCE.values[[3, 7]] = np.nan, 0.1 + 0.2
FORMULA = Channel("=1+1", RNG.normal(0, 1e-9, 25), "N·m", dt_s=1e-3)
UNEVEN = Channel("<b>", RNG.normal(0, 1, 12), uneven_times_s=np.cumsum(RNG.uniform(1, 3, 12)))
CHANNELS = (FORCE, FORMULA, UNEVEN)


@pytest.fixture
def exported(tmp_path):
    def export(name, channels=CHANNELS, **keys):
        return export_recording(Recording("source", channels), tmp_path / name, **keys).path

    return export


def assert_same(channel, times_s, values):
    np.testing.assert_array_equal(np.array(values, float), channel.values)
    np.testing.assert_allclose(np.array(times_s, float), channel.times_s(), rtol=0, atol=1e-14)


@pytest.mark.parametrize(("comma", "delimiter"), [(False, ","), (True, ";")])
def test_csv(exported, comma, delimiter):
    with exported("a.csv", decimal_comma=comma).open(encoding="utf-8-sig", newline="") as file:
        header, *rows = csv.reader(file, delimiter=delimiter)
    assert header[1::2] == ["Сила [Н]", "'=1+1 [N·m]", "<b>"]
    assert ("," in rows[1][1], "." in rows[1][1]) == (comma, not comma)
    columns = [[c.replace(",", ".") for c in column if c] for column in zip(*rows, strict=True)]
    for at, channel in enumerate(CHANNELS):
        assert_same(channel, *columns[2 * at : 2 * at + 2])


@pytest.mark.parametrize("name", ["+A1", "-A1", "@SUM(A1)", "\t=A1", "a;=A1", 'a,"=A1', "a\n=A1"])
def test_no_cell_of_a_csv_is_a_formula_in_any_locale(exported, name):
    path = exported("a.csv", (Channel(name, np.ones(3)),))
    for line in path.read_text(encoding="utf-8-sig").splitlines():
        cells = line.replace(";", ",").split(",")
        assert not any(cell.lstrip('" \t').startswith(tuple("=+-@")) for cell in cells)


def test_xlsx(exported):
    book = openpyxl.load_workbook(exported("a.xlsx"))
    titles = [(sheet["B1"].value, sheet["B1"].data_type) for sheet in book]
    assert titles == [("Сила [Н]", "s"), ("=1+1 [N·m]", "s"), ("<b>", "s")]
    for sheet, channel in zip(book, CHANNELS, strict=True):
        assert_same(channel, *zip(*sheet.iter_rows(min_row=2, values_only=True), strict=True))


def test_xlsx_goes_on_in_further_sheets(exported, monkeypatch):
    monkeypatch.setattr(xlsx, "MOST_ROWS", 11)
    book = openpyxl.load_workbook(exported("a.xlsx", (FORMULA,)))
    assert [sheet.max_row for sheet in book] == [11, 11, 6]
    rows = [row for sheet in book for row in sheet.iter_rows(min_row=2, values_only=True)]
    assert_same(FORMULA, *zip(*rows, strict=True))


def test_mat(exported):
    path = exported("a.mat")
    found = loadmat(path, simplify_cells=True)
    for name, channel in zip(["channel_1", "channel_2", "b"], CHANNELS, strict=True):
        assert (found[name]["name"], found[name].get("unit")) == (channel.name, channel.unit)
        assert_same(channel, found[name]["time_s"], found[name]["values"])
    # The format's own layout: type 9 (double), the byte count, then the numbers.
    assert struct.pack("<2I25d", 9, 200, *FORMULA.values) in path.read_bytes()


def test_hdf5(exported):
    with h5py.File(exported("a.h5")) as file:
        for channel in CHANNELS:
            assert file[channel.name].attrs.get("unit") == channel.unit
            assert_same(channel, file[channel.name]["time_s"], file[channel.name]["values"])


def test_tdms(exported):
    even, uneven = TdmsFile.read(exported("a.tdms")).groups()
    for channel in (FORCE, FORMULA):
        assert even[channel.name].properties["unit_string"] == channel.unit
        assert_same(channel, even[channel.name].time_track(), even[channel.name][:])
    assert_same(UNEVEN, uneven["time"][:], uneven["<b>"][:])


@pytest.mark.parametrize("suffix", ["csv", "xlsx", "mat", "tdms"])
def test_knitrig_reads_its_own_exports(exported, suffix):
    found = open_recording(exported(f"a.{suffix}")).channels
    assert [channel.unit for channel in found] == ["Н", "N·m", None]
    for channel, again in zip(CHANNELS, found, strict=True):
        assert_same(channel, again.times_s(), again.values)


def test_namesakes_stay_apart(exported):
    twins = tuple(Channel("a/b", np.full(3, float(n)), dt_s=0.1) for n in range(2))
    with h5py.File(exported("a.h5", twins)) as file:
        assert [group["values"][0] for group in file.values()] == [0, 1]
    for name in ("a.mat", "a.tdms"):
        assert [c.values[0] for c in open_recording(exported(name, twins)).channels] == [0, 1]


def test_refusals_leave_the_disk_as_it_was(exported, write, tmp_path):
    mine = write("mine.csv", "mine")
    for name, keys in (("mine.csv", {}), ("a.doc", {}), ("a.mat", {"decimal_comma": True})):
        with pytest.raises(InputError, match=name):
            exported(name, **keys)
    assert (list(tmp_path.iterdir()), mine.read_text()) == ([mine], "mine")
