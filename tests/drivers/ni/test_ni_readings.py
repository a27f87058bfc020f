"""What NiDaq reads through the real nidaqmx client, against signals given by formulas."""

import math

import numpy as np
import pytest

from analysis.machine import ChannelSpec
from drivers.interfaces import DeviceError, Nullable, WallClock
from drivers.ni import device_names
from simulator.emulators.ni import Terminal
from simulator.sensors.chain import GaugeErrors
from simulator.sensors.daq import SimulatedDaq

GAUGE, AMP, SENSE = "cDAQ1Mod1/ai0", "cDAQ1Mod2/ai0", "cDAQ1Mod2/ai1"
COUNTER, LINE = "cDAQ1Mod3/ctr0", "cDAQ1Mod3/port0/line5"
TORQUE = {"kind": "torque", "terminal": GAUGE, "rated_nm": 200, "rated_mv_v": 2}
VOLTAGE = {"kind": "voltage", "terminal": AMP, "units_per_volt": 20}
ENCODER = {"kind": "encoder", "terminal": COUNTER, "pulses_per_rev": 1000}
# 200 N·m at 2 mV/V is 100 000 N·m per V/V.
WIRING = {
    GAUGE: Terminal("load", "bridge", 1e5),
    AMP: Terminal("load", "voltage", 20.0),
    SENSE: Terminal("switch", "line"),
    COUNTER: Terminal("speed", "encoder", 1000),
    LINE: Terminal("switch", "line"),
}


def constant(bench, load, **wiring):
    return bench({GAUGE: Terminal("load", "bridge", 1e5, **wiring)}, {"load": lambda t: load})


def read_once(daq, names=("x",), rate_hz=2000, samples=8):
    daq.start(names, rate_hz)
    block = daq.read(samples)
    daq.close()
    return block


@pytest.mark.parametrize(
    ("table", "expected"),
    [
        (TORQUE, 50),
        (TORQUE | {"rated_mv_v": 2.5}, 40),  # a wrong figure gives a wrong reading
        (TORQUE | {"rated_mv_v": -2}, -50),
        ({"kind": "force", "terminal": GAUGE, "rated_n": 500, "rated_mv_v": 2}, 125),
        ({"kind": "bridge", "terminal": GAUGE, "units_per_mv_v": 30}, 15),
    ],
)
def test_half_a_millivolt_per_volt_reads_in_si(bench, table, expected):
    assert read_once(constant(bench, 50).daq({"x": table})) == pytest.approx(expected)


@pytest.mark.parametrize(
    ("bridge", "arms"),
    [
        ("full-1", (-1, 1, -1, 1)),
        ("full-2", (-0.3, 0.3, -1, 1)),
        ("full-3", (-0.3, 1, -0.3, 1)),
        ("half-1", (0, 0, -0.3, 1)),
        ("half-2", (0, 0, -1, 1)),
        ("quarter-1", (0, 0, 0, 1)),
        ("quarter-2", (0, 0, 0, 1)),
    ],
)
def test_strain_is_that_of_the_four_resistors(bench, bridge, arms):
    r1, r2, r3, r4 = (1 + 2.1 * 800e-6 * share for share in arms)
    ratio = r3 / (r3 + r4) - r2 / (r1 + r2)
    table = {"kind": "strain", "terminal": GAUGE, "bridge": bridge, "gauge_factor": 2.1}
    daq = constant(bench, ratio * 1e5).daq({"x": table | {"units_per_strain": 5e4}})
    assert read_once(daq) == pytest.approx(800e-6 * 5e4)


def test_an_amplifier_offset_is_taken_off(bench):
    rig = bench({AMP: Terminal("load", "voltage", 20.0, offset=1.5)}, {"load": lambda t: -70})
    assert read_once(rig.daq({"x": VOLTAGE | {"offset_v": 1.5}})) == pytest.approx(-70)
    assert read_once(rig.daq({"x": VOLTAGE})) == pytest.approx(-40)


