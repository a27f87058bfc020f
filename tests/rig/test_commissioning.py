"""From `knitrig init` to a stand that `knitrig check` passes."""

import sys
from contextlib import closing
from pathlib import Path

import pytest
import tomli_w

from analysis import load_machine
from analysis.machine import ChannelSpec
from drivers import WallClock
from drivers.modbus import open_port
from rig import load_plan, load_stand
from rig.commissioning.check import check_stand
from rig.files.standard_stand import standard_stand
from rig.jobs import plan_job
from simulator.emulators.akon_module import AkonModule
from simulator.emulators.serial_link import SerialLink
from simulator.emulators.wire import Wire
from simulator.stand import VirtualStand


def test_the_starter_files_fit_together_and_are_never_overwritten(knitrig):
    assert knitrig("init", "lab").exit_code == 0
    stand = load_stand("lab/stand.toml")
    for name in ("start", "brake", "impact", "endurance"):
        plan = load_plan(f"lab/{name}.toml")
        assert [plan_job(plan, case, stand, 0)[1] for case in plan.cases] == [[]] * len(plan.cases)
    belt = knitrig("theory", "start", "lab/machine.toml", "--json").data["links"]["belt"]
    assert belt["peak_nm"] == pytest.approx(79.8, rel=0.005)
    Path("lab/stand.toml").write_text("mine", encoding="utf-8")
    assert knitrig("init", "lab").exit_code == 2
    assert Path("lab/stand.toml").read_text(encoding="utf-8") == "mine"


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("rated_nm = 200", "rated_mn = 200", "rated_mn: unknown key; did you mean 'rated_nm'"),
        ('driver = "ni"', 'driver = "in"', "daq.driver"),
        ('profile = "delta-vfd-e"', 'profile = "delta"', "drive.profile"),
        ("[dead_man] ", "[deadman] ", "did you mean 'dead_man'"),
        ("[output.clutch]", "[output.cluch]", "'clutch'"),
        ('driver = "relay" ', 'driver = "ni" ', "takes terminal"),
    ],
)
def test_a_mistake_in_a_stand_file_is_named(knitrig, old, new, message):
    knitrig("init")
    text = Path("stand.toml").read_text(encoding="utf-8").replace("COM3", "no-such-port")
    Path("stand.toml").write_text(text.replace(old, new, 1), encoding="utf-8")
    result = knitrig("check")
    assert result.exit_code == 2
    assert message in result.stderr


def test_changing_parts_between_cases_needs_an_operator(knitrig):
    knitrig("init")
    result = knitrig("run", "impact.toml", "--stand", "stand.toml", "--yes")
    assert result.exit_code == 2
    assert "somebody must change parts" in result.stderr


class Polled:
    """A stand whose only DAQ is an AKON module on the drive's bus, in this process."""

    def __init__(self, folder):
        machine = load_machine("ko2")
        gauge = {"name": "belt_torque", "measures": "torque", "of": "belt", "full_scale": 250.0}
        gauge["accuracy_percent"] = 1.0
        self.virtual = VirtualStand(machine, [ChannelSpec(**gauge)], WallClock(), [0])
        wire = Wire("belt_torque", 250 / 32767, -250.0)
        self.virtual.devices[4] = AkonModule(self.virtual.daq, {1: wire})
        self.data = standard_stand(machine)
        self.data["daq"] = {"driver": "modbus", "unit": 4, "profile": "akon-wad-aik-bus"}
        self.data["channel"] = [
            gauge | {"input": {"channel": 1, "scale": wire.scale, "offset": -250.0}}
        ]
        self.data["bus"][0] |= {"port": str(folder / "port"), "timeout_s": 0.02}
        self.path = folder / "stand.toml"

    def open(self, bus):
        devices = self.virtual.devices if bus.baud == 19200 else {}
        return SerialLink(self.virtual.world, devices, 115200)

    def check(self, **options):
        self.path.write_text(tomli_w.dumps(self.data), encoding="utf-8")
        probes = check_stand(self.path, **options)
        return [f"{p.status}: {p.subject}: {p.detail}" for p in probes if p.status != "ok"]


def test_check_passes_a_sound_stand_and_finds_a_dead_bridge(tmp_path):
    stand = Polled(tmp_path)
    assert stand.check(opener=stand.open) == []
    stand.virtual.daq.stuck["belt_torque"] = 3.0
    (found,) = stand.check(opener=stand.open)
    assert "belt_torque: dead" in found


def test_check_finds_the_baud_rate_that_the_devices_use(tmp_path):
    stand = Polled(tmp_path)
    stand.data["bus"][0]["baud"] = 9600
    del stand.data["dead_man"]
    found = "\n".join(stand.check(opener=stand.open))
    assert "add a [dead_man]" in found
    assert "unit 1 answers at 19200 baud" in found
    assert "unit 2 answers at 19200 baud" in found


@pytest.mark.skipif(sys.platform == "win32", reason="needs a pseudo-terminal")
def test_check_names_a_port_that_another_program_holds(tmp_path):
    import os

    stand, ends = Polled(tmp_path), os.openpty()
    stand.data["bus"][0]["port"] = name = os.ttyname(ends[1])
    with closing(open_port(name, 19200)):
        found = stand.check()
    for end in ends:
        os.close(end)
    assert f"problem: drive: {name} is busy" in found[0]
