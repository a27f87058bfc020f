"""Factors, repeats, manual steps and resuming, as a user meets them."""

import subprocess
import sys
import time
from collections import Counter
from xml.etree import ElementTree

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

from analysis import InputError, analyze
from analysis.runs.campaign import TypedReading
from analysis.runs.listing import list_runs
from rig import load_plan, run_plan
from rig.campaign.readings import ask_for
from rig.campaign.schedule import Schedule
from tests.conftest import ROOT
from tests.worked import EXAMPLES

MANUAL = 'experiment = "manual"\n{}\n[[reading]]\nquantity = "wear_um"\nmin = 0\n'
GRID = MANUAL.format("repeats = 2") + (
    '[[factor]]\nname = "oil"\nlevels = ["dry", "wet"]\n'
    '[[factor]]\nname = "load"\nunit = "N"\nlevels = [1, 2, 3]\n'
)
QUICK = 'experiment = "endurance"\nrepeats = 4\nsettings.duration_s = 0.3\n'


def typist(*answers):
    left = iter(answers)
    return lambda _: str(next(left))


def test_the_roll_pull_off_study_gives_the_reference_surface(examples, tmp_path):
    study = run_plan(examples / "roll-pull-off.toml", out=tmp_path)
    surface, expected = (
        study.findings.campaign["surfaces"][0],
        EXAMPLES["roll-pull-fit"]["recomputed"],
    )
    assert (len(study.runs), study.findings.simulated) == (20, False)
    coded = [term["value"] for term in surface["full"]["coded"]]
    assert coded[:7] + coded[9:] == pytest.approx(
        expected["B0_B1_B2_B3_B12_B13_B23_B33_N"], rel=1e-3
    )
    assert surface["full"]["lack_of_fit"]["f_ratio"] == pytest.approx(
        expected["lack_of_fit_F"], rel=1e-3
    )
    assert analyze(study.folder).campaign == study.findings.campaign


@pytest.mark.parametrize(("name", "means"), [("life", (39.28, 136.18)), ("wear", (37.5, 13.2))])
def test_published_series_reduce_to_their_means_and_a_ratio(examples, tmp_path, name, means):
    found = run_plan(examples / f"{name}.toml", out=tmp_path).findings.campaign
    assert [point["mean"] for point in found["means"]] == pytest.approx(means, abs=0.01)
    ratio = found["ratios"][0]
    assert ratio["low"] < means[0] / means[1] < ratio["high"] < 1.3 * ratio["low"]


def test_the_order_is_seeded_and_each_round_is_whole(write):
    plan = load_plan(write("plan.toml", GRID))
    orders = [[turn.index for turn in Schedule(plan, seed).turns] for seed in (1, 1, 2)]
    assert orders[0] == orders[1] != orders[2]
    assert sorted(orders[0][:6]) == sorted(orders[0][6:]) == list(range(6)) != orders[0][:6]


def test_the_operator_is_told_only_what_changes(write, tmp_path):
    text = (
        GRID.replace("repeats = 2", 'order = "listed"') + '[[case]]\nname = "a"\npause = "Fit A."'
    )
    told = []
    confirm = lambda question: told.append(question) or True  # noqa: E731
    run_plan(write("plan.toml", text), out=tmp_path, confirm=confirm, ask=typist(*range(6)))
    assert told[:2] == ["Fit A.\nSet oil to dry.\nSet load to 1 N.", "Set load to 2 N."]
    assert told[3] == "Set oil to wet.\nSet load to 1 N."


def test_runs_are_repeated_until_the_interval_is_narrow(write, tmp_path):
    readings = [100, 108, 95, 101, 99, 102, 100, 98, 101, 100, 100, 100, 100]
    half = lambda x: stats.t.ppf(0.975, len(x) - 1) * stats.sem(x)  # noqa: E731
    needed = next(n for n in range(3, 14) if half(readings[:n]) <= 0.03 * np.mean(readings[:n]))
    text = MANUAL.format("") + '[[response]]\nquantity = "wear_um"\nprecision_percent = 3'
    study = run_plan(write("plan.toml", text), out=tmp_path, ask=typist(*readings))
    assert len(study.runs) == needed > 5
    assert study.findings.campaign["means"][0]["half_width"] == pytest.approx(
        half(readings[:needed])
    )
    capped = run_plan(
        load_plan(tmp_path / "plan.toml", {"most_repeats": 4}), out=tmp_path, ask=typist(*readings)
    )
    assert len(capped.runs) == 4
    assert "not yet within 3 %" in capped.findings.warnings[0]


@given(
    st.floats(0, 1e9), st.sampled_from(".,"), st.sampled_from(["", "12 um", "-1", "nan", "1,2,3"])
)
def test_a_typed_number_is_read_in_either_notation_and_nothing_else_is(value, mark, wrong):
    ask = typist(wrong, f" {value!r}\r\n".replace(".", mark))
    assert ask_for(TypedReading(quantity="wear_um", min=0), "run", ask) == value


