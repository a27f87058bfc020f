"""What is particular to relays, analog outputs, inputs and the dead-man."""

import pytest

from drivers.io import AnalogOutputs, ModbusInputs, RelayDeadMan, RelayOutputs
from simulator.emulators.analog_module import AnalogModule
from simulator.emulators.modbus import Device
from simulator.emulators.relay_module import RelayModule
from tests.drivers.devices.bench import Bus, sealed, wait


def test_a_refresh_is_the_flash_frame_of_the_vendors_table(world):
    bus = Bus(world, {1: RelayModule(world, {})})
    RelayDeadMan(bus.master, 1, 1, hold_s=0.7).refresh()
    assert bus.writes == [bytes.fromhex("01 05 02 00 00 07 8D B0")]


@pytest.mark.parametrize("off_cancels_flash", [False, True])
@pytest.mark.parametrize("released", [False, True])
def test_the_dead_man_holds_while_refreshed_and_then_drops(world, off_cancels_flash, released):
    contact = []
    bus = Bus(world, {1: RelayModule(world, {4: contact.append}, {}, off_cancels_flash)})
    dead_man = RelayDeadMan(bus.master, 1, 4)
    assert dead_man.problems() == []
    dead_man.arm()
    wait(world, 0.1)
    assert contact == []
    for _ in range(10):
        dead_man.refresh()
        wait(world, 0.15)
    assert contact == [True]
    if released:
        dead_man.release()
    wait(world, 0.05)
    assert contact[-1] != (released and off_cancels_flash)
    wait(world, 0.32)
    assert contact == [True, False]
    dead_man.release()
    wait(world, 0.2)
    assert contact == [True, False]


def test_arming_drops_a_relay_that_was_left_on(world):
    bus = Bus(world, {1: RelayModule(world, {})})
    bus.master.write_coil(1, 3, 0xFF00)
    RelayDeadMan(bus.master, 1, 4).arm()
    assert bus.master.read_coils(1, 3, 1) == [False]


def test_flash_off_ends_on_and_all_relays_toggle(world):
    master = Bus(world, {1: RelayModule(world, {})}).master
    master.write_coil(1, 0x0401, 2)
    assert master.read_coils(1, 0, 3) == [False, False, False]
    wait(world, 0.2)
    master.write_coil(1, 0x00FF, 0x5500)
    assert master.read_coils(1, 0, 3) == [True, False, True]


def test_a_relay_that_follows_its_input_is_reported_and_ignores_writes(world):
    bus = Bus(world, {1: RelayModule(world, {}, {2: lambda: True})})
    bus.master.write_register(1, 0x1001, 1)
    outputs = RelayOutputs(bus.master, 1, {"brake": 1, "clutch": 2})
    (problem,) = outputs.problems()
    assert "relay 2 (clutch)" in problem
    assert "0x1001" in problem
    assert "follows its input" in RelayDeadMan(bus.master, 1, 2).problems()[0]
    outputs.write({"clutch": 0})
    assert outputs.read()["clutch"] == 1


def test_a_module_without_modes_has_no_problem(world):
    class Plain(RelayModule):
        register = Device.register

    master = Bus(world, {1: Plain(world, {})}).master
    assert RelayOutputs(master, 1, {"clutch": 1}).problems() == []


def test_relays_that_are_no_neighbours_release_before_they_engage(world):
    bus = Bus(world, {1: RelayModule(world, {})})
    RelayOutputs(bus.master, 1, {"brake": 1, "clutch": 3}).write({"brake": 1, "clutch": 0})
    assert bus.writes == [sealed("01 05 0002 0000"), sealed("01 05 0000 FF00")]


def test_levels_become_millivolts(world):
    volts = []
    bus = Bus(world, {1: AnalogModule(world, {1: volts.append, 2: volts.append})})
    channels, full_v = {"clutch": 1, "brake": 2}, {"brake": 8.0}
    outputs = AnalogOutputs(bus.master, 1, channels, full_v, {"brake"})
    outputs.write({"clutch": 0.5, "brake": 0.25})
    wait(world, 0.01)
    assert bus.writes == [sealed("01 10 0000 0002 04 1388 1770")]
    assert volts == [5.0, 6.0]
    assert outputs.read() == {"clutch": 0.5, "brake": 0.25}
    bus.master.write_register(1, 1, 9000)
    assert "above its full_v" in outputs.problems()[0]


def test_inputs_are_read_with_function_2_and_may_be_inverted(world):
    closed = {1: True, 3: True}
    bus = Bus(world, {1: RelayModule(world, {}, {n: lambda n=n: closed[n] for n in closed})})
    inputs = ModbusInputs(bus.master, 1, {"yarn": 1, "guard_open": 3}, {"guard_open"})
    assert inputs.read() == {"yarn": True, "guard_open": False}
    closed[3] = False
    assert inputs.read() == {"yarn": True, "guard_open": True}
    assert bus.sent[-1] == sealed("01 02 0000 0003")


@pytest.mark.parametrize(
    ("driver", "arguments", "complaint"),
    [
        (RelayOutputs, [{"clutch": 1, "brake": 1}], "both on relay 1"),
        (RelayOutputs, [{"clutch": 0}], "outside 1 to"),
        (RelayOutputs, [{"clutch": 1}, {"brake"}], "brake: inverted"),
        (ModbusInputs, [{}], "at least one"),
        (AnalogOutputs, [{"brake": 1}, {"brake": 12}], "at most 10 V"),
        (AnalogOutputs, [{"brake": 1}, {"break": 5}], "break: has a full_v"),
        (RelayDeadMan, [1, 0.25], "multiple of 0.1"),
        (RelayDeadMan, [1, 0], "multiple of 0.1"),
    ],
)
def test_impossible_wiring_is_refused(driver, arguments, complaint):
    with pytest.raises(ValueError, match=complaint):
        driver(None, 1, *arguments)
