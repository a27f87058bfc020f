"""The real drive and relay drivers, exchanging frames with their emulators."""

import pytest
from pymodbus.framer import FramerRTU

from analysis import load_machine
from drivers import DeviceError
from rig.control.virtual import virtual_bench
from rig.files.stand import StandFile


@pytest.fixture
def bench():
    machine = load_machine("ko2")
    return virtual_bench(StandFile().resolve(machine), machine, [0])


@pytest.fixture
def virtual(bench):
    return bench.virtual


@pytest.fixture
def devices(bench):
    with bench.connect() as connected:
        yield connected


def keep_alive(devices, duration_s):
    for _ in range(round(duration_s / 0.1)):
        devices.motor.status()
        devices.dead_man.refresh()
        devices.clock.sleep(0.1)


def test_the_frames_on_the_wire_are_those_of_the_manuals(bench, devices, monkeypatch):
    devices.motor.status()
    sent, write = [], bench.link.write
    monkeypatch.setattr(bench.link, "write", lambda data: sent.append(data) or write(data))
    devices.motor.set_frequency(50)
    devices.motor.start()
    devices.motor.stop()
    devices.write({"brake": 0})
    devices.write({"clutch": 0, "brake": 1})
    bodies = ["010620011388", "010620000012", "010620000001", "02050001ff00", "020f000000020100"]
    assert [frame[:-2].hex() for frame in sent] == bodies
    assert all(FramerRTU.compute_CRC(frame[:-2]).to_bytes(2) == frame[-2:] for frame in sent)


def test_at_50_hz_the_loaded_motor_turns_at_its_rated_950_rpm(virtual, devices):
    devices.write({"clutch": 1, "brake": 0})
    devices.motor.set_frequency(50)
    devices.motor.start()
    keep_alive(devices, 2)
    assert virtual.world.speed_rad_s == pytest.approx(99.48, rel=1e-3)
    status = devices.motor.status()
    assert (status.running, status.frequency_hz, status.fault) == (True, 50, None)
    assert devices.outputs[0].read() == {"clutch": 1, "brake": 0, "yarn_trip": 0}


def test_a_silent_bus_stops_the_drive_and_latches_a_fault(virtual, devices):
    devices.write({"clutch": 1, "brake": 0})
    devices.motor.set_frequency(50)
    devices.motor.start()
    keep_alive(devices, 1)
    devices.clock.sleep(2)
    assert virtual.world.speed_rad_s == 0
    devices.motor.start()
    assert not devices.motor.status().running
    assert "fault code" in devices.motor.problems()[0]


def test_factory_settings_forbid_a_run(virtual, devices):
    assert devices.motor.problems() == []
    virtual.drive.parameters.update({0x0902: 3, 0x0903: 0})
    first, second = devices.motor.problems()
    assert "09.03" in first
    assert "09.02" in second


def test_bad_setpoints_are_refused_and_not_clamped(devices):
    with pytest.raises(DeviceError, match="601 Hz is outside 0 to 600 Hz"):
        devices.motor.set_frequency(601)
    with pytest.raises(DeviceError, match="0 or 1"):
        devices.write({"clutch": 0.5})
