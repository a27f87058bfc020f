"""What every Outputs does. A new driver joins with an entry in `BUILDERS`."""

import math
from collections.abc import Callable
from contextlib import ExitStack
from dataclasses import dataclass
from functools import partial

import numpy as np
import pytest

from drivers import DeviceError, Outputs
from drivers.io import AnalogOutputs, RelayOutputs
from drivers.ni import NiOutputs, NiSettings
from simulator.emulators.analog_module import AnalogModule
from simulator.emulators.ni import NiEmulator
from simulator.emulators.relay_module import RelayModule
from simulator.sensors.chain import GaugeErrors
from simulator.sensors.daq import SimulatedDaq
from tests.drivers.devices.bench import Bus, wait

TERMINALS = {"clutch": 1, "brake": 2, "yarn_trip": 5}


@dataclass
class Wired:
    outputs: Outputs
    disconnect: Callable[[], None]
    closers: tuple[Callable[[], None], ...] = ()


def relays(world, inverted, terminal):
    """`terminal(name, value)` is told what reaches a load: false or 0 when it is dead."""
    bus = Bus(world, {2: RelayModule(world, loads(terminal))})
    return Wired(RelayOutputs(bus.master, 2, TERMINALS, inverted), partial(bus.inject, "silence"))


def analog(world, inverted, terminal):
    bus = Bus(world, {3: AnalogModule(world, loads(terminal))})
    outputs = AnalogOutputs(bus.master, 3, TERMINALS, {"brake": 7.3}, inverted)
    return Wired(outputs, partial(bus.inject, "silence"))


def ni(world, inverted, terminal):
    pytest.importorskip("nidaqmx")
    lines = {name: f"Dev1/port0/line{number}" for name, number in TERMINALS.items()}
    source = SimulatedDaq(world, [], GaugeErrors(), np.random.default_rng(0))
    emulator = NiEmulator(
        world, source, {}, {lines[name]: partial(terminal, name) for name in lines}
    )
    outputs = NiOutputs(NiSettings(grpc=emulator.serve()), lines, inverted)
    return Wired(outputs, partial(emulator.inject, "unplug"), (emulator.close, outputs.close))


def loads(terminal):
    return {number: partial(terminal, name) for name, number in TERMINALS.items()}


BUILDERS = {"relays": relays, "analog": analog, "ni": ni}


@pytest.fixture(params=BUILDERS)
def build(request, world):
    """Returns the wired driver, and a function that tells which terminals are live."""

    def wire(inverted=frozenset()):
        terminals = {}

        def live():
            wait(world, 0.02)
            return {name for name, value in terminals.items() if value}

        wired = BUILDERS[request.param](world, inverted, terminals.__setitem__)
        for closer in wired.closers:
            stack.callback(closer)
        return wired, live

    with ExitStack() as stack:
        yield wire


def test_checking_switches_nothing(build):
    wired, live = build()
    assert wired.outputs.names == ("clutch", "brake", "yarn_trip")
    assert wired.outputs.problems() == []
    assert live() == set()


def test_a_write_reaches_its_terminals_leaves_the_others_and_reads_back(build):
    wired, live = build()
    expected = dict.fromkeys(TERMINALS, 0)
    for levels in (
        {"clutch": 1},
        {"brake": 1, "yarn_trip": 1},
        {},
        {"brake": 0, "clutch": 0},
        {"yarn_trip": 0, "brake": 1, "clutch": 1},
    ):
        wired.outputs.write(levels)
        expected |= levels
        assert wired.outputs.read() == expected
        assert live() == {name for name, level in expected.items() if level}


def test_an_inverted_output_is_on_while_its_terminal_is_dead(build):
    wired, live = build({"brake"})
    wired.outputs.write({"clutch": 1, "brake": 0})
    assert live() == {"clutch", "brake"}
    wired.outputs.write({"clutch": 0, "brake": 1})
    assert live() == set()
    assert wired.outputs.read() == {"clutch": 0, "brake": 1, "yarn_trip": 0}


@pytest.mark.parametrize("bad", [{"brake": -0.1}, {"brake": 1.1}, {"brake": math.nan}, {"fan": 1}])
def test_a_bad_write_changes_nothing(build, bad):
    wired, live = build()
    with pytest.raises(DeviceError, match=next(iter(bad))):
        wired.outputs.write({"clutch": 1} | bad)
    assert live() == set()


def test_a_lost_device_is_a_device_error(build):
    wired, _ = build()
    wired.disconnect()
    with pytest.raises(DeviceError):
        wired.outputs.write({"clutch": 0})
    with pytest.raises(DeviceError):
        wired.outputs.read()
