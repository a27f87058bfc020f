"""`knitrig analyze` and `export` on files whose content is known by construction."""

import json
import math
import subprocess
import sys
from pathlib import Path
from xml.etree import ElementTree

import numpy as np
import openpyxl
import pytest
from scipy import signal

RATE_HZ = 50_000
TIMES_S = np.arange(15_000) / RATE_HZ


def table(name, columns, times_s=TIMES_S):
    columns = ({} if times_s is None else {"time (s)": times_s}) | columns
    Path(name).parent.mkdir(exist_ok=True)
    rows = np.column_stack(list(columns.values()))
    np.savetxt(name, rows, "%.9g", ",", header=",".join(columns), comments="", encoding="utf-8")
    return name


def train(peaks=(80,) * 60, noise=0.2):
    """A half-sine of 0.5 ms every 5 ms, the first from 2 ms."""
    number, since_s = np.divmod(TIMES_S + 3e-3, 5e-3)
    heights = np.concatenate([[0], peaks])[number.astype(int)]
    pulses = heights * np.sin(np.pi * np.minimum(since_s / 5e-4, 1))
    return pulses + np.random.default_rng(0).normal(0, noise, len(pulses))


@pytest.fixture
def first(knitrig):
    def channel(*arguments):
        data = knitrig("analyze", *arguments, "--json").data
        assert "error" not in data, data
        return data["channels"][0] | {"page": Path(data["report"]).read_text(encoding="utf-8")}

    return channel


def test_blows_with_no_options(first):
    peaks = np.random.default_rng(1).normal(80, 1, 60)
    peaks[17] = 120
    found = first(table("a.csv", {"F (N)": train(peaks) + 5}))
    impacts = found["impacts"]
    assert (impacts["count"], impacts["mean"]) == pytest.approx((60, peaks.mean()), rel=0.003)
    assert [outlier["number"] for outlier in impacts["statistics"]["outliers"]] == [18]
    assert not impacts["statistics"]["normality"]["plausible"]
    assert impacts["events"][17]["impulse"] == pytest.approx(120 * 5e-4 * 2 / math.pi, rel=0.01)
    assert found["spectrum_lines"][0]["frequency_hz"] == pytest.approx(200, rel=1e-3)
    for part in ("F: the strongest impact", "F: spectrum", "if correlated", "Settings used"):
        assert part in found["page"]


def test_a_suddenly_applied_torque(first):
    since_s, rate = np.maximum(TIMES_S - 0.02, 0), 2 * np.pi * 100
    swing = np.exp(-0.05 * rate * since_s) * (
        np.cos(rate * since_s) + 0.05 * np.sin(rate * since_s)
    )
    found = first(table("a.csv", {"M (Nm)": 20 * (1 - swing)}))
    assert found["transient"]["overload_factor"] == pytest.approx(1 + math.exp(-0.05 * np.pi), 1e-3)
    (mode,) = found["ringing"]
    assert (mode["frequency_hz"], mode["log_decrement"]) == pytest.approx((100, 0.1 * np.pi), 1e-3)


def test_each_step_is_taken_and_said(first):
    dirty = train() + 30 + 100 * TIMES_S + 10 * np.sin(2 * np.pi * 50 * TIMES_S)
    steps = "--from 0.05 --to 0.25 --notch 50 --low-pass 10000 --remove drift --threshold 40"
    found = first(table("a.csv", {"F (N)": dirty}), *steps.split())
    assert (found["impacts"]["count"], found["impacts"]["mean"]) == pytest.approx((40, 80), 0.02)
    assert abs(found["impacts"]["baseline"]) < 1
    for said in ("0.05 to 0.25 s", "Notched at 50", "low-pass of order 4", "subtracted", "pass 40"):
        assert said in found["page"]


def test_a_resonance_is_undone(first):
    w = 2 * np.pi * 2000
    rung = signal.lsim(([w * w], [1, 0.2 * w, w * w]), train(noise=0), TIMES_S)[1]
    assert rung.max() > 110
    found = first(table("a.csv", {"F (N)": rung}), "--correct-resonance", 2000, "--damping", 0.1)
    assert found["impacts"]["mean"] == pytest.approx(80, rel=0.02)
    assert "Valid from 0 to 6000 Hz" in found["page"]