def test_resume_asks_only_for_what_is_missing_and_refuses_a_changed_plan(knitrig, write):
    write("plan.toml", MANUAL.format("repeats = 4"))
    first = knitrig("run", "plan.toml", "--seed", 7, "--json", typed="1\n2,5\n")
    assert (first.exit_code, first.data["outcome"]) == (130, "interrupted")
    write("plan.toml", MANUAL.format("repeats = 5"))
    refused = knitrig("run", "plan.toml", "--resume")
    assert (refused.exit_code, "plan.repeats was 4, and is 5" in refused.stderr) == (2, True)
    write("plan.toml", "# only a comment is new\n" + MANUAL.format("repeats = 4"))
    assert knitrig("run", "plan.toml", "--resume", "--seed", 8).exit_code == 2
    done = knitrig("run", "plan.toml", "--resume", "--json", typed="3\n4\n")
    assert [reading["measured"] for reading in done.data["readings"]] == [1, 2.5, 3, 4]
    assert knitrig("run", "plan.toml", "--resume", "--json").data["runs"] == done.data["runs"]


def test_resume_after_kill_9_neither_repeats_nor_loses_a_run(write, tmp_path):
    plan, out = write("plan.toml", QUICK), tmp_path / "killed"
    command = [sys.executable, "-m", "rig", "run", plan, "--out", out]
    with subprocess.Popen(command, cwd=ROOT) as process:
        while not list(out.glob("*/003-*/samples-*")) and process.poll() is None:
            time.sleep(0.002)
        process.kill()
    finished = list_runs(out, outcome="completed").runs
    stored = {path: (path / "samples-00001.tdms").read_bytes() for path in finished}
    assert 2 <= len(finished) < 4

    resumed, unbroken = run_plan(plan, out=out, resume=True), run_plan(plan, out=tmp_path / "whole")
    assert {
        path: (path / "samples-00001.tdms").read_bytes() for path in resumed.runs[: len(stored)]
    } == stored
    assert Counter(
        m.trial.number for m in list_runs(out, outcome="completed").runs.values()
    ) == Counter(range(1, 5))
    assert (
        resumed.findings.campaign == unbroken.findings.campaign == analyze(resumed.folder).campaign
    )


def test_a_plan_of_plain_cases_resumes_after_a_fault(knitrig, write, examples):
    write("stand.toml", '[simulation]\nfaults = ["guard-open@0.5"]')
    write("plan.toml", 'experiment = "endurance"\nsettings.duration_s = 0.3')
    broken = knitrig("run", "plan.toml", "--stand", "stand.toml", "--junit", "ci/out.xml")
    assert (broken.exit_code, "Remedy: Close the guard" in broken.stdout) == (3, True)
    assert ElementTree.parse("ci/out.xml").find(".//error").get("message") == "the guard is open"
    write("stand.toml", "[simulation]")
    assert knitrig("run", "plan.toml", "--stand", "stand.toml", "--resume").exit_code == 0
    listed = knitrig("runs", "--json").data["runs"]
    assert [run["outcome"] for run in listed] == ["fault", "completed"]
    assert knitrig("runs", "--outcome", "fault", "--json").data["runs"] == listed[:1]
    assert knitrig("runs", "--real", "--json").data["runs"] == []
    assert knitrig("runs", "--until", "2001-01-01", "--json").data["runs"] == []


def test_a_failed_limit_exits_1_and_fails_its_junit_test(knitrig, write):
    limit = '[[limit]]\nquantity = "wear_um"\nmax = 10\n'
    write("plan.toml", MANUAL.format('repeats = 2\nname = "<Голка> & \\u0001"') + limit)
    assert knitrig("run", "plan.toml", "--junit", "out.xml", typed="9\n11\n").exit_code == 1
    suite = ElementTree.parse("out.xml").find("testsuite")
    assert [suite.get(key) for key in ("tests", "failures", "errors")] == ["3", "1", "0"]
    assert suite.get("name").startswith("<Голка> &")
    assert "measured 11" in suite.find("*/failure").get("message")


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (
            'experiment = "start"\n[[factor]]\nname = "v"\nkey = "settings.sped"\nlevels = [1]',
            "did you mean",
        ),
        ('experiment = "start"\n[[factor]]\nname = "v"\nlow = 1\nhigh = 2', "takes levels"),
        (
            'experiment = "start"\ndesign = "composite"\n[[factor]]\nname = "v"\nlow = 1\nhigh = 2',
            "2 to 6 factors",
        ),
        ('experiment = "start"\n[[response]]\nquantity = "peak"', "there is no 'peak'"),
        ('experiment = "manual"', "needs a \\[\\[reading"),
        (
            MANUAL.format('readings_from = "t.csv"') + '[[factor]]\nname = "v"\nlevels = [1, 2]',
            "row 3 is at no point",
        ),
        (
            MANUAL.format('readings_from = "t.csv"')
            + '[[factor]]\nname = "v"\nlevels = [1, 2, 3, 4]',
            "no row for",
        ),
    ],
)
def test_a_campaign_that_makes_no_sense_is_refused(write, text, message):
    write("t.csv", "v,wear (mm)\n1,0.01\n2,0.02\n3,0.03\n")
    with pytest.raises(InputError, match=message):
        load_plan(write("plan.toml", text))


def test_a_table_in_another_unit_and_notation_is_converted(write):
    write("t.csv", "wear [mm];Nr\n0,010;1\n0,020;2\n", "utf-16")
    rows = load_plan(write("plan.toml", MANUAL.format('readings_from = "t.csv"'))).cases[0].rows
    assert [row["wear_um"] for row in rows] == pytest.approx([10, 20])
