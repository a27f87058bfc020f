"""Binary formats, from files that their own libraries write."""

import datetime
import random
import struct
import subprocess
import sys
import wave
import zipfile
import zlib

import numpy as np
import pytest
from nptdms import ChannelObject, TdmsWriter
from numpy.testing import assert_array_equal
from scipy.io import savemat

from analysis.errors import InputError
from analysis.readers import ReadOptions, limits, read_recording, read_table

FORCE = (np.arange(120) % 16 - 8) / 16
DT_S = 0.001


def write_tdms(path, *others):
    properties = {"wf_increment": DT_S, "unit_string": "N"}
    with TdmsWriter(path) as writer:
        writer.write_segment([ChannelObject("stand", "F", FORCE[:60], properties), *others])
        writer.write_segment([ChannelObject("stand", "F", FORCE[60:])])


def write_xlsx(path, *sheets):
    book = pytest.importorskip("openpyxl").Workbook()
    book.active.append(["Cover page"])
    usual = [["Run 5"], [], ["Час, мс", "F, N"], *enumerate(FORCE.tolist())]
    for number, rows in enumerate(sheets or [usual], 1):
        sheet = book.create_sheet(f"run {number}")
        for row in rows:
            sheet.append(row)
    book.save(path)


def write_mat(path):
    savemat(path, {"fs": 1 / DT_S, "F": FORCE, "note": "stock needle"})


def write_mat73(path):
    with pytest.importorskip("h5py").File(path, "w", userblock_size=512) as file:
        file["run/F"], file["run/dt"] = FORCE[None], [[DT_S]]
    with path.open("r+b") as stream:
        stream.write(b"MATLAB 7.3 MAT-file")


def write_wav(path):
    with wave.open(str(path), "wb") as file:
        file.setparams((1, 3, 1000, 0, "NONE", ""))
        file.writeframes(b"".join(struct.pack("<i", int(x * 2**23))[:3] for x in FORCE))


def write_uff(path, function=1):
    pytest.importorskip("pyuff")
    axes = [(17, "s"), (13, "Н"), (0, "NONE"), (0, "NONE")]
    lines = [
        *["    -1", "    58", "Сила", *["NONE"] * 4],
        f"{function:5}{0:10}{0:5}{0:10} {'NONE':10}{0:10}{0:4} {'NONE':10}{0:10}{0:4}",
        f"{2:10}{len(FORCE):10}{1:10}{0:13.5E}{DT_S:13.5E}{0:13.5E}",
        *[f"{kind:10}{0:5}{0:5}{0:5} {'NONE':20} {unit:20}" for kind, unit in axes],
        *["".join(f"{x:13.5E}" for x in row) for row in FORCE.reshape(-1, 6)],
        "    -1\n",
    ]
    path.write_bytes("\n".join(lines).encode("cp1251"))


def write_mdf(path, invalid=None):
    asammdf = pytest.importorskip("asammdf")
    times_s = np.arange(len(FORCE)) * DT_S
    with asammdf.MDF() as file:
        file.append([asammdf.Signal(FORCE, times_s, "N", "F", invalidation_bits=invalid)])
        file.save(path)


WRITERS = {
    "a.tdms": write_tdms,
    "a.xlsx": write_xlsx,
    "a.mat": write_mat,
    "v73.mat": write_mat73,
    "a.wav": write_wav,
    "a.uff": write_uff,
    "a.mf4": write_mdf,
}


def written(folder, name):
    WRITERS[name](folder / name)
    return folder / name


@pytest.mark.parametrize("name", WRITERS)
def test_signal_comes_back(tmp_path, name):
    (channel,) = read_recording(written(tmp_path, name)).channels
    assert_array_equal(channel.values, FORCE)
    assert channel.dt_s == pytest.approx(DT_S, rel=1e-12)
    assert channel.unit == {"a.tdms": "N", "a.xlsx": "N", "a.uff": "Н", "a.mf4": "N"}.get(name)


