"""The three experiments end to end, on faithful and on misbehaving simulated stands."""

import numpy as np
import pytest

from analysis import analyze, load_machine, load_run, with_values
from rig import run_plan

DIRECT = 'experiment = "start"\n'
ONE_SPEED = 'experiment = "impact"\nsettings = {speeds_m_s = [0.71], blows = 20}\n'


def verdicts(study):
    return {c.reading.title: c.verdict for c in reversed(study.findings.comparisons)}


def value(study, case, title):
    return next(r.value for r in study.findings.readings if (r.case, r.title) == (case, title))


@pytest.mark.parametrize(("name", "count"), [("start", 16), ("brake", 6), ("impact", 20)])
def test_the_faithful_stand_agrees(studies, name, count):
    study = studies[name]
    assert study.outcome == "completed"
    assert [c.verdict for c in study.findings.comparisons] == ["agrees"] * count
    assert all(load_run(run).manifest.stop_verified for run in study.runs)


def test_the_start_gives_the_published_frequencies_and_run_up(studies):
    start = studies["start"]
    modes = [value(start, "direct start", f"natural frequency, mode {n}") for n in (1, 2)]
    assert 2 * np.pi * np.array(modes) == pytest.approx([319.2, 500.3], rel=2e-3)
    # The rigid machine takes 0.319 s to full speed, and so 0.303 s to 95 % of it.
    assert value(start, "direct start", "run-up time") == pytest.approx(0.303, rel=0.02)
    assert value(start, "direct start", "running torque, belt") == pytest.approx(22.1, rel=2e-3)


def test_the_stop_includes_the_reaction_delay(studies):
    brake = studies["brake"]
    reaction_s = value(brake, "working speed", "reaction delay")
    assert reaction_s > 10 * 11 / 19200  # the stop frame's time on the wire
    # The brake's delay and half its rise, then uniform slowing of the declutched machine.
    rigid_s = reaction_s + 0.015 + 0.062 * 99.48 / (119.15 + 22.1)
    assert value(brake, "working speed", "stopping time") == pytest.approx(rigid_s, rel=0.05)
    assert [check.max for check in brake.findings.checks] == pytest.approx(
        [0.147, 0.0936], rel=1e-3
    )


def test_every_blow_is_found(studies):
    run = load_run(studies["impact"].runs[0])
    assert run.manifest.rate_hz >= 200_000
    passing_hz = [433.0, 614.72, 779.2, 952.38]
    spans_s = [window.end_s - window.start_s for window in run.windows("impacts")]
    found = next(c for c in studies["impact"].findings.channels if c.name == "force_x").impact_count
    # A blow may be cut by either end of each of the four windows.
    assert 0 <= round(np.dot(passing_hz, spans_s)) + 2 - found <= 8
    damped_n = 85.7 * 0.976
    measured_n = value(studies["impact"], "stock needle", "horizontal force, 0.71 m/s")
    assert measured_n == pytest.approx(damped_n, rel=0.01)


@pytest.mark.parametrize(
    "change", ["belt.stiffness_nm_rad = 2522", "shaft.stiffness_nm_rad = 3981"]
)
def test_a_stiffer_link_disagrees(write, tmp_path, change):
    stand = write("stand.toml", f"[simulation.set]\nlink.{change}")
    found = verdicts(run_plan(write("plan.toml", DIRECT), stand, tmp_path))
    assert "disagrees" in (found["natural frequency, mode 1"], found["natural frequency, mode 2"])
    assert found["running torque, belt"] == "agrees"


@pytest.mark.parametrize("percent", [25, -25])
def test_a_wrong_gauge_disagrees(write, tmp_path, percent):
    stand = write("stand.toml", f"simulation.gain_error_percent.shaft_torque = {percent}")
    found = verdicts(run_plan(write("plan.toml", DIRECT), stand, tmp_path))
    assert found["peak torque, shaft"] == found["running torque, shaft"] == "disagrees"
    assert found["peak torque, belt"] == found["natural frequency, mode 1"] == "agrees"


def test_the_211_hz_beam_is_inconclusive(examples, tmp_path):
    study = run_plan(examples / "impact.toml", examples / "stands/slow-beam.toml", tmp_path)
    assert {c.verdict for c in study.findings.comparisons} == {"inconclusive"}
    assert all("resonance is 211 Hz" in c.reason for c in study.findings.comparisons)
    assert study.outcome == "failed"  # a limit in doubt is not met


@pytest.mark.parametrize(
    ("plan", "channel", "reason"),
    [
        ("rate_hz = 50000", "", "samples in a 0.19 ms event"),
        ("", "resonance_hz = 1500", "resonance is 1500 Hz"),
        ("", "bandwidth_hz = 5000", "bandwidth is 5000 Hz"),
    ],
)
def test_a_slow_chain_never_agrees(write, tmp_path, plan, channel, reason):
    stand = write("stand.toml", f'[simulation]\n[[channel]]\nname = "force_x"\n{channel}')
    first = run_plan(write("plan.toml", ONE_SPEED + plan), stand, tmp_path).findings.comparisons[0]
    assert first.verdict == "inconclusive"
    assert reason in first.reason


def test_the_same_seed_gives_the_same_samples(write, tmp_path):
    plan = write("plan.toml", ONE_SPEED)
    runs = [run_plan(plan, out=tmp_path, seed=seed).runs[0] for seed in (5, 5, 6)]
    first, again, other = ((run / "samples-00001.tdms").read_bytes() for run in runs)
    assert first == again != other
    assert len({run.parent for run in runs}) == 3


@pytest.mark.parametrize("name", ["start", "brake", "impact"])
def test_a_stored_study_gives_the_same_results_again(studies, name):
    assert analyze(studies[name].folder).to_json() == studies[name].findings.to_json()


def test_a_stored_run_can_be_judged_against_another_machine(studies):
    heavier = with_values(load_machine("ko2"), {"mass.transmission.inertia_kg_m2": 0.06})
    assert analyze(studies["brake"].runs[1], machine=heavier).comparisons[0].verdict == "disagrees"


@pytest.mark.parametrize("preset", ["ko2-four-mass", "ko2-worm"])
def test_machines_without_a_clutch_start_and_agree(write, tmp_path, preset):
    study = run_plan(write("plan.toml", f'{DIRECT}machine = "{preset}"'), out=tmp_path)
    assert study.outcome == "completed"
    assert set(verdicts(study).values()) == {"agrees"}


def test_a_drive_that_still_rings_before_its_stop_does_not_disagree(write, tmp_path):
    undamped = "set.link.belt.damping_nm_s_rad = 0\nset.link.shaft.damping_nm_s_rad = 0"
    quick = "set.clutch.rise_s = 0\nset.slip_percent = 0.1\nsettings.steady_s = 0.2"
    plan = write("plan.toml", f'experiment = "brake"\n{undamped}\n{quick}')
    found = verdicts(run_plan(plan, out=tmp_path))
    assert found["peak torque, belt"] == found["peak torque, shaft"] == "inconclusive"


def test_a_users_own_experiment_coasts_as_the_rigid_machine_does(examples, tmp_path):
    study = run_plan(examples / "own-experiment.toml", out=tmp_path)
    assert study.outcome == "completed"
    rigid_s = 0.99 * 0.085 * 99.48 / (22.1 + 1.0) + 0.002
    assert value(study, "own-experiment", "coasting time") == pytest.approx(rigid_s, rel=0.01)
