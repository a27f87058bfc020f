"""The real drivers, connected to a virtual stand in this process."""

from collections.abc import Sequence

from analysis.machine import Machine, with_values
from drivers.drives import ModbusDrive, load_profile
from drivers.io import RelayOutputs
from drivers.modbus import ModbusMaster
from rig.control.devices import Devices
from rig.files.stand import Stand
from simulator.clock import VirtualClock
from simulator.stand import BAUD, DRIVE_UNIT, RELAY_UNIT, RELAYS, VirtualStand


def virtual_stand(stand: Stand, machine: Machine, seed: Sequence[int]) -> VirtualStand:
    true_machine = with_values(machine, stand.simulation.set)
    errors_percent = stand.simulation.gain_error_percent
    return VirtualStand(true_machine, stand.channel, VirtualClock(), seed, errors_percent)


def connect_virtual(virtual: VirtualStand) -> Devices:
    """The real drivers, on a line to the emulated devices."""
    clock = virtual.world.clock
    master = ModbusMaster(virtual.port, clock, BAUD)
    motor = ModbusDrive(master, DRIVE_UNIT, load_profile("delta-vfd-e"))
    return Devices(clock, virtual.daq, motor, RelayOutputs(master, RELAY_UNIT, RELAYS))
