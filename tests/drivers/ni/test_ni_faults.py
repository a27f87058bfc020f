"""NiDaq under faults and bad settings."""

import subprocess
import sys
import time
from types import SimpleNamespace

import numpy as np
import pytest
from pydantic import TypeAdapter, ValidationError

from drivers.interfaces import DeviceError
from drivers.ni import NiInput, NiSettings, device_names
from drivers.ni.inputs import EncoderInput
from drivers.ni.speed import Speedometer
from simulator.emulators.ni import Terminal

AMP, GAUGE, COUNTER, LINE = "Dev1/ai0", "Dev1/ai1", "Dev1/ctr0", "Dev1/port0/line2"
WIRING = {
    AMP: Terminal("time", "voltage", 10.0),
    GAUGE: Terminal("time", "bridge", 1e5),
    COUNTER: Terminal("time", "encoder", 1000),
    LINE: Terminal("time", "line"),
}
VOLTAGE = {"kind": "voltage", "terminal": AMP, "units_per_volt": 10}
BRIDGE = {"kind": "bridge", "terminal": GAUGE, "units_per_mv_v": 100}
INPUTS = {
    "amp": VOLTAGE,
    "gauge": BRIDGE,
    "speed": {"kind": "encoder", "terminal": COUNTER, "pulses_per_rev": 1000},
    "line": {"kind": "line", "terminal": LINE},
}
NAMES = list(INPUTS)


@pytest.fixture
def rig(bench):
    return bench(WIRING, {"time": lambda t: t})


def assert_starts_afresh(daq):
    daq.start(NAMES, 2000)
    assert daq.read(20)[0] == pytest.approx(np.arange(20) / 2000)


@pytest.mark.parametrize(
    ("fault", "cause"),
    [
        ("overflow", "overflow.*-200279"),
        ("partial-read", "partial read: 10 of 20"),
        ("timeout", "timed out.*-200284"),
        ("unplug", "unplugged"),
    ],
)
def test_a_fault_is_named_and_holds_until_the_next_start(rig, fault, cause):
    daq = rig.daq(INPUTS)
    assert_starts_afresh(daq)
    rig.emulator.inject(fault)
    with pytest.raises(DeviceError, match=cause):
        daq.read(20)
    rig.emulator.recover()
    for use in (daq.backlog, lambda: daq.read(20)):
        with pytest.raises(DeviceError, match=cause):
            use()
    assert_starts_afresh(daq)


def test_a_stalled_server_is_given_up_on(rig):
    daq = rig.daq(INPUTS, rpc_timeout_s=0.7, read_timeout_s=0.01)
    assert_starts_afresh(daq)
    rig.emulator.inject("stall")
    with pytest.raises(DeviceError, match="did not answer in time"):
        daq.read(20)
    daq.close()
    rig.emulator.recover()
    assert_starts_afresh(rig.daq(INPUTS))


def test_a_dead_server_is_named(rig):
    daq = rig.daq(INPUTS)
    assert_starts_afresh(daq)
    rig.emulator.close()
    with pytest.raises(DeviceError, match=f"gRPC device server at {rig.address}"):
        daq.backlog()
    daq.close()


def test_a_reader_that_falls_behind_overflows_and_the_source_is_let_go(rig):
    daq = rig.daq(INPUTS, buffer_s=0.1)
    daq.start(NAMES, 2000)
    rig.clock.sleep(0.09)
    assert daq.read(daq.backlog()).shape == (4, 180)
    with pytest.raises(DeviceError, match="do not fit the buffer of 200"):
        daq.read(201)
    rig.clock.sleep(0.3)
    rig.world.catch_up()
    assert rig.source.names == []
    with pytest.raises(DeviceError, match="overflow"):
        daq.read(1)


def test_an_interrupted_read_never_leaves_the_tasks_out_of_step(rig, monkeypatch):
    def interrupt(*arguments):
        raise KeyboardInterrupt

    daq = rig.daq(INPUTS)
    assert_starts_afresh(daq)
    with monkeypatch.context() as patch:
        patch.setattr(Speedometer, "add", interrupt)
        with pytest.raises(KeyboardInterrupt):
            daq.read(20)
    with pytest.raises(DeviceError, match="interrupted"):
        daq.read(20)


def test_abandoned_tasks_are_taken_over_and_their_owner_is_told(rig):
    old, new = rig.daq(INPUTS), rig.daq(INPUTS)
    old.start(NAMES, 2000)
    old.read(50)
    assert_starts_afresh(new)
    with pytest.raises(DeviceError, match="took the device over"):
        old.read(20)
    assert new.read(20)[0] == pytest.approx(np.arange(20, 40) / 2000)


