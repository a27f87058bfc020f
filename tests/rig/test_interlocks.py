"""Interlocks, preflight, and stands wired in other ways than the standard one."""

from contextlib import ExitStack
from dataclasses import replace
from functools import partial

import numpy as np
import pytest

from analysis import InputError, load_run
from rig import load_plan, load_stand, run_plan
from rig.commissioning.serve import served_stand
from rig.commissioning.served_daqs import serve_ni
from rig.control.connect import connect
from rig.control.run import record_run
from rig.control.virtual import virtual_bench
from rig.files.stand import StandFile
from rig.files.wiring import Limits, StandChannel
from rig.jobs import plan_job
from rig.safety.interlocks import Interlocks
from rig.safety.interrupts import StopRequest
from rig.safety.states import RunState, TripError
from simulator.emulators.serial_link import SerialLink

STEADY = 'experiment = "endurance"\nsettings.duration_s = 1\n'


@pytest.fixture
def bench(write, tmp_path):
    """Runs a procedure on a simulated stand, and returns the stored run."""

    def run(procedure, stand=None, plan="", prepare=lambda _: None):
        loaded = load_plan(write("plan.toml", plan + "\n" + STEADY))
        job = plan_job(
            loaded, loaded.cases[0], StandFile(None, {"simulation": {}} | (stand or {})), 0
        )[0]
        made = virtual_bench(job.stand, job.manifest.machine, [0])
        prepare(made.virtual)
        (folder := tmp_path / "run").mkdir()
        with made.connect() as devices:
            record_run(folder, replace(job, procedure=procedure), devices, StopRequest())
        assert made.virtual.status()["speed_rad_s"] == 0
        return load_run(folder)

    return run


def steadily(rig):
    rig.run_up()
    rig.wait(1.0)


def test_a_run_passes_through_its_states_in_order(bench):
    states = [event["state"] for event in bench(steadily).events if event["event"] == "state"]
    assert states == ["arming", "running", "stopping", "stopped"]


def test_the_first_cause_stays_and_there_is_no_way_back():
    state = RunState(lambda *_, **__: None)
    state.enter("arming")
    state.latch("fault", "first")
    state.latch("interrupted", "second")
    state.enter("stopping")
    with pytest.raises(TripError):
        state.enter("running")
    assert (state.outcome, state.cause) == ("fault", "first")


@pytest.mark.parametrize(
    ("stand", "cause"),
    [
        (
            {
                "simulation": {"gain_error_percent": {"shaft_torque": 200}},
                "channel": [{"name": "shaft_torque", "limit": 60}],
            },
            "overload: shaft_torque",
        ),
        (
            {"simulation": {"set": {"motor.supply_hz": 40}}, "limits": {"speed_rad_s": 110}},
            "overspeed: rotor_speed",
        ),
        ({"simulation": {"faults": ["dead-encoder@1.2"]}}, "the speed fell to 0.0"),
        (
            {
                "simulation": {"faults": ["guard-open@1.2"]},
                "channel": [{"name": "door", "measures": "guard_closed"}],
                "input": {"guard_closed": {"channel": 7, "inverted": True}},
            },
            "the guard is open",
        ),
    ],
)
def test_what_preflight_cannot_know_trips_the_stand(bench, stand, cause):
    manifest = bench(steadily, stand).manifest
    assert manifest.outcome == "fault"
    assert cause in manifest.cause


def test_after_an_overload_the_next_frames_are_the_stop(bench, monkeypatch):
    sent, write = [], SerialLink.write
    monkeypatch.setattr(
        SerialLink, "write", lambda link, data: sent.append(data) or write(link, data)
    )
    monkeypatch.setattr(TripError, "__init__", lambda *_: sent.clear())
    bench(steadily, {"simulation": {"faults": ["broken-gauge@1"]}})
    assert [frame[:-2].hex() for frame in sent[:2]] == ["020f000000020100", "010620000001"]
    assert not any(frame.startswith(bytes.fromhex("02050207")) for frame in sent)  # no refresh


