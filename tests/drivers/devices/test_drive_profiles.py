"""Each drive family's own frames and traps, and the checks on a profile."""

import tomllib

import pytest

from drivers import DeviceError
from drivers.drives import DriveProfile, ModbusDrive, profile_path
from tests.drivers.devices.bench import DRIVES, DriveBench, sealed, wait


def table(name):
    return tomllib.loads(profile_path(name).read_text("utf-8"))


@pytest.mark.parametrize(
    ("profile", "registers"),
    [
        ("delta-vfd-e", [(0x2001, 5000), (0x2000, 0x0012), (0x2000, 0x0001)]),
        ("abb-drives", [(1, 10000), (0, 0x0406), (0, 0x047F), (0, 0x047D)]),
        ("altivar-cia402", [(8502, 500), (8501, 6), (8501, 7), (8501, 15), (8501, 0)]),
    ],
)
def test_the_words_of_a_run_at_50_hz_are_those_of_the_manuals(world, profile, registers):
    bench = DriveBench(world, profile)
    bench.run(50)
    bench.motor.stop()
    assert bench.bus.writes == [sealed(f"0106{at:04x}{word:04x}") for at, word in registers]


@pytest.mark.parametrize(
    ("profile", "address", "value", "remedy"),
    [
        ("delta-vfd-e", 0x0903, 11, "09.03"),
        ("delta-vfd-e", 0x0902, 0, "09.02"),
        ("delta-vfd-e", 0x0202, 0, "02.02"),
        ("delta-vfd-e", 0x0201, 0, "command source"),
        ("delta-vfd-e", 0x0200, 1, "frequency source"),
        ("delta-vfd-e", 0x080F, 3, "08.15"),
        ("abb-drives", 3018, 30, "3019"),
        ("abb-drives", 3017, 3, "3018"),
        ("abb-drives", 1104, 0, "1105 is 0"),
        ("abb-drives", 1103, 50, "1104"),
        ("abb-drives", 9903, 1, "9904"),
        ("abb-drives", 3100, 2, "3101"),
        ("altivar-cia402", 6005, 100, "tTO"),
        ("altivar-cia402", 7010, 5, "SLL"),
        ("altivar-cia402", 8442, 1, "commands from the bus"),
        ("altivar-cia402", 7122, 1, "Atr"),
    ],
)
def test_a_wrong_parameter_is_named(world, profile, address, value, remedy):
    bench = DriveBench(world, profile)
    bench.device.parameters[address] = value
    (problem,) = bench.motor.problems()
    assert remedy in problem


def test_a_parameter_that_the_drive_lacks_is_one_problem_among_the_others(world):
    bench = DriveBench(world, "altivar-cia402")
    del bench.device.parameters[7122]
    bench.device.disable_loss_timeout()
    loss, unreadable = bench.motor.problems()
    assert "SLL" in loss
    assert "cannot be read" in unreadable


@pytest.mark.parametrize(
    ("profile", "address", "value", "control", "word", "remedy"),
    [("altivar-cia402", 8401, 3, 8501, 0x0007, "CHCF"), ("abb-drives", 5304, 1, 0, 0x0406, "5305")],
)
def test_under_another_control_profile_no_word_is_sent(
    world, profile, address, value, control, word, remedy
):
    bench = DriveBench(world, profile)
    bench.device.parameters[address] = value
    assert remedy in bench.motor.problems()[0]
    with pytest.raises(DeviceError, match=remedy):
        bench.motor.start()
    assert bench.bus.writes == []
    bench.bus.master.write_register(1, control, word)
    assert bench.energised, "a preparing word starts the motor"
    bench.motor.stop()
    assert not bench.energised


def test_the_abb_reference_follows_the_drives_own_maximum(world):
    bench = DriveBench(world, "abb-drives")
    bench.motor.problems()
    bench.device.parameters[1104] = 500
    bench.run(50)
    assert bench.bus.writes[0] == sealed("01 06 0001 4E20")
    assert bench.motor.status().frequency_hz == pytest.approx(50)


