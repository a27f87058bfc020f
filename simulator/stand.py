"""A whole virtual stand: the machine, its DAQ, and a drive and a relay module on one bus."""

from collections.abc import Callable, Mapping, Sequence
from functools import partial

import numpy as np

from analysis.machine import ChannelSpec, Machine
from drivers.interfaces import Clock
from simulator.emulators.delta_vfd import DeltaVfd
from simulator.emulators.modbus import Device
from simulator.emulators.relay_module import RelayModule
from simulator.emulators.serial_link import SerialLink
from simulator.sensors.daq import SimulatedDaq
from simulator.world import World

BAUD = 19_200
DRIVE_UNIT, RELAY_UNIT = 1, 2
RELAYS = {"clutch": 1, "brake": 2, "yarn_trip": 3}


class VirtualStand:
    def __init__(
        self,
        machine: Machine,
        channels: Sequence[ChannelSpec],
        clock: Clock,
        seed: Sequence[int],
        gain_errors_percent: Mapping[str, float],
    ) -> None:
        world_rng, daq_rng = np.random.default_rng(seed).spawn(2)
        self.world = World(machine, clock, world_rng)
        self.daq = SimulatedDaq(self.world, channels, gain_errors_percent, daq_rng)
        self.drive = DeltaVfd(self.world)
        loads: dict[int, Callable[[bool], None]] = {
            RELAYS["clutch"]: partial(self.world.switch, "clutch"),
            RELAYS["brake"]: partial(self.world.switch, "brake"),
            RELAYS["yarn_trip"]: self.world.trip_yarn_feeler,
        }
        self.relays = RelayModule(self.world, loads)
        self.devices: dict[int, Device] = {DRIVE_UNIT: self.drive, RELAY_UNIT: self.relays}
        self.port = SerialLink(self.world, self.devices, BAUD)