def test_a_procedure_cannot_swallow_a_trip(bench):
    def stubborn(rig):
        for _ in range(3):
            try:
                steadily(rig)
            except BaseException:
                continue

    run = bench(stubborn, {"simulation": {"faults": ["emergency-stop@0.5"]}})
    assert run.manifest.cause == "the emergency stop is pressed"
    assert [event.get("name") for event in run.events].count("motor") == 1


def test_a_yarn_break_stops_an_experiment_that_does_not_expect_it(bench):
    def breaking(rig):
        rig.run_up()
        rig.trip_yarn_feeler()
        rig.wait(1)

    assert bench(breaking).manifest.cause == "the yarn is broken"


@pytest.mark.parametrize(("declared", "outcome"), [("false", "fault"), ("true", "completed")])
def test_brake_against_motor_needs_the_plans_word(bench, declared, outcome):
    def opposing(rig):
        rig.run_up()
        rig.apply_brake()
        rig.wait(0.3)

    run = bench(opposing, plan=f"brake_against_motor = {declared}")
    assert run.manifest.outcome == outcome
    lines = [run.channel(f"{name}_on").values for name in ("motor", "clutch", "brake")]
    assert (np.prod(lines, axis=0).sum() > 0.2 * run.manifest.rate_hz) == (declared == "true")


def test_a_brake_that_falls_in_by_itself_trips_the_stand(bench):
    def drop_brake(virtual):
        virtual.world.at_next_start.append((0.2, partial(virtual.feed, "brake", 0)))

    assert "against the running motor" in bench(steadily, prepare=drop_brake).manifest.cause


def test_data_that_comes_late_or_not_at_all_is_stale():
    channels = [StandChannel(name="door", measures="guard_closed")]
    interlocks = Interlocks(channels, Limits(speed_rad_s=1), 1000.0, [], {})
    interlocks.check(np.full((1, 400), np.nan))
    with pytest.raises(TripError, match="door gives no valid samples"):
        interlocks.check(np.full((1, 400), np.nan))
    with pytest.raises(TripError, match=r"no limit was checked for 0\.60 s"):
        interlocks.check(np.ones((1, 600)))


def test_analog_outputs_give_a_two_stage_clutch_and_a_proportional_brake(bench):
    def staged(rig):
        rig.release_brake()
        rig.start_motor()
        rig.engage_clutch(0.2)
        with rig.window("preloaded"):
            rig.wait(0.1)
        rig.engage_clutch()
        rig.release_clutch()
        rig.apply_brake(0.25)
        rig.wait(0.04)
        with rig.window("braking", lead_s=0):
            rig.wait(0.02)

    analog = {"driver": "analog", "unit": 3}
    run = bench(staged, {"output": {"clutch": analog, "brake": analog}})
    assert run.manifest.outcome == "completed"
    (preloaded,), (braking,) = run.windows("preloaded"), run.windows("braking")
    assert run.channel("belt_torque", preloaded).values.mean() == pytest.approx(0.2 * 90, rel=0.01)
    speed = run.channel("knitting_speed", braking)
    slope = np.polyfit(speed.times_s(), speed.values, 1)[0]
    assert -slope == pytest.approx((0.25 * 119.15 + 22.1) / 0.062, rel=0.1)


@pytest.mark.parametrize("profile", ["abb-drives", "altivar-cia402"])
def test_the_same_plan_runs_on_the_other_drives(examples, tmp_path, profile):
    stand = StandFile(None, {"simulation": {}, "drive": {"profile": profile}})
    study = run_plan(examples / "brake.toml", stand, tmp_path)
    assert {comparison.verdict for comparison in study.findings.comparisons} == {"agrees"}
    assert all(load_run(run).manifest.stop_verified for run in study.runs)


