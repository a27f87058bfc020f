"""Files written by each released format version still open whole. Never regenerate them."""

import shutil

import numpy as np
import pytest
from nptdms import TdmsFile

from analysis import analyze, load_run
from rig import load_plan, load_stand, run_plan
from rig.jobs import plan_job
from tests.conftest import ROOT

VERSIONS = sorted((ROOT / "tests/stored").iterdir())


@pytest.mark.parametrize("folder", VERSIONS, ids=lambda path: path.name)
def test_a_stored_run_opens_whole(folder):
    run = load_run(folder / "run")
    assert (run.manifest.outcome, run.recording.warnings) == ("completed", ())
    stored = TdmsFile.read(folder / "run/samples-00001.tdms")["samples"].channels()
    for channel, raw in zip(run.recording.channels, stored, strict=True):
        assert (channel.name, len(channel.values)) == (raw.name, run.manifest.samples)
        np.testing.assert_array_equal(channel.values, raw[:])
    findings = analyze(folder / "run")
    assert [comparison.verdict for comparison in findings.comparisons] == ["agrees"] * 3
    assert [check.passed for check in findings.checks] == [True, True]


@pytest.mark.parametrize("folder", VERSIONS, ids=lambda path: path.name)
def test_stored_plan_machine_and_stand_files_still_fit_together(folder):
    plan = load_plan(folder / "plan.toml")
    job, warnings = plan_job(plan, plan.cases[0], load_stand(folder / "stand.toml"), 0)
    assert (job.manifest.machine, warnings) == (load_run(folder / "run").manifest.machine, [])


@pytest.mark.parametrize("folder", VERSIONS, ids=lambda path: path.name)
def test_a_stored_campaign_resumes_with_its_calibration_and_typed_reading(folder, tmp_path):
    """Its gauge reads 7 % high, and it broke off before its second reading was typed."""
    own = shutil.copytree(folder, tmp_path / "copy")
    files = own / "campaign.toml", own / "bench.toml", own / "studies"
    runs = tuple(sorted(own.glob("studies/campaign-001/00*")))
    study = run_plan(*files, resume=True, ask=lambda _: "4")
    assert (study.outcome, study.runs) == ("completed", runs)
    assert [r.value for r in study.findings.readings if r.key == "wear_um"] == [3.5, 4]
    assert [comparison.verdict for comparison in study.findings.comparisons] == ["agrees"] * 6
    run = load_run(runs[0])
    before_the_stop = run.channel("shaft_torque", run.windows("stop")[0]).values[:20]
    assert before_the_stop.mean() == pytest.approx(17.7, rel=0.005)


@pytest.mark.parametrize("folder", VERSIONS, ids=lambda path: path.name)
def test_a_stored_endurance_run_keeps_its_tallies(folder):
    findings = analyze(folder / "studies/endurance-001")
    assert [r.value for r in findings.readings] == pytest.approx([22.1, 17.7], rel=0.005)
