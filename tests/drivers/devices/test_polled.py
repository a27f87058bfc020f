"""Polled inputs: their registers, and how far a sample may lie from its time."""

import numpy as np
import pytest

from drivers import DeviceError
from drivers.polled import PolledDaq, PolledInput, PolledSettings
from simulator.emulators.akon_module import AkonModule
from simulator.emulators.modbus import Device
from simulator.emulators.wire import Wire
from tests.drivers.devices.bench import Bus, Ramps, sealed

AKON = "akon-wad-aik-bus"


class Bench:
    """The one channel reads the time at which it was polled, in steps of 2 ms."""

    def __init__(self, world, baud=19200, **settings):
        self.clock = world.clock
        self.module = AkonModule(Ramps(self.clock), {4: Wire("time", 0.001)})
        self.bus = Bus(world, {1: self.module}, baud)
        inputs = {"time": PolledInput(channel=4, scale=0.001)}
        settings = PolledSettings(unit=1, profile=AKON, **settings)
        self.daq = PolledDaq(self.bus.master, settings, inputs, self.clock)

    def skews_s(self, pauses_s):
        rate_hz = self.daq.start(["time"], 1000)
        first_s, blocks = self.clock.now_s(), []
        for pause_s in pauses_s:
            self.clock.sleep(pause_s)
            blocks.append(self.daq.read(max(1, self.daq.backlog()))[0])
        polled_s = np.concatenate(blocks)
        return polled_s - first_s - np.arange(len(polled_s)) / rate_hz


def test_the_akon_is_read_as_one_block_with_its_status_word(world):
    bench = Bench(world)
    bench.daq.start(["time"], 10)
    assert set(bench.bus.sent) == {sealed("01 03 100A 0005")}
    assert PolledSettings(unit=1, profile=AKON).module().experimental


@pytest.mark.parametrize(
    ("baud", "asked_hz", "expected_hz"),
    # 8 + 15 + 3.5 characters of 11 bits and 2 ms of thought are 32.4 ms at 9600 baud.
    [(9600, 1000, 15), (115200, 1000, 25), (9600, 7.5, 7.5)],
)
def test_the_rate_leaves_half_of_the_bus_free(world, baud, asked_hz, expected_hz):
    assert Bench(world, baud).daq.start(["time"], asked_hz) == expected_hz


def test_a_bus_too_slow_for_the_skew_limit_is_refused(world):
    with pytest.raises(DeviceError, match="over half of max_skew_s"):
        Bench(world, 4800).daq.start(["time"], 5)


@pytest.mark.parametrize("baud", [9600, 19200, 115200])
def test_pauses_of_40_ms_cost_no_sample(world, baud):
    bench = Bench(world, baud)
    skews_s = bench.skews_s([0, 0, 0.04, 0.04] * 15)
    assert np.abs(skews_s).max() < 0.05
    assert bench.daq.missed_samples == 0


def test_a_long_pause_gives_nan_and_never_an_old_value(world):
    bench = Bench(world)
    skews_s = bench.skews_s([0, 0, 0.5, 0, 0])
    assert np.nanmax(np.abs(skews_s)) <= 0.1
    assert np.isnan(skews_s).sum() == bench.daq.missed_samples >= (0.5 - 2 * 0.1) * 25 - 1
    assert bench.daq.repeated_samples > 0
    assert np.isfinite(skews_s[-2:]).all()


def test_a_reading_that_needed_a_second_try_is_not_dated_back(world):
    bench = Bench(world)
    bench.daq.start(["time"], 5)
    bench.daq.read(1)
    bench.bus.inject("silence", frames=1)
    assert np.isnan(bench.daq.read(2)[0]).tolist() == [True, False]


@pytest.mark.parametrize(
    ("harm", "complaint"),
    [
        (lambda bench: bench.clock.sleep(1.2), "samples were lost"),
        (lambda bench: bench.module.dead_channels.add(4), "converter of time is not responding"),
        (lambda bench: bench.bus.inject("silence"), "no reply"),
    ],
)
def test_a_failure_lasts_until_the_next_start(world, harm, complaint):
    bench = Bench(world)
    bench.daq.start(["time"], 10)
    harm(bench)
    for _ in range(2):
        with pytest.raises(DeviceError, match=complaint):
            bench.daq.read(1)
        bench.bus.heal()
        bench.module.dead_channels.clear()
    bench.daq.start(["time"], 10)
    assert np.isfinite(bench.daq.read(2)).all()


def test_types_word_orders_and_functions(world):
    class Registers(Device):
        register = staticmethod([0xFFFE, 0xC020, 0x0000, 0x0001, 0x7FC0, 0].__getitem__)
        input_register = staticmethod({40: 0x0001, 41: 0x0002}.__getitem__)

    cases = {
        65534: {"address": 0},
        -2: {"address": 0, "type": "int16"},
        -2.5: {"address": 1, "type": "float32"},
        -81888: {"address": 0, "type": "int32"},
        65536: {"address": 2, "type": "uint32", "word_order": "low-first"},
        65538: {"address": 40, "type": "uint32", "function": 4},
        np.nan: {"address": 4, "type": "float32", "threshold": 1},
    }
    inputs = {str(value): PolledInput(**table) for value, table in cases.items()}
    bus = Bus(world, {1: Registers()})
    daq = PolledDaq(bus.master, PolledSettings(unit=1), inputs, world.clock)
    daq.start(list(inputs), 5)
    np.testing.assert_array_equal(daq.read(1)[:, 0], list(cases))
    assert set(bus.sent) == {sealed("01 03 0000 0006"), sealed("01 04 0028 0002")}


@pytest.mark.parametrize(
    ("profile", "table", "complaint"),
    [
        (AKON, {"channel": 5}, "has 4"),
        (None, {"channel": 1}, "no profile is set"),
        (AKON, {"channel": 1, "address": 2}, "either"),
        ("akon", {"channel": 1}, f"choose from {AKON}"),
    ],
)
def test_an_input_that_lies_nowhere_is_refused(profile, table, complaint):
    with pytest.raises(ValueError, match=complaint):
        PolledDaq(None, PolledSettings(unit=1, profile=profile), {"x": PolledInput(**table)}, None)
