"""The real drivers, connected to a virtual stand in this process."""

from collections.abc import Sequence
from contextlib import AbstractContextManager
from dataclasses import dataclass
from pathlib import Path

from analysis.errors import InputError
from analysis.machine import Machine, with_values
from rig.control.connect import connect
from rig.control.devices import Devices
from rig.files.stand import Simulation, Stand
from simulator.clock import VirtualClock
from simulator.emulators.akon_module import AkonModule
from simulator.emulators.serial_link import SerialLink
from simulator.emulators.wire import Wire
from simulator.faults import Faults, schedule, stand_faults
from simulator.sensors.chain import GaugeErrors
from simulator.stand import DEFAULT_DRIVE, POLLED_UNIT, VirtualStand


@dataclass(frozen=True)
class Bench:
    stand: Stand
    virtual: VirtualStand
    link: SerialLink
    faults: Faults

    def connect(self, source: Path = Path()) -> AbstractContextManager[Devices]:
        """With `[daq] driver = "simulated"` samples come straight from the sensors."""
        daq = self.virtual.daq if self.stand.daq.get("driver") == "simulated" else None
        return connect(self.stand, source, lambda _: self.link, self.virtual.world.clock, daq)


def virtual_bench(stand: Stand, machine: Machine, seed: Sequence[int]) -> Bench:
    simulation = stand.simulation or Simulation()
    virtual = VirtualStand(
        with_values(machine, simulation.set),
        stand.channel,
        VirtualClock(),
        seed,
        GaugeErrors(
            simulation.gain_error_percent, simulation.offset_percent, simulation.drift_percent_per_s
        ),
        stand.drive.profile if stand.drive else DEFAULT_DRIVE,
    )
    if stand.daq.get("driver") == "modbus":
        wires = {
            wired["channel"]: Wire(c.name, wired.get("scale", 1.0), wired.get("offset", 0.0))
            for c in stand.channel
            if (wired := c.input) and "channel" in wired
        }
        try:
            virtual.devices[POLLED_UNIT] = AkonModule(virtual.daq, wires)
        except ValueError as error:
            raise InputError(f"the simulated polled module: {error}") from None
    link = SerialLink(virtual.world, virtual.devices, stand.bus[0].baud)
    faults = stand_faults(virtual, link)
    schedule(virtual, faults, simulation.faults)
    return Bench(stand, virtual, link, faults)
