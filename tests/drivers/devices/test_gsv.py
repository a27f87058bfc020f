"""The GSV driver against its emulator."""

import threading
from contextlib import closing

import numpy as np
import pytest

from drivers import DeviceError, WallClock
from drivers.gsv import GsvDaq, GsvInput, GsvSettings
from drivers.gsv.pace import Pace
from drivers.interfaces import Nullable
from simulator.clock import VirtualClock
from simulator.emulators.gsv import GsvAmplifier
from simulator.emulators.gsv_links import GsvLink, GsvServer
from simulator.emulators.wire import Wire
from tests.drivers.devices.bench import Ramps

WIRES = {1: Wire("index"), 3: Wire("load", 40, limit=2)}
INPUTS = {
    "index": GsvInput(channel=1, bridge=False),
    "load": GsvInput(channel=3, scale=40, offset=1),
    "light": GsvInput(channel=3, scale=40, threshold=20, inverted=True),
}


class Bench:
    def __init__(self, buffer_bytes=1 << 20, device=(), **settings):
        self.clock = VirtualClock()
        self.source = Ramps(self.clock, load=10.0)
        self.amplifier = GsvAmplifier(self.source, **{"wires": WIRES} | dict(device))
        self.link = GsvLink(self.amplifier, self.clock, buffer_bytes)
        self.daq = GsvDaq(GsvSettings(port="COM9", **settings), INPUTS, self.clock, self.link)

    def started(self, rate_hz=300):
        self.daq.start(["index", "light"], rate_hz)
        self.daq.read(self.daq.backlog())
        return self


def test_the_commands_are_those_of_the_vendors_library():
    bench, sent = Bench(), []
    exchange = bench.amplifier.exchange
    bench.amplifier.exchange = lambda data: sent.append(data.hex()) or exchange(data)
    assert bench.daq.start(["load"], 100) == 100
    bench.daq.close()
    expected = "aa902385 aa903b85 aa908a85 aa948b42c8000085 aa908a85 aa902485 aa902385"
    assert list(filter(None, sent)) == expected.split()
    assert not bench.amplifier.streaming


def test_it_finds_its_feet_in_a_stream_that_is_in_mid_frame():
    bench = Bench()
    bench.link.read(1)
    bench.clock.sleep(1)
    assert len(bench.link.read(7)) == 7
    bench.daq.start(["index"], 300)
    assert bench.daq.read(5).tolist() == [[0, 1, 2, 3, 4]]


def test_values_that_overtake_the_reply_to_start_are_kept():
    bench = Bench()
    exchange = bench.amplifier.exchange

    def reply_last(data):
        sent = exchange(data)
        if data.hex() != "aa902485":
            return sent
        bench.clock.sleep(0.01)
        return exchange(b"") + sent

    bench.amplifier.exchange = reply_last
    bench.daq.start(["index"], 300)
    assert bench.daq.read(5).tolist() == [[0, 1, 2, 3, 4]]


def test_the_rate_is_the_amplifiers_and_must_fit_the_link():
    assert Bench(link="usb").daq.start(["load"], 5000) == pytest.approx(96000 / 19)
    assert Bench().daq.start(["load"], 320) == 320
    assert Bench(model="GSV-6", device={"channels": 6}).daq.start(["load"], 800) == 800
    with pytest.raises(DeviceError, match="at most 320 frames of 36 bytes"):
        Bench().daq.start(["load"], 321)
    with pytest.raises(DeviceError, match=r"not 5052\.63"):
        Bench(baud=1_800_000).daq.start(["load"], 5000)
    with pytest.raises(DeviceError, match="0x8B refused"):
        Bench(link="usb").daq.start(["load"], 20000)


@pytest.mark.parametrize(("values", "bits"), [("int16", 16), ("int24", 24)])
@pytest.mark.parametrize("model", ["GSV-8", "GSV-6"])
def test_integer_formats(values, bits, model):
    device = {"values": values, "signed": model == "GSV-6", "wires": {3: WIRES[3]}}
    bench = Bench(device=device, values=values, model=model)
    bench.source.levels["load"] = -10.0
    bench.daq.start(["load"], 100)
    assert bench.daq.read(2) == pytest.approx(-9, abs=40 * 1.05 / 2**bits)


@pytest.mark.parametrize(
    ("device", "name", "complaint"),
    [
        ({"values": "int16"}, "load", "sends int16 and not float32"),
        ({"channels": 2, "wires": {1: WIRES[1]}}, "load", "sends only 2"),
        ({}, "torque", "'torque' has no input"),
    ],
)
def test_a_mismatch_is_refused(device, name, complaint):
    with pytest.raises(DeviceError, match=complaint):
        Bench(device=device).daq.start([name], 100)


def test_nulling_zeroes_bridges_alone():
    bench = Bench()
    assert isinstance(bench.daq, Nullable)
    bench.daq.null_offsets(list(INPUTS))
    bench.source.levels["load"] = 25.0
    bench.daq.start(list(INPUTS), 100)
    assert bench.daq.read(2).tolist() == [[0, 1], [15, 15], [0, 0]]
    bench.source.levels["load"] = 81.0
    with pytest.raises(DeviceError, match="overloaded"):
        bench.daq.null_offsets(["load"])


