"""The controller and the emulated stand as two processes, on the wall clock."""

import json
import signal
import subprocess
import sys
import time
from contextlib import ExitStack

import pytest

from analysis import load_run
from tests.conftest import ROOT

posix_only = pytest.mark.skipif(sys.platform == "win32", reason="Windows cannot send this signal")
SHORT = 'experiment = "endurance"\nsettings.duration_s = 0.3\n'


def wait_for(condition, timeout_s=60):
    deadline_s = time.monotonic() + timeout_s
    while not condition():
        assert time.monotonic() < deadline_s
        time.sleep(0.02)


class Lab:
    def __init__(self, folder, stack):
        self.folder, self.stack, self.stand = folder, stack, folder / "stand.toml"

    def spawn(self, *arguments):
        command = [sys.executable, "-m", "rig", *map(str, arguments)]
        process = self.stack.enter_context(subprocess.Popen(command, cwd=ROOT))
        self.stack.callback(process.kill)
        return process

    def serve(self, *options):
        status = self.folder / "status.json"
        server = self.spawn(
            "sim", "serve", "--write-stand", self.stand, "--status", status, *options
        )
        wait_for(lambda: self.stand.exists() or server.poll() is not None)
        return server

    def status(self):
        return json.loads((self.folder / "status.json").read_text(encoding="utf-8"))

    def run_for_a_minute(self):
        plan, out = ROOT / "examples/endurance.toml", self.folder / "out"
        controller = self.spawn("run", plan, "--stand", self.stand, "--yes", "--out", out)
        wait_for(lambda: self.status()["speed_rad_s"] > 98 or controller.poll() is not None)
        assert controller.poll() is None
        return controller, next(out.glob("*/001-*"))


@pytest.fixture
def lab(tmp_path):
    with ExitStack() as stack:
        yield Lab(tmp_path, stack)


def test_a_killed_controller_leaves_a_stopped_latched_stand_and_a_readable_run(lab, knitrig, write):
    lab.serve()
    controller, run = lab.run_for_a_minute()
    controller.kill()
    wait_for(lambda: not (lab.status()["motor_on"] or lab.status()["clutch_on"]), timeout_s=1.5)
    wait_for(lambda: lab.status()["speed_rad_s"] == 0)

    inspected = knitrig("inspect", run, "--json").data
    assert "incomplete" in inspected["warnings"][0]
    assert next(c["max"] for c in inspected["channels"] if c["name"] == "knitting_speed") > 50

    plan = write("short.toml", SHORT)
    refused = knitrig("run", plan, "--stand", lab.stand, "--yes")
    assert refused.exit_code == 2
    assert "the controller died" in refused.stderr
    assert knitrig("reset", "--stand", lab.stand).exit_code == 2  # nobody confirms
    assert knitrig("reset", "--stand", lab.stand, "--yes").exit_code == 0
    again = knitrig("run", plan, "--stand", lab.stand, "--yes", "--json").data
    assert (again["outcome"], again["simulated"]) == ("completed", True)


def test_a_second_controller_is_refused_but_stop_gets_through(lab, knitrig, write):
    lab.serve("--daq", "gsv", "--drive", "abb-drives")
    controller, run = lab.run_for_a_minute()
    second = knitrig("run", write("short.toml", SHORT), "--stand", lab.stand, "--yes")
    assert second.exit_code == 2
    assert "another knitrig" in second.stderr
    assert "another knitrig" in knitrig("check", "--stand", lab.stand, "--json").data["problems"][0]
    assert lab.status()["motor_on"]

    assert knitrig("stop", "--stand", lab.stand, "--json").data == {"stopped": True, "doubts": []}
    assert controller.wait(60) == 130
    assert (lab.status()["speed_rad_s"], lab.status()["brake_on"]) == (0, True)
    assert "knitrig stop" in load_run(run).manifest.cause
    assert knitrig("check", "--stand", lab.stand).exit_code == 0


@posix_only
def test_sigterm_stops_the_stand_and_ends_the_server(lab):
    server = lab.serve("--drive", "altivar-cia402")
    controller, run = lab.run_for_a_minute()
    controller.send_signal(signal.SIGTERM)
    assert controller.wait(60) == 130
    manifest = load_run(run).manifest
    assert (manifest.cause, manifest.stop_verified) == ("interrupted by SIGTERM", True)
    assert lab.status()["speed_rad_s"] == 0
    server.send_signal(signal.SIGTERM)
    assert server.wait(60) == 0


def test_check_reports_every_problem_at_once_and_nothing_moves(lab, knitrig, write):
    lab.serve(*(f"--fault={name}" for name in ("loss-timeout-off", "guard-open", "broken-gauge")))
    result = knitrig("check", "--stand", lab.stand, "--json")
    assert result.exit_code == 2
    for expected in ("loss time-out is off", "guard is open", "belt_torque: saturated"):
        assert any(expected in problem for problem in result.data["problems"])
    refused = knitrig("run", write("short.toml", SHORT), "--stand", lab.stand, "--yes")
    assert refused.exit_code == 2
    assert "loss time-out is off" in refused.stderr
    assert lab.status() == {
        "speed_rad_s": 0,
        "motor_on": False,
        "clutch_on": False,
        "brake_on": True,
    }


def test_a_run_asks_first_and_a_trip_latches(lab, knitrig, write):
    lab.serve("--fault", "guard-open@0.8")
    arguments = ("run", write("short.toml", SHORT), "--stand", lab.stand)
    assert "only with --yes" in knitrig(*arguments).stderr
    assert knitrig(*arguments, typed="no\n").exit_code == 2
    assert not (lab.folder / "knitrig-runs").exists()
    tripped = knitrig(*arguments, "--json", typed="yes\n")
    assert (tripped.exit_code, tripped.data["cause"]) == (3, "the guard is open")
    assert "latched by an earlier fault: the guard is open" in knitrig(*arguments, "--yes").stderr