def test_ni_lines_and_watchdog_run_and_then_drop_by_themselves(write, tmp_path):
    pytest.importorskip("nidaqmx")
    plan = load_plan(write("plan.toml", STEADY))
    job = plan_job(plan, plan.cases[0], StandFile(), 0)[0]
    made = virtual_bench(job.stand, job.manifest.machine, [0])
    virtual, clock = made.virtual, made.virtual.world.clock
    virtual.feed("dead_man", 1)
    lines = {name: f"cDAQ1Mod5/port0/line{n}" for n, name in enumerate(("clutch", "brake"))}
    with ExitStack() as stack:
        loads = {line: partial(virtual.feed, name) for name, line in lines.items()}
        data = served_stand(job.manifest.machine, serve_ni(virtual, stack, loads))
        data["output"] = {
            name: {"driver": "ni", "terminal": line, "inverted": name == "brake"}
            for name, line in lines.items()
        }
        data["dead_man"] = {"driver": "ni", "terminal": "cDAQ1"}
        data["limits"]["block_s"] = 0.03
        stand = StandFile(None, data).resolve()
        job = replace(job, rules=replace(job.rules, limits=stand.limits))
        devices = stack.enter_context(connect(stand, tmp_path, lambda _: made.link, clock))
        assert record_run(tmp_path, job, devices, StopRequest()).outcome == "completed"
        clock.sleep(1)
        assert devices.dead_man.problems() == []

        devices.dead_man.arm()
        devices.dead_man.refresh()
        devices.write({"clutch": 1, "brake": 0})
        assert virtual.status()["clutch_on"]
        clock.sleep(0.6)
        assert (virtual.status()["clutch_on"], virtual.status()["brake_on"]) == (False, True)
        devices.dead_man.clear()


@pytest.mark.parametrize(
    ("plan", "stand", "message"),
    [
        ('"start"', 'channel = [{name = "belt_torque", limit = 70}]', "belt_torque may reach 77"),
        ('"start"', 'channel = [{name = "shaft_torque", full_scale = 50}]', "above its full_scale"),
        ('"start"', 'daq.driver = "ni"', "must not name a real DAQ"),
        ('"start"\nrate_hz = 20000', "limits.rate_hz = 12000", "above the stand's limits.rate_hz"),
        ('"start"', "limits.speed_rad_s = 100", "may reach 104.7 rad/s"),
        ('"impact"\nsettings.speeds_m_s = [0.5, 2]', "", "force_x may reach 265"),
        ('"start"', "output.brake.channel = 1", "wired to the same output"),
        ('"start"', 'drive.bus = "other"', "drive.bus: name one of the buses"),
        ('"start"', 'channel = [{name = "belt_torque", of = "blet"}]', "did you mean 'belt'"),
        ('"start"', "dead_man.hold_s = 0.55", "multiple of 0.1"),
        ('"start"', "drive.set.stop = 0x0012", "stop is the word that starts"),
    ],
)
def test_what_cannot_work_is_refused_before_anything_is_written(
    write, tmp_path, plan, stand, message
):
    paths = write("p.toml", f"experiment = {plan}"), write("s.toml", f"{stand}\n[simulation]")
    with pytest.raises(InputError, match=message):
        run_plan(*paths, out=tmp_path / "out")
    assert not (tmp_path / "out").exists()


def test_a_soft_start_passes_a_limit_that_refuses_a_direct_one(write):
    plan = load_plan(write("p.toml", 'experiment = "start"\nsettings.clutch_delay_s = 0.2'))
    stand = StandFile(None, {"simulation": {}, "channel": [{"name": "belt_torque", "limit": 70}]})
    assert plan_job(plan, plan.cases[0], stand, 0)[1] == []


def test_the_default_rate_gives_way_to_a_slow_daq_with_a_warning(examples):
    plan = load_plan(examples / "start.toml")
    stand = StandFile(None, {"simulation": {}, "limits": {"rate_hz": 300}})
    job, warnings = plan_job(plan, plan.cases[0], stand, 0)
    assert job.manifest.rate_hz == 300
    assert "belt_torque has only 1.9 samples" in warnings[0]


def test_preflight_warns_of_a_slow_chain(examples):
    plan = load_plan(examples / "impact.toml")
    warnings = plan_job(plan, plan.cases[0], load_stand(examples / "stands/slow-beam.toml"), 0)[1]
    assert "force_x is too slow for a 0.19 ms event" in warnings[0]
