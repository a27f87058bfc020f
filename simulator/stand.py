"""A whole virtual stand, wired as docs/stand.md advises: the dead-man contact feeds every
clutch and contactor, and the coil that holds a spring-applied brake open."""

from collections.abc import Callable, Mapping, Sequence
from functools import partial
from typing import Any

import numpy as np

from analysis.errors import InputError
from analysis.machine import ChannelSpec, Machine
from analysis.machine.outputs import MOTOR, outputs_of
from drivers.interfaces import Clock
from simulator.emulators.abb_drive import AbbDrive
from simulator.emulators.altivar import Altivar
from simulator.emulators.analog_module import AnalogModule
from simulator.emulators.delta_vfd import DeltaVfd
from simulator.emulators.drive import Drive
from simulator.emulators.modbus import Device
from simulator.emulators.relay_module import RelayModule
from simulator.sensors.chain import GaugeErrors
from simulator.sensors.daq import SimulatedDaq
from simulator.world import World

BAUD = 19_200
DRIVE_UNIT, RELAY_UNIT, ANALOG_UNIT, POLLED_UNIT = 1, 2, 3, 4
DEFAULT_DRIVE = "delta-vfd-e"
RELAYS = {"clutch": 1, "brake": 2, "yarn_trip": 3, "dead_man": 8}
INPUTS = {"guard_closed": 1, "emergency_stop_clear": 2, "yarn_break": 3}
DRIVES: dict[str, Callable[[World], Drive]] = {
    "delta-vfd-e": DeltaVfd,
    "abb-drives": AbbDrive,
    "altivar-cia402": Altivar,
}


def relays_of(machine: Machine) -> dict[str, int]:
    """The relay for each output of the machine."""
    names = [name for name in outputs_of(machine) if name != MOTOR]
    taken = [RELAYS[name] for name in (*names, "yarn_trip", "dead_man") if name in RELAYS]
    free = [number for number in (4, 5, 6, 7, 1, 2) if number not in taken]
    if len(names) > len(free) + len(taken) - 2:
        raise InputError(f"machine {machine.name!r} has over six outputs, too many to simulate")
    return {name: RELAYS.get(name) or free.pop(0) for name in names}


class VirtualStand:
    """Outputs can be fed by their relays or by the same channels of an analog module."""

    def __init__(
        self,
        machine: Machine,
        channels: Sequence[ChannelSpec],
        clock: Clock,
        seed: Sequence[int],
        errors: GaugeErrors | None = None,
        drive: str = DEFAULT_DRIVE,
    ) -> None:
        if drive not in DRIVES:
            raise InputError(f"no drive {drive!r} is emulated; choose from {', '.join(DRIVES)}")
        world_rng, daq_rng = np.random.default_rng(seed).spawn(2)
        self.channels = channels
        self.world = World(machine, clock, world_rng)
        self.daq = SimulatedDaq(self.world, channels, errors or GaugeErrors(), daq_rng)
        self.drive = DRIVES[drive](self.world)
        self._outputs, relays = outputs_of(machine), relays_of(machine)
        self._feeds = dict.fromkeys([*relays, "dead_man"], 0.0)
        self._follow_feeds()
        self.world.drive.set_at_once(self.world.levels)

        loads: dict[int, Callable[[bool], None]] = {
            (RELAYS | relays)[name]: partial(self.feed, name) for name in self._feeds
        }
        loads[RELAYS["yarn_trip"]] = self.world.trip_yarn_feeler
        contacts = {
            number: partial(self.world.lines.__getitem__, n) for n, number in INPUTS.items()
        }
        self.relays = RelayModule(self.world, loads, contacts)
        amplifiers = {number: partial(self._amplify, name) for name, number in relays.items()}
        self.devices: dict[int, Device] = {
            DRIVE_UNIT: self.drive,
            RELAY_UNIT: self.relays,
            ANALOG_UNIT: AnalogModule(self.world, amplifiers),
        }

    def feed(self, name: str, share: float) -> None:
        """Power an output's coil, or the dead-man contactor."""
        self._feeds[name] = float(share)
        self._follow_feeds()

    def put_on(self, request: Mapping[str, Any]) -> None:
        """What an operator does with weights: `loads` on gauges by their channels' names, and a
        `heel_force_n` on the needle in the deflection fixture."""
        self.world.catch_up()
        self.daq.loads |= request.get("loads", {})
        self.daq.heel_force_n = request.get("heel_force_n", 0.0)

    def mend(self) -> None:
        """What an operator does after a fault, down to the drive's reset key."""
        self.world.lines.update(guard_closed=True, emergency_stop_clear=True, needle_break=False)
        self.daq.stuck.clear()
        self.daq.loads.clear()
        self.drive.reset_on_keypad()

    def status(self) -> dict[str, float | bool]:
        with self.world.lock:
            speed_rad_s = self.world.speed_rad_s
            lines = {name: self.world.lines[name] for name in ("motor_on", "clutch_on", "brake_on")}
        return {"speed_rad_s": speed_rad_s, **lines}

    def _follow_feeds(self) -> None:
        for name in list(self._feeds)[:-1]:
            power = self._feeds[name] * self._feeds["dead_man"]
            level = 1 - power if self._outputs[name].spring_applied else power
            if level != self.world.levels.get(name, 0.0):
                self.world.switch(name, level)

    def _amplify(self, name: str, volts: float) -> None:
        self.feed(name, volts / 10)
