"""What every Motor does. A new drive joins with an entry in `bench.DRIVES`."""

import math
from contextlib import suppress

import pytest

from drivers import DeviceError, MotorStatus
from drivers.drives import profile_names
from tests.drivers.devices.bench import DRIVES, DriveBench, wait


@pytest.fixture(params=DRIVES)
def bench(request, world):
    return DriveBench(world, request.param)


def test_every_packaged_profile_is_under_contract():
    assert profile_names() == sorted(DRIVES)


def test_a_commissioned_drive_has_no_problems_and_checking_writes_nothing(bench):
    assert bench.motor.problems() == []
    assert bench.bus.writes == []
    assert bench.motor.status() == MotorStatus(False, 0, None)


def test_at_50_hz_the_machine_turns_at_its_rated_950_rpm(bench):
    bench.world.switch("clutch", True)
    bench.run(50)
    for _ in range(10):
        wait(bench.world, 0.2)
        assert bench.motor.status() == MotorStatus(True, pytest.approx(50), None)
    assert bench.world.speed_rad_s == pytest.approx(950 * math.pi / 30, rel=1e-3)
    assert "already running" in bench.motor.problems()[0]


def test_a_stop_is_one_frame_and_a_start_may_follow(bench):
    for _ in range(2):
        bench.run()
        assert bench.energised
        bench.bus.sent.clear()
        bench.motor.stop()
        assert len(bench.bus.sent) == 1
        assert not bench.energised
        assert bench.motor.status() == MotorStatus(False, 0, None)


def test_a_second_start_or_a_new_frequency_does_not_interrupt_the_motor(bench):
    bench.run()
    seen = set()
    bench.bus.after_frame = lambda _: seen.add(bench.energised)
    bench.run(32.5)
    assert seen == {True}
    assert bench.motor.status().frequency_hz == pytest.approx(32.5)


def test_a_drive_that_runs_at_0_hz_is_not_called_stopped(bench):
    bench.run(0)
    assert bench.motor.status().running


def test_silence_trips_it(bench):
    bench.run()
    wait(bench.world, 0.4)
    assert bench.energised
    wait(bench.world, 0.2)
    assert not bench.energised
    assert "fault code" in bench.motor.status().fault


def test_a_disabled_loss_timeout_is_reported_and_is_real(bench):
    bench.device.disable_loss_timeout()
    assert any("when the bus is lost" in problem for problem in bench.motor.problems())
    bench.run()
    wait(bench.world, 2)
    assert bench.energised


def test_a_faulted_drive_gets_no_start_word_and_only_the_keypad_resets_it(bench):
    bench.run()
    bench.device.trip(9)
    assert "fault code 9" in bench.motor.problems()[0]
    bench.bus.sent.clear()
    with suppress(DeviceError):
        bench.motor.start()
    assert bench.bus.writes == []
    bench.motor.stop()
    assert "fault code 9" in bench.motor.status().fault
    bench.device.reset_on_keypad()
    assert not bench.energised
    assert bench.motor.problems() == []
    bench.run()
    assert bench.energised


@pytest.mark.parametrize("fault", ["bad-crc", "late-reply"])
def test_a_start_that_is_obeyed_but_not_confirmed_is_undone(bench, fault):
    write = bench.bus.write

    def spoil_once_running(frame):
        if frame[1] == 6 and frame[4:6].hex() in ("0012", "047f", "000f"):
            bench.bus.inject(fault)
        return write(frame)

    bench.bus.write, bench.bus.late_s = spoil_once_running, 5.0
    with pytest.raises(DeviceError):
        bench.run()
    assert not bench.energised
    assert not bench.device.fault_code


@pytest.mark.parametrize("frequency_hz", [-1, 601, math.nan, math.inf])
def test_an_impossible_frequency_is_refused(bench, frequency_hz):
    with pytest.raises(DeviceError, match="outside"):
        bench.motor.set_frequency(frequency_hz)
    assert bench.bus.writes == []


@pytest.mark.parametrize("fault", ["silence", "bad-crc", "exception", "unplug"])
@pytest.mark.parametrize("call", ["problems", "start", "stop", "status"])
def test_a_failed_line_is_a_device_error(bench, fault, call):
    bench.bus.inject(fault)
    with pytest.raises(DeviceError):
        getattr(bench.motor, call)()
    assert not bench.energised
