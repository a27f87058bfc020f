"""`knitrig fit` on noisy runs of a simulated machine whose file is wrong."""

import pytest

from analysis import InputError, analyze, fit_machine, load_machine
from rig import load_plan, run_plan
from rig.files.stand import StandFile
from simulator import replay

BELT, SHAFT = "link.belt.stiffness_nm_rad", "link.shaft.stiffness_nm_rad"
TRUE = {BELT: 1940, SHAFT: 3062}


@pytest.mark.parametrize(("belt", "shaft"), [(1.3, 0.7), (0.7, 0.7)])
def test_stiffnesses_30_percent_off_are_recovered(knitrig, studies, belt, shaft):
    guesses = ("--set", f"{BELT}={1940 * belt}", "--set", f"{SHAFT}={3062 * shaft}")
    folder, wanted = studies["start"].folder, ("--fit", "belt.stiffness_nm_rad", "--fit", SHAFT)
    found = knitrig(
        "fit", folder, *wanted, *guesses, "--write", "new.toml", "--report", "fit.html", "--json"
    ).data
    assert {p["key"]: p["value"] for p in found["parameters"]} == pytest.approx(TRUE, rel=0.02)
    assert (found["used"], found["checked"]) == tuple([str(run)] for run in studies["start"].runs)
    assert {comparison["verdict"] for comparison in found["comparisons"]} == {"agrees"}
    assert (found["inseparable"], found["warnings"]) == ([], [])
    assert load_machine("new.toml").link[0].stiffness_nm_rad == found["parameters"][0]["value"]
    assert knitrig("fit", folder, *wanted, "--write", "new.toml").exit_code == 2


def test_theory_as_the_model_finds_inertia_damping_and_resistance(studies):
    true = {"mass.knitting.inertia_kg_m2": 0.021, "link.belt.damping_nm_s_rad": 0.243}
    true["mass.knitting.resistance_nm"] = 17.7
    guesses = {key: 1.3 * value for key, value in true.items()}
    found = fit_machine(studies["start"].runs[:1], list(true), changes=guesses)
    for parameter in found.parameters:
        assert parameter.value == pytest.approx(true[parameter.key], rel=0.02)
        assert abs(parameter.value - true[parameter.key]) < parameter.half_width
    assert "not judged" in found.findings.warnings[0]
    again = analyze(studies["start"].runs[0], machine=found.machine)
    assert {comparison.verdict for comparison in again.comparisons} == {"inconclusive"}


def test_blows_give_the_friction_angle_but_cannot_part_mass_from_stiffness(studies):
    run = studies["impact"].runs[:1]
    angle = fit_machine(
        run, ["friction_angle_deg"], changes={"friction_angle_deg": 7.0}
    ).parameters[0]
    assert abs(angle.value - 9.648) < angle.half_width < 1.5
    found = fit_machine(run, ["needle.mass_kg", "needle.stiffness_n_m", BELT])
    assert found.inseparable == (("needle.mass_kg", "needle.stiffness_n_m"),)
    assert [parameter.half_width for parameter in found.parameters] == [None] * 3
    assert any(f"hardly depend on {BELT}" in text for text in found.findings.warnings)


def test_a_soft_start_cannot_part_the_clutch_s_capacity_from_its_rise(studies):
    keys = ("clutch.capacity_nm", "clutch.rise_s")
    assert fit_machine(studies["start"].runs[1:], keys, replay=replay).inseparable == (keys,)


def test_fitting_the_wrong_value_fails_on_the_run_kept_back(write, tmp_path):
    plan = load_plan(write("plan.toml", 'experiment = "start"\nrepeats = 2'))
    study = run_plan(plan, StandFile(None, {"simulation": {"set": {SHAFT: 1500}}}), tmp_path)
    found = fit_machine([study.folder], [BELT], replay=replay)
    assert "disagrees" in {comparison.verdict for comparison in found.findings.comparisons}


@pytest.mark.parametrize(
    ("study", "key", "message"),
    [
        ("start", "stiffness_nm_rad", "ambiguous"),
        ("start", "rotor.resistance_nm", "a guess above 0"),
        ("impact", "needle.stiffness_n_m", "differs between the runs"),
    ],
)
def test_a_key_that_cannot_be_fitted_is_refused(studies, study, key, message):
    with pytest.raises(InputError, match=message):
        fit_machine([studies[study].folder], [key])
