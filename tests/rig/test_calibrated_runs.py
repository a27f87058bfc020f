"""A guided calibration, and what later runs make of it, of their zero, and of drift."""

import datetime as dt
import math

import pytest

from analysis import InputError, load_run
from analysis.calibration import calibrate, save_calibration
from rig import Weighing, calibrate_channel, run_plan
from tests.conftest import ROOT

# The published resistances of the KO-2 behind its belt, and behind its shaft.
BELT_NM, SHAFT_NM = 4.4 + 17.7, 17.7
WRONG = "[simulation]\ngain_error_percent = { belt_torque = 7, shaft_torque = 7 }\n"


@pytest.fixture
def steady(write, tmp_path):
    plan = write("plan.toml", 'experiment = "endurance"\nsettings.duration_s = 0.5')
    return lambda stand: run_plan(plan, stand, tmp_path)


def keep(tmp_path, gain=1.0, unit="N·m", days_ago=0, **more):
    day, loads = dt.date.today() - dt.timedelta(days=days_ago), [0.0, 50.0, 100.0]
    made = calibrate(
        "belt_torque",
        unit,
        loads,
        [gain * x for x in loads],
        method="table",
        date=day,
        reference_percent=0.1,
        **more,
    )
    return save_calibration(made, tmp_path / "stand.calibrations")


def test_a_hidden_gain_error_of_7_percent_is_calibrated_away(knitrig, write, steady):
    stand = write("stand.toml", WRONG + "offset_percent.shaft_torque = 1")
    before = steady(stand)
    assert before.reading("running_torque_nm", of="belt").value == pytest.approx(
        1.07 * BELT_NM, rel=0.005
    )
    assert {comparison.verdict for comparison in before.findings.comparisons} == {"disagrees"}
    common = ("--reference-percent", 0.1, "--stand", stand, "--json")
    weights = knitrig("calibrate", "run", "belt_torque", -30, 30, 60, *common)
    assert weights.data["coefficients"][1] == pytest.approx(1.07, rel=1e-3)
    assert knitrig("calibrate", "run", "shaft_torque", 50, "--shunt", *common).exit_code == 0

    after = steady(stand)
    for link, true_nm in {"belt": BELT_NM, "shaft": SHAFT_NM}.items():
        assert after.reading("running_torque_nm", of=link).value == pytest.approx(
            true_nm, rel=0.005
        )
    assert {comparison.verdict for comparison in after.findings.comparisons} == {"agrees"}
    assert [c.method for c in load_run(after.runs[0]).manifest.calibrations] == ["weights", "shunt"]


def test_a_peak_has_the_five_terms_and_its_interval_is_their_sum(studies):
    comparison = studies["start"].findings.comparisons[0]
    terms = {term.source: term.standard for term in comparison.reading.budget}
    assert {"scatter", "calibration", "zero", "resolution", "bandwidth"} <= terms.keys()
    assert terms["calibration"] == pytest.approx(0.01 * comparison.reading.value / 1.96)
    assert terms["resolution"] == pytest.approx(2 * 250 / 2**16 / math.sqrt(12))
    assert comparison.reading.uncertainty == pytest.approx(
        1.96 * math.hypot(*terms.values()), rel=1e-3
    )
    assert "motor.start_torque_nm" in {term.source for term in comparison.predicted_budget}


def test_an_offset_is_zeroed_and_a_drift_is_flagged(write, steady):
    zeroed = steady(write("stand.toml", "[simulation]\noffset_percent.belt_torque = 2"))
    assert zeroed.reading("running_torque_nm", of="belt").value == pytest.approx(BELT_NM, rel=0.002)
    drifting = steady(write("stand.toml", "[simulation]\ndrift_percent_per_s.belt_torque = 1"))
    assert "the zero of belt_torque moved" in drifting.findings.comparisons[0].reason
    assert [c.verdict for c in drifting.findings.comparisons] == ["inconclusive", "agrees"]


def test_an_expired_calibration_is_flagged_and_never_agrees(write, steady, tmp_path):
    keep(tmp_path, days_ago=40, valid_days=30)
    belt = steady(write("stand.toml", "[simulation]")).findings.comparisons[0]
    assert (belt.verdict, "expired on" in belt.reason) == ("inconclusive", True)


def test_a_trip_limit_holds_for_the_load_and_not_for_what_is_indicated(write, tmp_path):
    keep(tmp_path, gain=0.5)
    text = "[simulation]\ngain_error_percent.belt_torque = -50\nset.motor.start_torque_nm = 75\n"
    stand = write("stand.toml", text + '[[channel]]\nname = "belt_torque"\nlimit = 90')
    study = run_plan(
        write("plan.toml", 'experiment = "start"\nset.clutch.capacity_nm = 200'), stand, tmp_path
    )
    assert (study.outcome, study.cause[:8]) == ("fault", "overload")


def test_a_calibration_that_does_not_fit_the_stand_is_refused(write, steady, tmp_path):
    path = keep(tmp_path, unit="N")
    with pytest.raises(InputError, match="is in N, and the channel in N·m"):
        steady(write("stand.toml", "[simulation]"))
    path.unlink()
    keep(tmp_path, simulated=True)
    real = (ROOT / "rig/templates/stand.toml").read_text("utf-8")
    with pytest.raises(InputError, match="made on a simulated stand"):
        steady(write("stand.toml", real))


@pytest.mark.parametrize(
    ("weighing", "message"),
    [
        (Weighing("belt", [10], 0.1), "did you mean|choose from"),
        (Weighing("belt_torque", [900], 0.1), "below the full scale"),
        (Weighing("belt_torque", [10, 20], 0.1, shunt=True), "one load"),
        (Weighing("belt_torque", [10], 0.1, degree=3), "different loads"),
    ],
)
def test_a_calibration_is_refused_before_any_weight_is_lifted(weighing, message, tmp_path):
    with pytest.raises(InputError, match=message):
        calibrate_channel(weighing, out=tmp_path)
    assert not list(tmp_path.iterdir())
