"""Deflection, coast-down, worm, reversal, take-up and endurance, from their example plans."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from analysis import load_run
from analysis.machine import ChannelSpec
from analysis.records import Channel
from analysis.signals.fatigue import rainflow
from rig import load_plan, run_plan
from rig.files.stand import StandFile
from rig.recording.captures import Captures, Capturing
from rig.recording.recorder import Recorder
from rig.recording.tally import Tally
from tests.conftest import ROOT

FORCE = ChannelSpec(name="force_x", measures="force_x", full_scale=100)
CONTACT = ChannelSpec(name="contact", measures="contact")


@pytest.fixture
def example(examples, tmp_path):
    def run(name, hidden=None, **changes):
        plan = load_plan(examples / f"{name}.toml", changes)
        study = run_plan(plan, StandFile(None, {"simulation": hidden or {}}), tmp_path)
        assert study.outcome == "completed", study.cause
        assert hidden or {c.verdict for c in study.findings.comparisons} == {"agrees"}
        return study

    return run


def test_deflection_finds_a_stiffness_that_the_file_does_not_know(example):
    study = example("deflection", {"set": {"needle.stiffness_n_m": 9e5}})
    assert study.reading("stiffness_n_m").value == pytest.approx(9e5, rel=0.01)
    assert study.findings.comparisons[0].verdict == "disagrees"
    assert load_run(study.runs[0]).manifest.rate_hz <= 25


def test_a_coast_down_finds_hidden_resistance_and_inertia(example):
    study = example(
        "coast-down", {"set": {"mass.knitting": {"inertia_kg_m2": 0.03, "resistance_nm": 14}}}
    )
    behind = {"belt": (4.4 + 14, 0.041 + 0.03), "shaft": (14, 0.03)}
    for link, expected in behind.items():
        found = [study.reading(key, of=link).value for key in ("resistance_nm", "inertia_kg_m2")]
        assert found == pytest.approx(expected, rel=0.01)


def test_the_worm_coasts_as_published_and_a_brake_loads_it_far_more(example):
    study = example("worm")
    coasting, braked = (study.reading("mesh_torque_nm", case=c) for c in ("coasting", "braked"))
    assert coasting.value == pytest.approx(10.46, abs=coasting.uncertainty)
    assert 5 * coasting.value < braked.value < 110.42


def test_end_springs_relieve_the_pin(example):
    study = example("reversal")
    bare, sprung = (
        study.reading("peak_force_n", case=c).value for c in ("no springs", "end springs")
    )
    inertia_n = 17.5 * 0.885**2 / 0.077
    assert sprung < 0.5 * inertia_n < inertia_n < bare < 1.5 * inertia_n


def test_the_cam_keeps_the_take_up_torque_as_the_roll_grows(example):
    study = example("take-up", factor=[{"name": "diameter", "levels": [0.1, 0.39]}])
    means = [p["mean"] for p in study.findings.campaign["means"] if p["key"] == "takeup_torque_nm"]
    assert means == pytest.approx([80 * 0.5 * d / 2 for d in (0.1, 0.39, 0.4, 0.4)], rel=0.005)


def test_a_broken_needle_stops_the_run_and_the_missing_blow_is_captured(example):
    study = example("needle-life", {"faults": ["needle-breaks@1.5"]})
    run = load_run(study.runs[0])
    ran_s = [event for event in run.events if event["event"] == "tally"][-1]["time_s"]
    life = study.reading("life_s")
    assert ran_s < 1
    assert abs(life.value - ran_s) < life.uncertainty
    assert study.reading("blows").value == pytest.approx(ran_s * 1.1 * 1224 / (np.pi * 0.45), abs=5)
    contact = run.channel("contact", run.windows("capture")[-1])
    gaps = np.diff(np.flatnonzero(np.diff(contact.values) > 0))
    assert (run.manifest.stop_verified, round(gaps.max() / gaps.min())) == (True, 2)


def test_the_disk_use_of_an_endurance_run_does_not_grow_with_its_length(example):
    trigger = {"channel": "belt_torque", "above": 20}  # below the running torque
    runs = [
        load_run(
            example(
                "endurance", settings={"duration_s": s, "trigger": trigger, "most_captures": 2}
            ).runs[0]
        )
        for s in (2, 8)
    ]
    assert runs[1].manifest.samples == pytest.approx(runs[0].manifest.samples, rel=0.05)
    last = [event for event in runs[1].events if event["event"] == "tally"][-1]
    assert last["triggers"] == np.ceil(last["time_s"] / 0.2) >= 40


@settings(max_examples=30)
@given(
    st.lists(st.integers(1, 150), min_size=20, max_size=40),
    st.sets(st.integers(0, 1500), max_size=6),
)
def test_each_capture_holds_the_true_samples_around_its_trigger(tmp_path_factory, sizes, spikes):
    folder, values = tmp_path_factory.mktemp("run"), np.arange(sum(sizes)) / 1e4
    spikes = sorted(at for at in spikes if at < len(values))
    values[spikes] += 50
    manifest = load_run(ROOT / "tests/stored/v1/run").manifest
    recorder = Recorder(
        folder, manifest.model_copy(update={"channels": [FORCE], "rate_hz": 1e3}), 60
    )
    captures = Captures(recorder, [FORCE], 1e3, Capturing(0.1, 0.05, 99, 1.0, 0, (-9, 9)))
    for block in np.split(values, np.cumsum(sizes)[:-1]):
        captures.add(block[None])
    captures.finish("end")
    recorder.flush()
    recorder.close("completed", None, stop_verified=True)

    run, expected = load_run(folder), []
    for at in spikes:
        expected += [at] if at >= max(expected, default=-50) + 50 else []
    windows = run.windows("capture")
    assert [round(1e3 * w.facts["time_s"]) for w in windows] == [0, *expected, len(values)]
    for window in windows:
        at, stored = round(1e3 * window.facts["time_s"]), run.channel("force_x", window).values
        assert len(stored) >= min(at + 50, len(values)) - max(0, at - 100)
        np.testing.assert_allclose(stored, values[max(0, at - 100) :][: len(stored)], rtol=1e-6)


@given(st.lists(st.integers(1, 1999), max_size=30, unique=True))
def test_a_tally_in_blocks_equals_the_whole_record_s(cuts):
    rng, phase = np.random.default_rng(1), np.arange(2000) % 100
    touching = (phase >= 40) & (phase < 60)
    forces = np.repeat(rng.uniform(20, 60, 20), 100) * touching * np.sin((phase - 40) * np.pi / 20)
    forces += rng.normal(0, 0.4, 2000)
    tally = Tally([FORCE, CONTACT])
    for block in np.split(np.array([forces, touching]), sorted(cuts), axis=1):
        tally.add(block)
    found, peaks = tally.take_period(), forces.reshape(20, 100).max(axis=1)[:-1]
    whole = {
        "n": 2000,
        "mean": forces.mean(),
        "sd": forces.std(ddof=1),
        "min": forces.min(),
        "max": forces.max(),
    }
    assert found["channels"]["force_x"] == pytest.approx(whole)
    assert (found["blows"]["n"], found["blows"]["mean"]) == (19, pytest.approx(peaks.mean()))
    cycles = rainflow(Channel("force_x", forces))
    assert (
        tally.cycles()[0]["counts"]
        == np.bincount(cycles.ranges.astype(int), cycles.counts)[1:].tolist()
    )