@pytest.mark.parametrize(
    ("table", "asked_hz", "rate_hz", "delay_s"),
    [
        (TORQUE, 1000, 1612.9, 0.0248),
        (TORQUE, 2000, 2000, 0.0200),
        (TORQUE, 20_000, 25_000, 0.0016),
        (TORQUE | {"filter_delay_samples": 10, "filter_delay_s": 0.001}, 2000, 2000, 0.006),
        (VOLTAGE, 250_000, 250_000, 0),
        (VOLTAGE, 300_000, 333_333.3, 0),
    ],
)
def test_rate_and_delay_are_the_modules(bench, table, asked_hz, rate_hz, delay_s):
    daq = bench(WIRING, {"load": np.sin}).daq({"x": table})
    assert round(daq.start(["x"], asked_hz), 1) == rate_hz
    assert round(daq.delay_s("x"), 4) == delay_s


def test_all_kinds_share_one_time_axis_once_their_delays_are_allowed_for(bench):
    formulas = {
        "load": lambda t: 500 * t,
        "speed": lambda t: 20 + 2000 * t,
        "switch": lambda t: t > 0.03001,
    }
    inputs = {
        "line": {"kind": "line", "terminal": LINE},
        "speed": ENCODER | {"pulses_per_rev": 10**6},
        "gauge": TORQUE,
        "sense": {"kind": "threshold", "terminal": SENSE, "inverted": True},
        "amp": VOLTAGE,
    }
    daq = bench(WIRING | {COUNTER: Terminal("speed", "encoder", 10**6)}, formulas).daq(inputs)
    rate_hz = daq.start(list(inputs), 20_000)
    rows = dict(zip(inputs, np.hstack([daq.read(n) for n in (1, 7, 500, 992)]), strict=True))
    t = np.arange(1500) / rate_hz
    assert np.array_equal(rows["line"], t > 0.03001)
    assert np.array_equal(rows["sense"], t <= 0.03001)
    for name in ("gauge", "amp"):
        assert rows[name][50:] == pytest.approx(500 * (t[50:] - daq.delay_s(name)))
    count_rad_s = math.tau / 4e6 / 0.002  # half a sample of delay would be 50 times this
    expected = 20 + 2000 * (t - daq.delay_s("speed"))
    assert rows["speed"][100:] == pytest.approx(expected[100:], abs=count_rad_s)