@pytest.mark.parametrize(("name", "kept"), [("a.tdms", 107), ("a.wav", 86), ("a.uff", 108)])
def test_cut_file_gives_what_it_holds(tmp_path, name, kept):
    path = written(tmp_path, name)
    path.write_bytes(path.read_bytes()[:-100])
    recording = read_recording(path)
    assert_array_equal(recording.channels[0].values, FORCE[:kept])
    assert "cut short" in " ".join(recording.warnings)


def test_cut_mat_file_gives_its_whole_variables(tmp_path):
    path = written(tmp_path, "a.mat")
    path.write_bytes(path.read_bytes()[:-5])
    recording = read_recording(path)
    assert_array_equal(recording.channels[0].values, FORCE)
    assert "cut short" in recording.warnings[0]


@pytest.mark.parametrize("name", WRITERS)
def test_file_cut_anywhere_is_never_misread_or_noisy(tmp_path, capfd, caplog, name):
    path = written(tmp_path, name)
    data = path.read_bytes()
    for size in random.Random(1).sample(range(len(data)), 12):
        path.write_bytes(data[:size])
        try:
            values, message = read_recording(path).channels[0].values, str(path)
        except InputError as error:
            values, message = [], str(error)
        assert message.startswith(str(path))
        assert_array_equal(values, FORCE[: len(values)])
    assert (*capfd.readouterr(), caplog.text) == ("", "", "")


@pytest.mark.parametrize(
    ("name", "module"),
    [("a.xlsx", "openpyxl"), ("v73.mat", "h5py"), ("a.uff", "pyuff"), ("a.mf4", "asammdf")],
)
def test_missing_extra_gives_the_command(tmp_path, monkeypatch, name, module):
    path = written(tmp_path, name)
    monkeypatch.setitem(sys.modules, module, None)
    with pytest.raises(InputError, match=r'pip install "\.\[formats\]"'):
        read_recording(path)


def test_tdms_bookkeeping_and_unknown_scaling_cost_only_their_channels(tmp_path):
    def scaled(kind):
        scale = {"Scale_Type": kind, "Linear_Slope": 2.0, "Linear_Y_Intercept": 1.0}
        properties = {f"NI_Scale[0]_{key}": value for key, value in scale.items()}
        return ChannelObject("stand", kind, np.array([1, 2]), properties)

    checksum = ChannelObject("stand", "crc", np.array([7]), {"knitrig_checksum": "crc32"})
    write_tdms(tmp_path / "a.tdms", scaled("Novel"), scaled("Linear"), checksum)
    recording = read_recording(tmp_path / "a.tdms")
    assert [channel.name for channel in recording.channels] == ["F", "Linear"]
    assert recording.channels[1].values.tolist() == [3, 5]
    assert "'Novel' is left out" in recording.warnings[0]


@pytest.mark.parametrize(
    "times", [np.array([0, 0.5, 1]), np.datetime64("2024-01-01", "us") + np.arange(3) * 500_000]
)
def test_tdms_time_channel_is_the_time_base(tmp_path, times):
    objects = [ChannelObject("g", "Time", times), ChannelObject("g", "F", FORCE[:3])]
    with TdmsWriter(tmp_path / "a.tdms") as writer:
        writer.write_segment(objects)
    assert [(c.name, c.dt_s) for c in read_recording(tmp_path / "a.tdms").channels] == [("F", 0.5)]


def test_workbook_sheets_clock_times_and_typed_numbers(tmp_path):
    clocked = [[datetime.time(10, 0, 2 * row), cell] for row, cell in enumerate([1.5, "2,5", 3])]
    write_xlsx(tmp_path / "a.xlsx", [["Zeit", "F"], *clocked], [["M"], [1.234], [950]])
    channels = read_recording(tmp_path / "a.xlsx").channels
    assert [(c.group, c.dt_s, c.values.tolist()) for c in channels] == [
        ("run 1", 2, [1.5, 2.5, 3]),
        ("run 2", None, [1.234, 950]),
    ]
    assert "--sheet" in read_table(tmp_path / "a.xlsx").warnings[-1]
    assert read_table(tmp_path / "a.xlsx", ReadOptions(sheet="run 2")).columns[0].name == "M"


