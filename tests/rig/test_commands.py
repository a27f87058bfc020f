"""The command line: its JSON keys, exit codes and messages."""

import base64
import os
import re
import subprocess
import sys
import tomllib
from pathlib import Path

import pytest

LEAST_MACHINE = """
name = "two-mass example"
speed_rad_s = 99.48
motor = {mass = "rotor", start_torque_nm = 48.6}
[[mass]]
name = "rotor"
inertia_kg_m2 = 0.023
[[mass]]
name = "knitting"
inertia_kg_m2 = 0.062
resistance_nm = 22.1
[[link]]
name = "belt"
between = ["rotor", "knitting"]
stiffness_nm_rad = 1940
"""


def test_demo_ends_with_a_summary_and_one_self_contained_report(knitrig):
    result = knitrig("demo", "--out", "тека з пробілом", "--json")
    assert result.exit_code == 0
    assert len(result.data["runs"]) == 6
    assert re.search(r"Summary.*Needle-cam impacts.*Report: .*report\.html\n$", result.stderr, re.S)
    page = Path(result.data["report"]).read_text(encoding="utf-8")
    assert not re.search(r'(src|href)="(?!data:|#)', page)
    order = [page.index(text) for text in ("Simulated.", "Verdicts", "<img", "Statistics", "Flags")]
    assert order == sorted(order)
    figures = "".join(base64.b64decode(x).decode() for x in re.findall(r'base64,([^"]+)', page))
    for label in (
        "belt torque, N·m",
        "upper bound",
        "predicted",
        "cylinder speed, m/s",
        "time, µs",
    ):
        assert label in figures


def test_a_failed_limit_exits_with_1(knitrig, write):
    write("m.toml", LEAST_MACHINE)
    limit = 'limit = [{quantity = "peak_torque_nm", of = "belt", max = 50}]'
    result = knitrig(
        "run", write("p.toml", f'experiment = "start"\nmachine = "m.toml"\n{limit}'), "--json"
    )
    assert (result.exit_code, result.data["outcome"]) == (1, "failed")
    assert {"quantity", "measured", "predicted", "verdict"} <= set(result.data["comparisons"][0])
    assert "simulated" in result.stderr


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "cp1251"])
def test_the_least_machine_as_notepad_saves_it(knitrig, write, encoding):
    path = write("m.toml", LEAST_MACHINE.replace('"belt"', '"пас приводу"'), encoding)
    theory = knitrig("theory", "start", path, "--json").data
    simulated = knitrig("simulate", "start", path, "--ideal", "--json").data
    # The two-mass closed form gives 81.2 N m at sqrt(C (1/J1 + 1/J2)) = 340.1 rad/s.
    assert theory["modes_hz"] == pytest.approx([54.12], rel=1e-3)
    for link in (theory["links"]["пас приводу"], simulated["links"]["пас приводу"]):
        assert link["peak_nm"] == pytest.approx(81.2, rel=1e-3)
    assert knitrig("theory", "brake", path, "--json").data["allowed_s"] is None


def test_theory_impact_takes_changes(knitrig):
    result = knitrig(
        "theory", "impact", "ko2-light-needle", "--set", "friction_angle_deg=5", "--json"
    )
    assert result.data["peak_force_n"] == pytest.approx(51.708, rel=1e-4)


def test_stats_gives_the_published_intervals_and_ratio(knitrig, examples):
    stock, slotted = (examples / f"series/impact-{name}.csv" for name in ("stock", "slotted"))
    data = knitrig("stats", stock, "--versus", slotted, "--instrument-error", 2, "--json").data
    assert (data["n"], round(data["mean"], 3), round(data["half_width"], 3)) == (20, 20.1, 0.742)
    assert (round(data["versus"]["mean"], 3), round(data["versus"]["half_width"], 3)) == (9.6, 0.34)
    assert data["ratio"]["low"] < round(data["ratio"]["value"], 2) == 2.09 < data["ratio"]["high"]


@pytest.mark.parametrize(
    ("name", "mean", "half_width"),
    [
        ("deflection", 12.0, 0.3759124),
        ("life-stock", 39.28571, 1.677029),
        ("life-slotted", 136.1786, 3.855039),
        ("wear-stock", 37.5, 2.005307),
        ("wear-slotted", 13.2, 1.392921),
    ],
)
def test_the_other_published_series(knitrig, examples, name, mean, half_width):
    data = knitrig("stats", examples / f"series/{name}.csv", "--instrument-error", 2, "--json").data
    assert (data["mean"], data["half_width"]) == pytest.approx((mean, half_width), rel=1e-5)


def test_stats_with_counts_and_another_unit(knitrig, write):
    first = write("a.csv", "Сила, Н;count\n1,5;2\n3,0;1\n")
    second = write("b.csv", "Сила, кН;count\n0,001;1\n0,003;1\n")
    data = knitrig("stats", first, "--counts", "count", "--versus", second, "--json").data
    assert (data["n"], data["mean"], data["ratio"]["value"]) == pytest.approx((3, 2, 1))
    assert "--column" in knitrig("stats", first).stderr


def test_inspect_and_analyze_open_a_run(knitrig, studies):
    run = studies["start"].runs[0]
    belt = knitrig("inspect", run, "--json").data["channels"][0]
    assert (belt["name"], belt["unit"], belt["dt_s"]) == ("belt_torque", "N·m", 5e-5)
    data = knitrig("analyze", run, "--channel", "belt_torque", "--json").data
    assert [channel["peak"] for channel in data["channels"]] == [belt["max"]]
    assert data["comparisons"] == studies["start"].to_json()["comparisons"][:9]
    plain = knitrig("inspect", run / "samples-00001.tdms", "--json").data["channels"]
    assert len(plain) == 7
    # The file holds the samples before zero, which shifts them all alike.
    assert plain[0]["max"] - plain[0]["min"] == pytest.approx(belt["max"] - belt["min"])


