"""Every fault in every phase of a run: the machine ends at rest, the cause is on record, and
whatever was recorded can be read.

The real drivers talk to the emulators on the virtual clock; the DAQ's faults go through the
`nidaqmx` package. Faults that need a process of their own are in test_served_stand.py.
"""

import errno
import signal
import threading
from contextlib import ExitStack
from dataclasses import replace
from functools import cache

import numpy as np
import pytest

from analysis import load_run
from analysis.userfiles import merged
from rig.commissioning.serve import served_stand
from rig.commissioning.served_daqs import serve_ni
from rig.control.run import record_run
from rig.control.virtual import virtual_bench
from rig.files.plan import load_plan
from rig.files.stand import StandFile
from rig.jobs import plan_job
from rig.recording import files
from rig.safety.interrupts import StopRequest
from simulator.stand import DRIVE_UNIT, RELAY_UNIT
from tests.conftest import ROOT

PHASES = ["arming", "start", "steady", "braking"]
SPEED_LIMITS = {"arming": (0, 0), "start": (5, 70), "steady": (95, 105), "braking": (5, 98)}


@cache
def brake_job():
    plan = load_plan(ROOT / "examples/brake.toml")
    data = {"simulation": {}, "limits": {"procedure_s": 1.0, "block_s": 0.01}}
    job = plan_job(plan, plan.cases[1], StandFile(None, data), seed=0)[0]
    return replace(job, manifest=job.manifest.model_copy(update={"rate_hz": 4000.0}))


class Cell:
    """One run, in which `fault(cell)` strikes in the chosen phase."""

    def __init__(self, folder, phase, stack):
        self.folder, self.phase, self.stack, self.job = folder, phase, stack, brake_job()
        self.bench = virtual_bench(self.job.stand, self.job.manifest.machine, [0])
        self.world, self.struck_at_rad_s = self.bench.virtual.world, None

    def through_nidaqmx(self):
        served = serve_ni(self.bench.virtual, self.stack)
        data = merged(
            served_stand(self.job.manifest.machine, served), {"limits": {"block_s": 0.02}}
        )
        data["daq"] |= {"rpc_timeout_s": 2.0}
        stand = StandFile(None, data).resolve()
        self.bench = replace(self.bench, stand=stand, faults=self.bench.faults | served.faults)
        self.job = replace(self.job, rules=replace(self.job.rules, limits=stand.limits))

    def run(self, fault, in_procedure=False):
        def strike():
            self.struck_at_rad_s = self.world.speed_rad_s
            fault(self)

        def reach(phase, delay_s):
            if phase == self.phase:
                strike() if in_procedure else self.world.after(delay_s, strike)

        def procedure(rig):
            rig.release_brake()
            rig.start_motor()
            rig.engage_clutch(wait=False)
            rig.wait(0.55)
            reach("start", 0.0)
            rig.wait_for_speed()
            reach("steady", 0.0)
            rig.wait(0.8)
            rig.stop_motor()
            rig.apply_brake()
            rig.wait(0.0)
            reach("braking", 0.012)
            rig.stop()
            rig.wait_for_rest()
            rig.wait(0.8)

        if self.phase == "arming":
            self.world.after(0.2, strike)
        request = StopRequest()
        with self.bench.connect() as devices, request.on_signals():
            record_run(self.folder, replace(self.job, procedure=procedure), devices, request)
        low, high = SPEED_LIMITS[self.phase]
        assert low <= self.struck_at_rad_s <= high, "the fault missed its phase"
        return self.check_at_rest()

    def check_at_rest(self):
        self.world.clock.sleep(1.5)
        status = self.bench.virtual.status()
        assert (status["speed_rad_s"], status["motor_on"], status["clutch_on"]) == (0, False, False)
        run = load_run(self.folder)
        assert run.events[-1]["event"] == "end"
        assert run.events[-1]["cause"] == run.manifest.cause
        assert all(np.isfinite(channel.values).all() for channel in run.recording.channels)
        return run


@pytest.fixture
def cell(tmp_path, phase):
    with ExitStack() as stack:
        yield Cell(tmp_path, phase, stack)


def assert_ended(run, outcome, cause):
    assert run.manifest.outcome == outcome
    assert cause in run.manifest.cause
    assert len(run.recording.channels[0].values) == run.manifest.samples