@pytest.mark.parametrize("rate_hz", [2000, 250_000])
def test_a_turning_shaft_reads_within_one_count_from_the_first_sample(bench, rate_hz):
    wiring = WIRING | {COUNTER: Terminal("speed", "encoder", 1000, ratio=2.5)}
    rig = bench(wiring, {"load": np.sin, "speed": lambda t: -99.48})
    table = ENCODER | {"ratio": 2.5, "a_terminal": "/cDAQ1Mod3/PFI0"}
    daq = rig.daq({"gauge": TORQUE, "amp": VOLTAGE, "x": table})
    block = read_once(daq, rate_hz=rate_hz, samples=rate_hz // 50)
    assert block.shape == (1, rate_hz // 50)
    assert block == pytest.approx(-99.48, abs=2.5 * math.tau / 4000 / 0.002)


def test_a_null_holds_for_later_starts(bench):
    rig = constant(bench, 0, offset=3e-4)
    daq = rig.daq({"x": TORQUE | {"excitation_v": 5}, "amp": VOLTAGE})
    assert isinstance(daq, Nullable)
    assert read_once(daq) == pytest.approx(30)
    daq.null_offsets(["x", "amp"])
    rig.source.formulas["load"] = lambda t: 12
    assert read_once(daq) == pytest.approx(12)
    assert read_once(daq) == pytest.approx(12)


def test_an_open_bridge_is_not_nulled(bench):
    daq = constant(bench, 0, offset=0.5).daq({"x": TORQUE})
    with pytest.raises(DeviceError, match=r"nulling x.* 25 mV/V.*broken"):
        daq.null_offsets(["x"])
    assert read_once(daq) == pytest.approx(2500)


@pytest.mark.parametrize(
    "table",
    [
        TORQUE,
        {"kind": "strain", "terminal": GAUGE, "bridge": "full-1", "gauge_factor": 2}
        | {"units_per_strain": -2e5},
    ],
)
def test_a_shunt_calibration_makes_up_for_the_leads(bench, table):
    daq = constant(bench, 50, lead_gain=0.96).daq({"x": table})
    assert read_once(daq) == pytest.approx(48)
    assert daq.shunt_calibrate(["x"]) == {"x": pytest.approx(1 / 0.96)}
    assert read_once(daq) == pytest.approx(50)


@pytest.mark.parametrize("wiring", [{"shunt_wired": False}, {"resistance_ohm": 120}])
def test_a_failed_shunt_calibration_points_to_the_wiring(bench, wiring):
    with pytest.raises(DeviceError, match=r"of x.*SC wiring"):
        constant(bench, 0, **wiring).daq({"x": TORQUE}).shunt_calibrate(["x"])


def test_a_block_costs_one_call_for_the_backlog_and_one_for_each_task(bench):
    rig = bench(WIRING, dict.fromkeys(["load", "speed", "switch"], np.sin))
    inputs = {"a": TORQUE, "b": VOLTAGE, "c": ENCODER, "d": {"kind": "line", "terminal": LINE}}
    daq = rig.daq(inputs)
    daq.start(list(inputs), 10_000)
    rig.emulator.calls.clear()
    rig.clock.sleep(0.01)
    assert daq.backlog() == 100
    daq.read(250)
    assert rig.clock.now_s() == pytest.approx(0.025)  # paced by the clock
    del rig.emulator.calls["GetReadAttributeUInt64"]  # asked only after a pause in real time
    assert rig.emulator.calls.total() == 4


def test_a_reply_may_exceed_four_mebibytes(bench):
    daq = bench(WIRING, {"load": lambda t: t}).daq({"x": VOLTAGE})
    block = read_once(daq, rate_hz=1e6, samples=600_000)
    np.testing.assert_allclose(block[0], np.arange(600_000) / 1e6)


def test_the_simulated_machine_is_seen_to_start(bench):
    def source(world):
        rotor = world.drive.train.mass_names[world.drive.train.motor_mass]
        specs = [
            ChannelSpec(name="speed", measures="speed", of=rotor, full_scale=250.0),
            ChannelSpec(name="switch", measures="motor_on"),
        ]
        return SimulatedDaq(world, specs, GaugeErrors(), np.random.default_rng(2))

    rig = bench(WIRING, source=source)
    daq = rig.daq({"speed": ENCODER, "on": {"kind": "threshold", "terminal": SENSE}})
    daq.start(["speed", "on"], 10_000)
    assert not daq.read(100).any()
    rig.world.set_supply_hz(50)
    rig.world.switch("motor", True)
    speed, on = daq.read(15_000)
    assert on[2:].all()
    true_rad_s = rig.world.drive.speeds_rad_s[rig.world.drive.train.motor_mass]
    assert true_rad_s > 50
    assert speed[-1] == pytest.approx(true_rad_s, abs=math.tau / 4000 / 0.002)


def test_no_sample_is_lost_or_repeated_on_the_wall_clock(bench):
    rig = bench(WIRING, {"load": lambda t: t, "switch": lambda t: t > 0.100001}, WallClock())
    daq = rig.daq({"x": VOLTAGE, "on": {"kind": "line", "terminal": LINE}}, buffer_s=60)
    daq.start(["x", "on"], 250_000)
    x, on = np.hstack([daq.read(1000) for _ in range(50)])
    np.testing.assert_allclose(x, np.arange(50_000) / 250_000)
    assert np.array_equal(on, np.arange(50_000) > 25_000)


def test_devices_are_listed(bench):
    names = device_names(bench(WIRING).settings())
    assert names == ["cDAQ1", "cDAQ1Mod1", "cDAQ1Mod2", "cDAQ1Mod3", "cDAQ1Mod4"]
