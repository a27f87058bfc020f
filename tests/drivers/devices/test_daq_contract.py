"""What every Daq does. A new driver joins with an entry in `BUILDERS`."""

import math
from contextlib import closing

import numpy as np
import pytest

from analysis.machine import ChannelSpec
from drivers import DeviceError
from drivers.gsv import GsvDaq, GsvInput, GsvSettings
from drivers.ni import NiDaq, NiSettings
from drivers.ni.inputs import ThresholdInput, VoltageInput
from drivers.polled import PolledDaq, PolledInput, PolledSettings
from simulator.emulators.akon_module import AkonModule
from simulator.emulators.gsv import GsvAmplifier
from simulator.emulators.gsv_links import GsvLink
from simulator.emulators.ni import NiEmulator, Terminal
from simulator.emulators.wire import Wire
from simulator.sensors.chain import GaugeErrors
from simulator.sensors.daq import SimulatedDaq
from tests.drivers.devices.bench import Bus, wait

RATED_RAD_S = 950 * math.pi / 30


def simulated(world, source):
    """Each builder yields a Daq that offers the channels "speed" and "brake" of `source`."""
    yield source


def gsv(world, source):
    amplifier = GsvAmplifier(source, {2: Wire("speed", 50), 5: Wire("brake", 0.2)})
    inputs = {"speed": GsvInput(channel=2, scale=50), "brake": GsvInput(channel=5, threshold=2.5)}
    yield GsvDaq(GsvSettings(port="link"), inputs, world.clock, GsvLink(amplifier, world.clock))


def polled(world, source):
    module = AkonModule(source, {1: Wire("speed", 0.005, -150), 4: Wire("brake", 0.001)})
    inputs = {
        "speed": PolledInput(channel=1, scale=0.005, offset=-150),
        "brake": PolledInput(channel=4, threshold=500),
    }
    settings = PolledSettings(unit=5, profile="akon-wad-aik-bus")
    yield PolledDaq(Bus(world, {5: module}).master, settings, inputs, world.clock)


def ni(world, source):
    pytest.importorskip("nidaqmx")
    terminals = {
        "Dev1/ai0": Terminal("speed", "voltage", 20),
        "Dev1/ai1": Terminal("brake", "line"),
    }
    inputs = {
        "speed": VoltageInput(kind="voltage", terminal="Dev1/ai0", units_per_volt=20),
        "brake": ThresholdInput(kind="threshold", terminal="Dev1/ai1"),
    }
    with closing(NiEmulator(world, source, terminals, {})) as emulator:
        yield NiDaq(NiSettings(grpc=emulator.serve()), inputs, {"speed": 150})


BUILDERS = {"simulated": simulated, "gsv": gsv, "polled": polled, "ni": ni}


@pytest.fixture(params=BUILDERS)
def daq(request, world):
    specs = [
        ChannelSpec(name="speed", measures="speed", of=world.machine.mass[0].name, full_scale=150),
        ChannelSpec(name="brake", measures="brake_on"),
    ]
    world.drive.run_steadily(RATED_RAD_S)
    source = SimulatedDaq(world, specs, GaugeErrors(), np.random.default_rng(1))
    for built in BUILDERS[request.param](world, source):
        with closing(built):
            yield built


@pytest.mark.parametrize("channels", [["speed", "brake"], ["brake", "speed"], ["speed"]])
def test_blocks_are_si_values_in_the_order_asked_for(daq, channels):
    daq.start(channels, 200)
    block = daq.read(7)
    assert (block.shape, block.dtype) == ((len(channels), 7), np.float64)
    for name, row in zip(channels, block, strict=True):
        # Five times the simulated noise, which is 0.03 rad/s.
        assert row == (
            pytest.approx(RATED_RAD_S, abs=0.15) if name == "speed" else pytest.approx(0)
        )
        assert daq.delay_s(name) >= 0


def test_an_edge_lands_at_its_time_by_the_rate_returned(daq, world):
    rate_hz = daq.start(["brake"], 190)
    world.catch_up()
    world.after(1.0, lambda: world.lines.update(brake_on=True))
    line = np.concatenate([daq.read(3)[0] for _ in range(round(0.4 * rate_hz))])
    edge = int(line.argmax())
    assert line.tolist() == [0] * edge + [1] * (len(line) - edge)
    assert abs(edge - (1.0 + daq.delay_s("brake")) * rate_hz) <= 1


def test_samples_pile_up_while_the_caller_is_busy(daq, world):
    rate_hz = daq.start(["speed"], 200)
    daq.read(1)
    wait(world, 0.1)
    waiting = daq.backlog()
    assert abs(waiting - 0.1 * rate_hz) <= 2
    assert np.isfinite(daq.read(waiting)).all()
    assert daq.backlog() < waiting


def test_it_reads_only_between_start_and_close_and_starts_again(daq):
    for _ in range(2):
        daq.close()
        with pytest.raises(DeviceError):
            daq.read(1)
        with pytest.raises(DeviceError):
            daq.backlog()
        daq.start(["speed"], 100)
        assert daq.read(2).shape == (1, 2)
        daq.close()


def test_a_new_start_holds_nothing_of_the_last(daq, world):
    daq.start(["brake"], 200)
    wait(world, 0.1)
    world.lines["brake_on"] = True
    wait(world, 0.01)
    daq.start(["brake"], 200)
    assert daq.read(3).tolist() == [[1, 1, 1]]
