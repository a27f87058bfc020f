"""Files written by each released format version still open whole. Never regenerate them."""

import numpy as np
import pytest
from nptdms import TdmsFile

from analysis import analyze, load_run
from rig import load_plan, load_stand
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