@pytest.mark.parametrize(
    ("profile", "address", "value", "frequency_hz", "name"),
    [
        ("delta-vfd-e", 0x0100, 5000, 50.1, "01.00"),
        ("abb-drives", 1104, 500, 50.1, "1105"),
        ("altivar-cia402", 3104, 500, 50.1, "HSP"),
        ("altivar-cia402", 3105, 500, 49.9, "LSP"),
    ],
)
def test_a_frequency_that_the_drive_would_clamp_is_refused(
    world, profile, address, value, frequency_hz, name
):
    bench = DriveBench(world, profile)
    bench.device.parameters[address] = value
    assert bench.motor.problems() == []
    bench.motor.set_frequency(50)
    with pytest.raises(DeviceError, match=f"{name}, which is 50 Hz"):
        bench.motor.set_frequency(frequency_hz)


@pytest.mark.parametrize(
    ("profile", "lacking", "state", "stop"),
    [
        ("abb-drives", "run_enable", "operating", "0000 047D"),
        ("altivar-cia402", "mains", "switched on", "2135 0000"),
    ],
)
def test_a_state_that_never_comes_ends_in_a_stop(world, profile, lacking, state, stop):
    bench = DriveBench(world, profile)
    setattr(bench.device, lacking, False)
    with pytest.raises(DeviceError, match=f"did not become '{state}'"):
        bench.run()
    assert bench.bus.sent[-1] == sealed("0106" + stop)


def test_a_fault_before_or_during_the_sequence_ends_the_start(world):
    bench = DriveBench(world, "abb-drives")
    bench.device.trip(1)
    with pytest.raises(DeviceError, match=r"fault code 1 \(overcurrent\)"):
        bench.motor.start()
    bench.device.reset_on_keypad()
    bench.bus.after_frame = lambda frame: frame[1] == 6 and bench.device.trip(2)
    with pytest.raises(DeviceError, match="fault code 2"):
        bench.motor.start()
    assert bench.bus.writes == [sealed("0106 0000 0406"), sealed("0106 0000 047D")]


@pytest.mark.parametrize(
    ("profile", "control", "word", "status", "expected"),
    [("abb-drives", 0, 0x047F, 3, 0x40), ("altivar-cia402", 8501, 0x000F, 3201, 0x40)],
)
def test_the_emulators_do_not_start_out_of_sequence(
    world, profile, control, word, status, expected
):
    bench = DriveBench(world, profile)
    bench.motor.stop()
    bench.bus.master.write_register(1, control, word)
    assert bench.bus.master.read_holding(1, status)[0] & 0x4F == expected
    assert not bench.energised


@pytest.mark.parametrize("profile", DRIVES)
def test_an_emulator_can_trip_while_idle(world, profile):
    bench = DriveBench(world, profile)
    bench.device.trips_when_idle = True
    assert bench.motor.status().fault is None
    wait(world, 0.6)
    assert bench.motor.status().fault


def test_a_similar_drive_needs_only_data(world):
    bench = DriveBench(world, "delta-vfd-e")
    state = {"name": "running", "address": 0x2101, "mask": 3, "any_of": [3]}
    changes = {"start": [{"write": 0x12, "until": state}], "widest_read": 1}
    motor = ModbusDrive(bench.bus.master, 1, DriveProfile(**table("delta-vfd-e") | changes))
    motor.set_frequency(20)
    motor.start()
    assert motor.status().frequency_hz == 20
    assert {frame[5] for frame in bench.bus.sent if frame[1] == 3} == {1}


@pytest.mark.parametrize(
    ("changes", "complaint"),
    [
        ({"start": [{"write": 0x0080}, {"write": 0x000F}]}, "never reset"),
        ({"stop": 0x000F}, "starts the drive"),
        ({"start": []}, "at least 1"),
        ({"faulted": {"address": 3201}}, "any_of or between"),
        ({"faulted": {"address": 3201, "mask": 8, "any_of": [1]}}, "never match"),
        ({"running": {"address": 3201, "between": [5, 2]}}, "lowest, highest"),
        ({"reference": {"address": 1, "max_hz": 50}}, "either"),
        ({"reference": {"address": 1, "max_hz": 700, "hz_per_count": 0.01}}, "65535"),
    ],
)
def test_an_unsafe_profile_is_refused(changes, complaint):
    with pytest.raises(ValueError, match=complaint):
        DriveProfile.model_validate(table("altivar-cia402") | changes)


def test_an_unknown_profile_lists_the_known_ones():
    with pytest.raises(ValueError, match="abb-drives, altivar-cia402, delta-vfd-e"):
        profile_path("delta")