@pytest.mark.parametrize(
    ("name", "peaks", "counts"),
    [
        ("lvm/drop_impact_no_header.lvm", [4631.877238, 8145.740118], [1, 1]),
        ("impact/hopkinson_epoxy_voltage.csv", [-2.0861121], [4]),
        ("tdms/daqmx_raw_scaled.tdms", [0.4147465, 1.2543107], [0, 0]),
    ],
)
def test_analyze_on_real_recordings(knitrig, samples, name, peaks, counts):
    data = knitrig("analyze", samples / name, "--report", "out/r.html", "--json").data
    channels = data["channels"][: len(peaks)]
    assert [channel["peak"] for channel in channels] == pytest.approx(peaks)
    assert [channel["impacts"]["count"] for channel in channels] == counts
    assert "<img" in Path("out/r.html").read_text(encoding="utf-8")


def test_a_report_never_replaces_a_users_file(knitrig, write):
    data = write("d.csv", "time (s),<b>$a_$ (N)\n0,1\n1,2\n2,1\n")
    assert knitrig("analyze", data, "--report", data).exit_code == 2
    assert knitrig("analyze", data).exit_code == knitrig("analyze", data).exit_code == 0
    assert "&lt;b&gt;$a_$" in Path("d-report.html").read_text(encoding="utf-8")


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("stiffness_nm_rad", "stifness_nm_rad", "link.belt.stifness_nm_rad: unknown key; did you"),
        ("0.062", "-0.062", "mass.knitting.inertia_kg_m2: should be greater than 0"),
        ("0.062", "nan", "finite"),
        ("0.062", '"0.062"', "should be a valid number"),
        ("0.062", "0,062", "decimal point"),
        ('["rotor", "knitting"]', '["rotor", "kniting"]', "did you mean 'knitting'"),
        ('["rotor", "knitting"]', '["rotor", "rotor"]', "two different masses"),
        ('name = "knitting"', 'name = "rotor"', "more than one mass"),
        ("[[link]]", "[link]", "double brackets"),
        ("48.6", "20", "cannot start"),
        ("speed_rad_s = 99.48", 'base = "m.toml"', "its own base"),
    ],
)
def test_a_bad_machine_exits_with_2(knitrig, write, old, new, message):
    result = knitrig("theory", "start", write("m.toml", LEAST_MACHINE.replace(old, new)))
    assert result.exit_code == 2
    assert message in result.stderr


@pytest.mark.parametrize(
    ("plan", "message"),
    [
        ("", "experiment: this key is required"),
        ('experiment = "strat"', "did you mean 'start'"),
        ('experiment = "mine.py"', "cannot load mine.py"),
        ('experiment = "start"\nmachine = "ko3"', "the presets are"),
        ('experiment = "start"\nsettings.stedy_s = 1', "did you mean 'steady_s'"),
        ('experiment = "start"\nset.stiffness_nm_rad = 1', "ambiguous"),
        ('experiment = "start"\nlimit = [{quantity = "peak_nm", max = 1}]', "peak_torque_nm"),
        ('experiment = "impact"\nmachine = "ko2-worm"\nsettings.speeds_m_s = [1]', "no [cylinder]"),
        ('experiment = "impact"\nsettings.speeds_m_s = [1, -1]', "greater than 0"),
        ('experiment = "impact"\nsettings.speeds_m_s = [1]\nset.friction_angle_deg = 13', "jams"),
    ],
)
def test_a_bad_plan_exits_with_2_before_anything_is_written(knitrig, write, plan, message):
    result = knitrig("run", write("p.toml", plan), "--json")
    assert result.exit_code == 2
    assert "p.toml" in result.stderr
    assert message in result.stderr
    assert not Path("knitrig-runs").exists()


@pytest.mark.parametrize("command", ["inspect", "analyze", "stats"])
@pytest.mark.parametrize("content", [None, b"", b"\x00\x01\x02" * 50, b"only words\nhere\n"])
def test_a_bad_data_file_exits_with_2(knitrig, command, content):
    if content is not None:
        Path("data.csv").write_bytes(content)
    result = knitrig(command, "data.csv")
    assert result.exit_code == 2
    assert "data.csv" in result.stderr


def test_a_console_in_a_legacy_code_page(examples):
    command = [sys.executable, "-m", "rig", "theory", "start", "ko2", "--set", "name=Стенд"]
    environment = os.environ | {"PYTHONIOENCODING": "cp850"}
    done = subprocess.run(command, capture_output=True, env=environment, cwd=examples.parent)
    assert done.returncode == 0
    assert b"79.78" in done.stdout


def test_help_lists_whole_sentences_and_the_version_is_the_project_s(knitrig, examples):
    for group in ([], ["theory"], ["calibrate"], ["simulate"], ["sim"]):
        listed = knitrig(*group, "--help").stdout.partition("Commands:")[2]
        assert listed.strip().endswith(".")
        assert "..." not in listed
    project = tomllib.loads((examples.parent / "pyproject.toml").read_text("utf-8"))["project"]
    assert knitrig("--version").stdout == f"knitrig {project['version']}\n"