def test_mat_structure_with_a_time_vector_and_a_matrix(tmp_path):
    run = {"time": np.arange(120) * DT_S, "signals": {"y": np.c_[FORCE, -FORCE]}, "psd": np.ones(9)}
    savemat(tmp_path / "a.mat", {"run": run}, do_compression=True)
    recording = read_recording(tmp_path / "a.mat")
    assert [c.name for c in recording.channels] == ["run.signals.y(:,1)", "run.signals.y(:,2)"]
    assert_array_equal(recording.channels[1].values, -FORCE)
    assert recording.channels[1].dt_s == pytest.approx(DT_S, rel=1e-12)
    assert "run.psd" in recording.warnings[0]


def test_no_wrong_byte_in_a_mat_file_ends_the_process(tmp_path):
    path = tmp_path / "a.mat"
    savemat(path, {"run": {"F": np.ones(2), "unit": "N"}, "fs": 5.0})
    data, causes = path.read_bytes(), []
    for at in range(128, len(data)):
        path.write_bytes(data[:at] + bytes([data[at] ^ 8]) + data[at + 1 :])
        try:
            read_recording(path)
        except InputError as error:
            causes.append(str(error))
    assert any("not laid out" in cause for cause in causes)


def test_uff_spectrum_is_not_a_signal(tmp_path):
    write_uff(tmp_path / "a.uff", function=2)
    with pytest.raises(InputError, match="not a time response"):
        read_recording(tmp_path / "a.uff")


def test_mdf_invalid_samples_are_missing(tmp_path):
    write_mdf(tmp_path / "a.mf4", invalid=np.arange(120) == 5)
    values = read_recording(tmp_path / "a.mf4").channels[0].values
    assert np.flatnonzero(np.isnan(values)).tolist() == [5]


@pytest.mark.parametrize("name", ["a.tdms", "a.mat", "v73.mat", "a.wav", "a.mf4"])
def test_limit_on_values(tmp_path, monkeypatch, name):
    monkeypatch.setattr(limits, "MAX_VALUES", 100)
    with pytest.raises(InputError, match="limit of 100"):
        read_recording(written(tmp_path, name))


def test_limits_hold_before_anything_is_unpacked(tmp_path, saved, monkeypatch):
    packed = zlib.compress(struct.pack("<II", 14, 2**32 - 8))
    header = written(tmp_path, "a.mat").read_bytes()[:128]
    with pytest.raises(InputError, match="limit"):
        read_recording(saved(header + (struct.pack("<II", 15, len(packed)) + packed) * 2, "a.mat"))
    path = written(tmp_path, "a.xlsx")
    with zipfile.ZipFile(path, "a", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("padding", bytes(200_000))
    monkeypatch.setattr(limits, "MAX_UNPACKED_WORKBOOK_BYTES", 100_000)
    with pytest.raises(InputError, match="unpacked bytes"):
        read_recording(path)


def test_limit_on_columns(saved):
    with pytest.raises(InputError, match="5,000 columns"):
        read_recording(saved(",".join("a" * 5000) + "\n" + ",".join("1" * 5000) + "\n"))


@pytest.mark.parametrize(
    ("content", "name", "cause"),
    [(b"\xd0\xcf\x11\xe0", "a.xls", "save it as"), (b"1,2\n", "a.tdms", "not a TDMS file")],
)
def test_other_format_is_named(saved, content, name, cause):
    with pytest.raises(InputError, match=cause):
        read_recording(saved(content, name))


def test_import_is_light(pytestconfig):
    code = "import sys, analysis.readers; print({'pandas', 'pint', 'nptdms'} & set(sys.modules))"
    command = [sys.executable, "-c", code]
    output = subprocess.check_output(command, cwd=pytestconfig.rootpath, encoding="utf-8")
    assert output.strip() == "set()"