def test_needles_on_a_time_base_from_the_mains(first):
    peaks = np.tile(80 + np.sin(np.arange(12)), 5)
    peaks[4::12] = 110
    index = 1.0 * ((TIMES_S - 5e-4) % 0.06 < 1e-3)
    columns = {"F (N)": train(peaks), "mains": np.sin(2 * np.pi * 50 * TIMES_S), "turn": index}
    found = first(table("a.csv", columns, None), "--time-marker", "mains", "--index", "turn")
    assert found["impacts"]["events"][0]["time_s"] == pytest.approx(2.25e-3, rel=0.005)
    assert (len(found["needles"]["needles"]), found["needles"]["high"]) == (12, [5])


def test_rainflow_and_damage_against_a_record_in_another_unit(first):
    astm = np.array([-2, 1, -3, 5, -1, 3, -4, 4, -2])
    other = table("b.csv", {"F (kN)": astm / 2000}, None)
    found = first(table("a.csv", {"F (N)": astm}, None), "--damage-versus", other, "--exponent", 3)
    assert found["rainflow"]["ranges"] == [3, 4, 6, 8, 9]
    assert found["rainflow"]["counts"] == [0.5, 1.5, 0.5, 1, 0.5]
    assert found["relative_damage"] == pytest.approx(2**3)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ("--low-pass 1e6", "half the sampling rate"),
        ("--from 5", "no sample lies"),
        ("--remove all", "'baseline' or 'drift'"),
        ("--order 2", "needs --low-pass"),
        ("--needles 3", "needs --index"),
        ("--index G", "no channel 'G'"),
        ("--damage-versus a.csv", "needs --exponent"),
        ("--correct-resonance 5000", "--damping"),
        ("--speed 1", "give --machine"),
        ("--machine ko2 --accuracy 1,5", "decimal point"),
        ("--machine ko2 --speed 1 --high-pass 100", "part of the load"),
        ("--figure-format pdf", "needs --figures"),
        ("--figures f --figure-format png", "svg or pdf"),
    ],
)
def test_no_option_is_ignored(knitrig, options, message):
    result = knitrig("analyze", table("a.csv", {"F (N)": train()}), *options.split())
    assert (result.exit_code, message in result.stderr) == (2, True), result.stderr


def test_a_run_takes_the_measures_and_keeps_its_verdicts(knitrig, studies):
    run = studies["brake"].runs[0]
    options = ["--channel", "belt_torque", "--low-pass", 500, "--rainflow", "--figures", "f"]
    data = knitrig("analyze", run, *options, "--figure-format", "pdf", "--json").data
    assert data["comparisons"] == studies["brake"].to_json()["comparisons"][:3]
    assert data["channels"][0]["rainflow"]["cycles"] > 1
    assert {Path(figure).read_bytes()[:5] for figure in data["figures"]} == {b"%PDF-"}
    assert "drop --accuracy" in knitrig("analyze", run, "--accuracy", 1).stderr


def test_figures_have_safe_names_and_are_never_replaced(knitrig):
    path = table("a.csv", {"../<b>:$x$ (N)": [1, 2, 1]}, [0, 1, 2])
    (figure,) = knitrig("analyze", path, "--figures", "f", "--json").data["figures"]
    assert Path(figure) == Path("f/01-b-x.svg").absolute()
    assert "../<b>:$x$, N" in ElementTree.parse(figure).getroot().itertext()
    assert "never replaced" in knitrig("analyze", path, "--figures", "f").stderr


def test_default_reports_do_not_collide(knitrig):
    paths = [table(name, {"F": [1, 2, 1]}, None) for name in ("x/a.csv", "y/a.csv", "x/a.csv")]
    names = [Path(knitrig("analyze", path, "--json").data["report"]).name for path in paths]
    assert names == ["a-report.html", "a-2-report.html", "a-report.html"]