def test_a_task_that_is_being_read_is_left_alone(rig, monkeypatch):
    live, second = rig.daq(INPUTS), rig.daq(INPUTS)
    live.start(NAMES, 2000)
    with monkeypatch.context() as patch:  # the owner reads while the newcomer watches
        clock = SimpleNamespace(sleep=lambda _: live.read(20), monotonic=time.monotonic)
        patch.setattr("drivers.ni.daq.time", clock)
        with pytest.raises(DeviceError, match="another program is sampling"):
            second.start(NAMES, 2000)
    assert live.read(20)[0] == pytest.approx(np.arange(20, 40) / 2000)


def test_another_programs_task_reserves_the_device(rig):
    other = rig.daq(INPUTS, task_prefix="other")
    other.start(NAMES, 2000)
    with pytest.raises(DeviceError, match=r"reserved by another task.*-50103"):
        rig.daq(INPUTS).start(NAMES, 2000)
    assert other.read(20)[0] == pytest.approx(np.arange(20) / 2000)


@pytest.mark.parametrize(
    ("inputs", "rate_hz", "settings", "cause"),
    [
        ({"x": VOLTAGE | {"terminal": "Dev9/ai0"}}, 2000, {}, "x on Dev9/ai0: unknown device"),
        ({"x": VOLTAGE | {"terminal": "Dev1/ai7"}}, 2000, {}, "x on Dev1/ai7: unknown terminal"),
        ({"x": VOLTAGE, "y": VOLTAGE}, 2000, {}, "two channels use one terminal"),
        ({"x": VOLTAGE | {"offset_v": 0.5}}, 2000, {}, "needs 10.5 V"),
        ({"x": {"kind": "threshold", "terminal": AMP, "threshold_v": 12}}, 2000, {}, "never"),
        ({"x": BRIDGE | {"units_per_mv_v": 1}}, 2000, {}, "does not support"),
        ({"x": BRIDGE | {"excitation_v": 4}}, 2000, {}, "does not support"),
        ({"x": BRIDGE}, 250_000, {}, "250000 S/s.*does not support"),
        ({"x": INPUTS["line"]}, 2000, {}, "needs an analog input"),
        (INPUTS, 2000, {"clock_terminal": "/Dev1/te9/SampleClock"}, "check clock_terminal"),
    ],
)
def test_a_refused_start_is_explained_and_leaves_no_task(rig, inputs, rate_hz, settings, cause):
    with pytest.raises(DeviceError, match=cause):
        rig.daq(inputs, **settings).start(list(inputs), rate_hz)
    assert rig.emulator.calls["CreateTask"] == rig.emulator.calls["ClearTask"]


@pytest.mark.parametrize(
    ("table", "complaint"),
    [
        (VOLTAGE | {"terminal": "Dev1/ai0:3"}, "one terminal"),
        ({"kind": "line", "terminal": "Dev1/port0"}, "one terminal"),
        (VOLTAGE | {"units_per_volt": 0}, "must not be zero"),
        (VOLTAGE | {"inverted": True}, "Extra inputs"),
    ],
)
def test_a_bad_input_table_is_rejected(table, complaint):
    with pytest.raises(ValidationError, match=complaint):
        TypeAdapter(NiInput).validate_python(table)


@pytest.mark.parametrize("address", ["", "localhost", "localhost:0", "http://localhost:31763"])
def test_a_bad_server_address_is_rejected(address):
    with pytest.raises(ValidationError, match="host:port"):
        NiSettings(grpc=address)


@pytest.mark.parametrize("top", [2**31, 2**32])
def test_speed_is_unbroken_by_block_edges_and_counter_wrap(top):
    encoder = EncoderInput(kind="encoder", terminal=COUNTER, pulses_per_rev=250, smoothing_s=0.01)
    counts = (3 * np.arange(400) - 500) % 2**32 + (top - 2**32)
    meter, speeds, used = Speedometer(encoder, 1000), [], 0
    for samples in (1, 2, 30, 1, 200, 166):
        if needed := meter.counts_needed(samples):
            meter.add(counts[used : used + needed].astype(float))
        used += needed
        speeds += list(meter.take(samples))
    assert speeds == pytest.approx([3 * 2 * np.pi] * 400)  # 3000 of 1000 counts a second


def test_a_missing_package_names_the_extra(monkeypatch):
    monkeypatch.setitem(sys.modules, "nidaqmx", None)
    with pytest.raises(DeviceError, match=r'pip install "\.\[ni\]"'):
        device_names(NiSettings())


def test_a_missing_ni_driver_names_its_installer(bench, monkeypatch):
    from nidaqmx import errors, utils

    def absent(*arguments):
        raise errors.DaqNotFoundError

    monkeypatch.setattr(utils, "_select_interpreter", absent)
    with pytest.raises(DeviceError, match="installdriver"):
        device_names(NiSettings())


def test_importing_the_driver_loads_neither_nidaqmx_nor_grpc():
    code = "import sys, drivers.ni; print(sorted({'nidaqmx', 'grpc'} & set(sys.modules)))"
    assert subprocess.check_output([sys.executable, "-c", code], text=True).strip() == "[]"
