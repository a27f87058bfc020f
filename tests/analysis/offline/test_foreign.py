"""Another instrument's files against theory: exported runs, and closed-form records."""

import math
from dataclasses import replace

import numpy as np
import pytest

from analysis import (
    Conditioning,
    InputError,
    Measuring,
    Setup,
    analyze,
    export_recording,
    load_machine,
    load_run,
    with_values,
)
from analysis.records import Channel, Recording

KO2 = load_machine("ko2")
DRIVE = Setup(accuracy_percent={"": 1, "knitting_speed": 0.2}, resonance_hz=5e3, bandwidth_hz=2e3)
NEEDLE = replace(DRIVE, resonance_hz=150e3, bandwidth_hz=50e3)
TORQUES = ["belt_torque", "shaft_torque"]


def verdicts(findings):
    return [(c.reading.key, c.verdict) for c in findings.comparisons]


def measured(findings):
    return [c.reading.value for c in findings.comparisons]


def saved(path, *channels):
    return export_recording(Recording("", channels), path).path


@pytest.mark.parametrize(("study", "case"), [("start", 0), ("start", 1), ("brake", 1)])
def test_a_run_exported_to_csv_gives_the_verdicts_of_the_run(studies, tmp_path, study, case):
    run = studies[study].runs[case]
    path = saved(tmp_path / "run.csv", *load_run(run).recording.channels)
    own, foreign = analyze(run), analyze(path, machine=KO2, setup=DRIVE)
    assert verdicts(foreign) == verdicts(own)
    assert {verdict for _, verdict in verdicts(own)} == {"agrees"}
    assert measured(foreign) == pytest.approx(measured(own), rel=2e-3)


def test_exported_impacts_are_judged_at_each_steady_speed(studies, tmp_path):
    run = studies["impact"].runs[0]
    names = ["knitting_speed", "force_x", "force_y", "contact"]
    path = saved(tmp_path / "run.tdms", *map(load_run(run).channel, names))
    own, foreign = analyze(run), analyze(path, machine=KO2, setup=NEEDLE)
    assert verdicts(foreign) == verdicts(own)
    assert measured(foreign) == pytest.approx(measured(own), rel=0.015)


@pytest.fixture(scope="module")
def start(studies, tmp_path_factory):
    run = load_run(studies["start"].runs[0])
    return saved(tmp_path_factory.mktemp("start") / "start.tdms", *run.recording.channels), run


def test_a_start_from_torques_alone_finds_its_onset_and_can_fail(start):
    path, run = start
    setup = replace(DRIVE, accuracy_percent=1)
    findings = analyze(path, TORQUES, KO2, setup=setup)
    expected = [pair for pair in verdicts(analyze(run.folder)) if pair[0] != "run_up_time_s"]
    assert verdicts(findings) == expected
    step = next(step for step in findings.steps if "onset is taken as" in step)
    line = run.channel("motor_on")
    assert float(step.split()[-2]) == pytest.approx(line.times_s()[line.values.argmax()], abs=5e-4)
    assert not any("speed" in panel.y_label for plot in findings.plots for panel in plot.panels)

    soft = with_values(KO2, {"link.belt.stiffness_nm_rad": 1200})
    assert ("natural_frequency_hz", "disagrees") in verdicts(
        analyze(path, TORQUES, soft, setup=setup)
    )


def test_a_stop_with_no_lines_is_not_held_to_the_time_allowed(studies, tmp_path):
    run = load_run(studies["brake"].runs[1])
    path = saved(tmp_path / "stop.tdms", *map(run.channel, [*TORQUES, "knitting_speed"]))
    with pytest.raises(InputError, match="must open in steady running"):
        analyze(path, machine=KO2, setup=replace(DRIVE, event="stop"))
    late = Measuring(Conditioning(start_s=run.windows("stop")[0].start_s - 0.1))
    findings, own = analyze(path, (), KO2, None, late, DRIVE), analyze(run.folder)
    assert [key for key, _ in verdicts(findings)] == [key for key, _ in verdicts(own)]
    assert measured(findings)[1:] == measured(own)[1:]
    assert findings.checks == []
    # The stand switches its brake some milliseconds apart from its motor, and the machine is right.
    assert {verdict for _, verdict in verdicts(findings)} == {"agrees", "inconclusive"}


# The published undamped blow of this needle at 1 m/s and a friction angle of 5 degrees.
LIGHT = with_values(
    load_machine("ko2-light-needle"), {"friction_angle_deg": 5, "needle.log_decrement": 0}
)
PEAK_N = 51.708


def blows(tmp_path, unit="kN", per_n=1e-3, ceiling=math.inf):
    times_s = np.arange(25_000) / 500e3
    phase = (times_s + 5e-4) % (LIGHT.cylinder.pitch_m / LIGHT.cylinder.speed_m_s)
    force = PEAK_N * np.sin(np.pi * np.minimum(phase / 1.8e-4, 1))
    force = np.minimum(force + np.random.default_rng(0).normal(2, 0.1, len(force)), ceiling)
    return saved(tmp_path / "blows.tdms", Channel("Сила", force * per_n, unit, dt_s=2e-6))


STATED = Setup(speed_m_s=LIGHT.cylinder.speed_m_s, accuracy_percent=1)


@pytest.mark.parametrize(
    ("file", "changes", "verdict", "reason"),
    [
        ({}, {}, "agrees", "within"),
        ({"unit": "Н", "per_n": 1}, {}, "agrees", "within"),
        ({"unit": "V", "per_n": -0.02}, {"roles": {"Сила": "force_x"}, "gain": 50}, "agrees", ""),
        ({"per_n": 1.2e-3}, {}, "disagrees", "outside"),
        ({}, {"accuracy_percent": None}, "inconclusive", "give --accuracy"),
        ({}, {"resonance_hz": 5e3}, "inconclusive", "too slow"),
        ({"ceiling": 45}, {}, "inconclusive", "clipped"),
    ],
)
def test_blows_at_a_stated_speed(tmp_path, file, changes, verdict, reason):
    findings = analyze(blows(tmp_path, **file), machine=LIGHT, setup=replace(STATED, **changes))
    (comparison,) = findings.comparisons
    assert (comparison.verdict, reason in comparison.reason) == (verdict, True)
    assert comparison.predicted == pytest.approx(PEAK_N, rel=1e-3)


@pytest.mark.parametrize(("ceiling", "corner_hz", "why"), [(45, 6e4, "clip"), (99, 2e3, "slow")])
def test_a_filter_hides_nothing_from_the_verdict(tmp_path, ceiling, corner_hz, why):
    filtered = Measuring(Conditioning(low_pass_hz=corner_hz))
    findings = analyze(blows(tmp_path, ceiling=ceiling), (), LIGHT, None, filtered, STATED)
    assert why in findings.comparisons[0].reason


@pytest.mark.parametrize(
    ("unit", "changes", "message"),
    [
        ("V", {}, "--role NAME=force_x"),
        ("V", {"roles": {"Сила": "force_x"}}, "is in V.*--gain"),
        (None, {"roles": {"Сила": "force_x"}}, "has no unit.*--unit"),
        ("N", {"speed_m_s": None}, "--speed"),
        ("N", {"roles": {"Сила": "force"}}, "did you mean 'force_"),
        ("N", {"resonance_hz": {"Sila": 5e4}}, "--resonance: no channel 'Sila'"),
    ],
)
def test_what_is_missing_is_named_by_its_option(tmp_path, unit, changes, message):
    with pytest.raises(InputError, match=message):
        analyze(blows(tmp_path, unit), machine=LIGHT, setup=replace(STATED, **changes))