def test_a_folder_in_processes_with_one_bad_file(knitrig):
    for name, peak in (("тека/a.csv", 3), ("тека/b/a.csv", 7)):
        table(name, {"<b> (N)": [1, peak, 1]}, [0, 1, 2])
    Path("тека/a.tdms").write_bytes(b"not TDMS")
    Path("тека/photo.jpg").write_bytes(b"no data")
    result = knitrig("analyze", "тека", "--jobs", 2, "--json")
    good, bad, other = result.data["files"]
    assert (result.exit_code, result.data["failed"], "TDMS" in bad["error"]) == (2, 1, True)
    assert [file["channels"][0]["peak"] for file in (good, other)] == [3, 7]
    page = Path(result.data["report"]).read_text(encoding="utf-8")
    assert ("&lt;b&gt;" in page, "<b>" in page) == (True, False)
    for file in (good, other):
        assert Path(file["report"]).is_file()
        assert f'/{Path(file["report"]).name}"' in page


@pytest.mark.parametrize("command", ["inspect", "analyze", "stats"])
def test_one_sheet_of_a_workbook(knitrig, command):
    book = openpyxl.Workbook()
    for sheet, value in ((book.active, 1), (book.create_sheet("Zwei"), 5)):
        for row in (["F (N)"], [value], [value], [value]):
            sheet.append(row)
    book.save("a.xlsx")
    data = knitrig(command, "a.xlsx", "--sheet", "Zwei", "--json").data
    assert [each.get("mean") or each["peak"] for each in data.get("channels", [data])] == [5]


def test_a_study_is_exported_with_its_cases(knitrig, studies):
    study = studies["brake"].folder
    command = ["export", study, "out/a.csv", "--channel", "belt_torque", "--decimal-comma"]
    assert (knitrig(*command).exit_code, knitrig(*command).exit_code) == (0, 2)
    stored = [
        c for c in knitrig("inspect", study, "--json").data["channels"] if "belt" in c["name"]
    ]
    again = knitrig("inspect", "out/a.csv", "--json").data["channels"]
    for old, new in zip(stored, again, strict=True):
        assert (new["name"], new["unit"]) == (f"{old['group']}/belt_torque", "N·m")
        for key in ("n", "dt_s", "max", "mean"):
            assert new[key] == pytest.approx(old[key], rel=1e-12)


def test_help_imports_nothing_heavy():
    code = (
        "import sys, rig.cli\nrig.cli.app(['analyze', '--help'], standalone_mode=False)\n"
        "sys.exit(len({'numpy', 'scipy', 'matplotlib', 'pandas'} & set(sys.modules)))"
    )
    done = subprocess.run([sys.executable, "-c", code], capture_output=True)
    assert (done.returncode, b"--low-pass" in done.stdout) == (0, True)


def test_inspect_gives_the_values_of_every_sample(knitrig, samples):
    for entry in json.loads((samples / "expected.json").read_text(encoding="utf-8")):
        found = knitrig("inspect", samples / entry["file"], "--json").data["channels"]
        if "shape" in entry["channels"][0]:  # a matrix is listed column by column
            for wanted in entry["channels"]:
                parts = [c for c in found if c["name"].startswith(wanted["name"])]
                assert sum(c["n"] for c in parts) == wanted["n"]
                assert max(c["max"] for c in parts) == wanted["max"]
            continue
        for channel, wanted in zip(found, entry["channels"], strict=True):
            size = max(abs(wanted["min"] or 0), abs(wanted["max"] or 0))
            assert channel["name"] == (wanted["name"] or channel["name"]), entry["file"]
            dt_s = wanted["dt_s"] and pytest.approx(wanted["dt_s"], entry["dt_rtol"], 0)
            assert channel["dt_s"] == dt_s, entry["file"]
            for key in ("group", "unit", "n"):
                assert channel[key] == wanted[key], entry["file"]
            for key in ("min", "max", "mean") if wanted["n"] else ():
                assert channel[key] == pytest.approx(wanted[key], abs=1e-12 * size), entry["file"]