@pytest.mark.parametrize("phase", PHASES)
@pytest.mark.parametrize(
    ("fault", "cause"),
    [
        ("bus-silence", "no reply"),
        ("bus-bad-crc", "damaged reply"),
        ("bus-exception", "refused"),
        ("bus-late-reply", "no reply"),
        ("bus-unplug", "unplugged"),
        ("drive-silent", f"unit {DRIVE_UNIT}"),
        ("relays-silent", f"unit {RELAY_UNIT}"),
        ("drive-fault", "fault code 1"),
        ("broken-gauge", "belt_torque reads 250 N·m, its full scale"),
        ("dead-gauge", "belt_torque is frozen"),
        ("guard-open", "the guard is open"),
        ("emergency-stop", "the emergency stop is pressed"),
    ],
)
def test_device_faults(cell, fault, cause):
    assert_ended(cell.run(lambda c: c.bench.faults[fault]()), "fault", cause)


@pytest.mark.parametrize("phase", PHASES)
def test_an_echo_with_no_device_behind_it_is_no_success(cell):
    cell.bench.faults["bus-echo"]()
    run = cell.run(lambda c: c.bench.faults["bus-silence"]())
    assert_ended(run, "fault", "no reply")
    assert not run.manifest.stop_verified


@pytest.mark.parametrize("phase", PHASES)
@pytest.mark.parametrize("fault", ["fragments", "echo"])
def test_what_the_master_can_bear_does_not_end_the_run(cell, fault):
    run = cell.run(lambda c: c.bench.link.inject(fault))
    assert (run.manifest.outcome, run.manifest.stop_verified) == ("completed", True)


@pytest.mark.parametrize("phase", PHASES)
@pytest.mark.parametrize("fault", ["late-reply", "bad-crc", "silence"])
def test_one_spoilt_frame_is_sent_again_and_logged(cell, fault):
    run = cell.run(lambda c: c.bench.link.inject(fault, frames=1))
    assert run.manifest.outcome == "completed"
    assert [event["event"] for event in run.events].count("retry") == 1


@pytest.mark.parametrize("phase", PHASES)
@pytest.mark.parametrize(
    ("fault", "cause"),
    [
        ("overflow", "-200279"),
        ("partial-read", "partial read"),
        ("timeout", "-200284"),
        ("unplug", "lost"),
    ],
)
def test_daq_faults(cell, fault, cause):
    pytest.importorskip("nidaqmx")
    cell.through_nidaqmx()
    assert_ended(cell.run(lambda c: c.bench.faults[f"daq-{fault}"]()), "fault", cause)


@pytest.mark.parametrize("phase", PHASES)
@pytest.mark.parametrize(
    ("signals", "cause"),
    [([signal.SIGINT], "Ctrl-C"), ([signal.SIGINT] * 2, "Ctrl-C"), ([signal.SIGTERM], "SIGTERM")],
    ids=["ctrl-c", "twice", "sigterm"],
)
def test_signals(cell, signals, cause):
    def send(c):
        signal.raise_signal(signals[0])
        for again in signals[1:]:  # in the middle of the stop
            c.world.after(0.015, lambda number=again: signal.raise_signal(number))

    run = cell.run(send)
    assert_ended(run, "interrupted", cause)
    assert run.manifest.stop_verified


@pytest.mark.parametrize("phase", PHASES[1:])  # no procedure runs while arming
@pytest.mark.parametrize("error", [ZeroDivisionError("oops"), SystemExit(4)], ids=repr)
def test_an_exception_in_the_procedure(cell, error):
    def fail(_):
        raise error

    run = cell.run(fail, in_procedure=True)
    assert_ended(run, "fault", type(error).__name__)
    assert any("in fail" in event.get("traceback", "") for event in run.events)


@pytest.mark.parametrize("phase", PHASES[1:])
def test_a_hung_procedure(cell):
    release = threading.Event()
    cell.stack.callback(release.set)
    run = cell.run(lambda _: release.wait(), in_procedure=True)
    assert_ended(run, "fault", "the procedure hung")
    assert run.manifest.stop_verified


@pytest.mark.parametrize("phase", PHASES)
def test_a_full_disk(cell, monkeypatch):
    append, whole = files.append, []

    def fill_up(file, *parts):
        if cell.struck_at_rad_s is not None and (cell.folder / "reserve.tmp").exists():
            file.write(parts[0][:5])
            raise OSError(errno.ENOSPC, "No space left on device")
        append(file, *parts)
        whole.append(parts[0].startswith(b"TDSm"))

    monkeypatch.setattr(files, "append", fill_up)
    run = cell.run(lambda _: None)
    assert (run.manifest.outcome, run.manifest.stop_verified) == ("fault", True)
    assert "No space left" in run.manifest.cause
    assert 200 * sum(whole) <= len(run.recording.channels[0].values) < run.manifest.samples
    assert any("acquired samples are stored" in text for text in run.recording.warnings)
    assert not any("events.jsonl" in text for text in run.recording.warnings)