@pytest.mark.parametrize(("fault", "frames"), [("damage", 3), ("drop-byte", 1), ("extra-byte", 1)])
def test_damaged_frames_keep_their_places_as_nan(fault, frames):
    bench = Bench().started()
    bench.amplifier.inject(fault, frames)
    index, light = bench.daq.read(600)
    assert np.isnan(index).sum() == np.isnan(light).sum() == bench.daq.damaged_frames == frames
    assert index[frames:].tolist() == list(range(1 + frames, 601))
    assert set(light[frames:]) == {1}


@pytest.mark.parametrize(
    ("fault", "frames", "complaint"),
    [
        ("cut", 1, "count of frames unknown"),
        ("damage", None, "hold no frame"),
        ("loss", 9, r"about [789] frames were lost"),
        ("loss", None, "no values for"),
        ("silence", None, "no values for"),
        ("unplug", None, "unplugged"),
        ("overload", 1, "overloaded"),
    ],
)
def test_lost_data_is_an_error_until_the_next_start(fault, frames, complaint):
    bench = Bench().started()
    bench.amplifier.inject(fault, frames)
    for _ in range(2):
        with pytest.raises(DeviceError, match=f"GSV-8 on COM9: .*{complaint}"):
            bench.daq.read(200)
    bench.daq.close()
    bench.amplifier.heal()
    assert np.isfinite(bench.started().daq.read(200)).all()


def test_at_a_low_rate_one_lost_frame_is_found():
    bench = Bench().started(10)
    bench.daq.read(3)
    bench.amplifier.inject("loss", 1)
    with pytest.raises(DeviceError, match="about 1 frames were lost"):
        bench.daq.read(20)


@pytest.mark.parametrize("fault", ["silence", "unplug", "damage"])
def test_a_dead_amplifier_does_not_start(fault):
    bench = Bench()
    bench.amplifier.inject(fault)
    with pytest.raises(DeviceError, match=r"baud rate|unplugged"):
        bench.started()


def test_what_came_before_an_overload_is_still_delivered():
    bench = Bench().started()
    bench.clock.sleep(0.1)
    waiting = bench.daq.backlog()
    bench.source.levels["load"] = 81.0
    assert bench.daq.backlog() == waiting
    assert bench.daq.read(waiting)[0, -1] == waiting
    with pytest.raises(DeviceError, match="overloaded"):
        bench.daq.backlog()


@pytest.mark.parametrize(("choice", "blanks"), [("nan", 2), ("keep", 0)])
def test_an_overload_may_be_marked_or_only_counted(choice, blanks):
    bench = Bench(on_overload=choice).started()
    bench.amplifier.inject("overload", 2)
    assert np.isnan(bench.daq.read(10)[0]).sum() == blanks
    assert bench.daq.overloaded_frames == 2


@pytest.mark.parametrize(
    ("options", "complaint"), [({"buffer_bytes": 4096}, "lost"), ({"buffer_s": 0.05}, "overflow")]
)
def test_a_full_buffer_is_no_silent_gap(options, complaint):
    bench = Bench(link="usb", **options).started(4000)
    bench.clock.sleep(0.1)
    with pytest.raises(DeviceError, match=complaint):
        list(map(bench.daq.read, [10] * 400))


@pytest.mark.parametrize("rate_hz", [1, 10, 1000])
@pytest.mark.parametrize("error_ppm", [-150, 150])
def test_clock_error_batching_and_pauses_are_no_loss(rate_hz, error_ppm):
    pace, rng = Pace(GsvSettings(port="x"), rate_hz, 0), np.random.default_rng(3)
    now_s, received = 0.0, 0
    while now_s < 600:
        asked_s = now_s
        now_s += 0.005 if rng.random() > 0.002 else 0.8
        read_s = rng.uniform(asked_s, now_s) // 0.016 * 0.016
        arrived = int(read_s * rate_hz * (1 + error_ppm * 1e-6))
        assert pace.check(arrived - received, asked_s, now_s) is None
        received = arrived


def test_on_the_wall_clock_the_port_is_drained_while_the_caller_is_busy(quick_close):
    clock = WallClock()
    amplifier = GsvAmplifier(Ramps(clock, load=10.0), WIRES)
    with closing(GsvServer(amplifier)) as server:
        settings = GsvSettings(port=server.serve(), link="usb", timeout_s=10)
        with closing(GsvDaq(settings, INPUTS, clock)) as daq:
            for _ in range(2):
                daq.start(["index"], 12000)
                assert daq.read(1200)[0].tolist() == list(range(1200))
                daq.close()
            daq.start(["index"], 12000)
            amplifier.inject("damage", 1)
            # The counter moves although nothing here calls `read` or `backlog`.
            for _ in range(1000):
                if daq.damaged_frames:
                    break
                clock.sleep(0.01)
            assert daq.damaged_frames == 1
            amplifier.inject("unplug")
            with pytest.raises(DeviceError, match="unplugged"):
                daq.read(120_000)
    assert "GSV drain" not in [thread.name for thread in threading.enumerate()]


@pytest.mark.parametrize("table", [{"scale": 0}, {"inverted": True}, {"channel": 0}])
def test_a_meaningless_input_is_refused(table):
    with pytest.raises(ValueError, match=next(iter(table))):
        GsvInput(**{"channel": 1} | table)
