"""Digital outputs and the watchdog, judged by what reaches the emulated terminals."""

import pytest

from drivers.interfaces import DeviceError
from drivers.ni import NiOutputs, NiWatchdog


@pytest.fixture
def rig(bench):
    return bench()


def outputs_of(rig, **settings):
    """The brake is on while its line is low."""
    lines = {"brake": rig.brake, "clutch": rig.clutch}
    outputs = NiOutputs(rig.settings(**settings), lines, {"brake"})
    rig.stack.callback(outputs.close)
    return outputs


def watchdog_of(rig):
    return NiWatchdog(rig.settings(), "cDAQ1", {rig.clutch: False, rig.brake: False}, 0.5)


def running(rig):
    watchdog, outputs = watchdog_of(rig), outputs_of(rig)
    watchdog.arm()
    outputs.write({"clutch": 1, "brake": 0})
    return watchdog, outputs


def test_levels_reach_their_lines_and_are_read_back(rig):
    outputs = outputs_of(rig)
    assert outputs.names == ("brake", "clutch")
    outputs.write({"clutch": 1, "brake": 1})
    assert rig.levels() == {rig.clutch: True, rig.brake: False}
    outputs.write({"brake": 0})
    assert rig.levels() == {rig.clutch: True, rig.brake: True}
    outputs.close()
    assert outputs.read() == {"clutch": 1, "brake": 0}


def test_a_first_write_leaves_the_other_lines_as_they_powered_up(bench, rig):
    rig = bench(high_at_power_up={rig.brake})
    outputs_of(rig).write({"clutch": 1})
    assert rig.levels() == {rig.clutch: True, rig.brake: True}


@pytest.mark.parametrize(("levels", "cause"), [({"brake": 0.5}, "0 or 1"), ({"fan": 1}, "fan")])
def test_a_bad_level_switches_nothing(rig, levels, cause):
    with pytest.raises(DeviceError, match=cause):
        outputs_of(rig).write({"clutch": 1} | levels)
    assert rig.switched == []


def test_checks_switch_nothing_and_find_wrong_terminals(rig):
    assert outputs_of(rig).problems() == watchdog_of(rig).problems() == []
    wrong = "cDAQ1Mod4/port0/line7"
    assert "unknown terminal" in NiOutputs(rig.settings(), {"clutch": wrong}).problems()[0]
    assert (
        "unknown terminal" in NiWatchdog(rig.settings(), "cDAQ1", {wrong: False}, 1).problems()[0]
    )
    assert "unknown device" in NiWatchdog(rig.settings(), "Dev7", {wrong: False}, 1).problems()[0]
    rig.clock.sleep(2)
    assert rig.levels() == {}


def test_outputs_work_again_after_an_unplugging(rig):
    outputs = outputs_of(rig)
    outputs.write({"clutch": 1})
    rig.emulator.inject("unplug")
    with pytest.raises(DeviceError, match="unplugged"):
        outputs.write({"clutch": 0})
    rig.emulator.recover()
    outputs.write({"clutch": 0})
    assert rig.levels()[rig.clutch] is False


def test_a_stalled_server_does_not_hold_a_write_for_ever(rig):
    rig.emulator.inject("stall")
    with pytest.raises(DeviceError, match="did not answer in time"):
        outputs_of(rig, rpc_timeout_s=0.05).write({"clutch": 1, "brake": 0})
    assert rig.switched == []


def test_the_lines_drop_one_hold_after_the_last_refresh(rig):
    watchdog, _ = running(rig)
    for _ in range(4):
        rig.clock.sleep(0.4)
        watchdog.refresh()
    rig.clock.sleep(0.49)
    assert rig.levels() == {rig.clutch: True, rig.brake: True}
    rig.clock.sleep(0.02)
    assert rig.levels() == {rig.clutch: False, rig.brake: False}


def test_expiry_holds_until_it_is_cleared(rig):
    watchdog, outputs = running(rig)
    rig.clock.sleep(0.6)
    for use in (watchdog.refresh, watchdog.arm, lambda: outputs.write({"clutch": 1})):
        with pytest.raises(DeviceError, match="watchdog has expired"):
            use()
    watchdog.release()
    for observer in (watchdog, watchdog_of(rig)):
        assert "watchdog has expired" in observer.problems()[0]
    watchdog.clear()
    assert watchdog.problems() == []
    with pytest.raises(DeviceError, match="not armed"):
        watchdog.refresh()
    watchdog.arm()
    outputs.write({"brake": 0})
    assert rig.levels() == {rig.clutch: False, rig.brake: True}  # the clutch does not come back


def test_a_released_watchdog_does_not_expire(rig):
    watchdog, outputs = running(rig)
    outputs.write({"clutch": 0})
    watchdog.release()
    rig.clock.sleep(2)
    assert watchdog.problems() == []
    assert rig.levels() == {rig.clutch: False, rig.brake: True}


def test_a_second_client_cannot_disarm_a_live_watchdog_but_can_clear_a_dead_ones(rig):
    running(rig)
    second = watchdog_of(rig)
    assert "another program" in second.problems()[0]
    for use in (second.arm, second.clear):
        with pytest.raises(DeviceError, match="another program"):
            use()
    second.release()
    rig.clock.sleep(0.6)
    assert rig.levels()[rig.clutch] is False
    assert "watchdog has expired" in second.problems()[0]
    second.clear()
    second.arm()
    outputs_of(rig).write({"clutch": 1})
    assert rig.levels()[rig.clutch] is True


def test_the_watchdog_outlives_the_server(rig):
    watchdog, _ = running(rig)
    rig.emulator.close()
    with pytest.raises(DeviceError, match="gRPC device server"):
        watchdog.refresh()
    rig.clock.sleep(0.6)
    assert rig.levels()[rig.clutch] is False


def test_a_release_that_cannot_reach_the_device_leaves_it_armed(rig):
    watchdog, _ = running(rig)
    rig.emulator.inject("unplug")
    with pytest.raises(DeviceError, match="unplugged"):
        watchdog.release()
    rig.clock.sleep(0.6)
    assert rig.levels()[rig.clutch] is False
    rig.emulator.recover()
    watchdog.release()
    assert "watchdog has expired" in watchdog.problems()[0]


def test_a_stop_works_after_another_client_has_used_the_lines(rig):
    outputs, visitor = outputs_of(rig), outputs_of(rig)
    outputs.write({"clutch": 1})
    assert visitor.read()["clutch"] == 1
    visitor.close()
    outputs.write({"clutch": 0})
    assert rig.levels()[rig.clutch] is False
