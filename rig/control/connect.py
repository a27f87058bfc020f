"""From the tables of a stand file to drivers. Ports open last, and on first use."""

from collections.abc import Callable, Iterator, Mapping
from contextlib import ExitStack, contextmanager
from functools import partial
from pathlib import Path
from typing import Any, TypeVar

from analysis.errors import InputError
from analysis.userfiles import merged, read_toml, suggestion, validate
from drivers import Clock, Daq, DeadMan, Inputs, Motor, Outputs, WallClock
from drivers.drives import DriveProfile, ModbusDrive, profile_names, profile_path
from drivers.io import AnalogOutputs, ModbusInputs, RelayDeadMan, RelayOutputs
from drivers.modbus import ModbusMaster, Port, open_port
from rig.control.connect_daq import make_daq, ni_settings
from rig.control.devices import Devices, NoMotor
from rig.files.stand import Stand
from rig.files.wiring import Bus, Drive, Input, Output
from rig.safety.stop import attempt_all

W = TypeVar("W", Input, Output)
Masters = Callable[[str | None], ModbusMaster]


def open_bus(bus: Bus) -> Port:
    return open_port(bus.port, bus.baud, bus.parity, bus.stop_bits)


class _LatePort:
    """Opens when first written to, so that one missing adapter leaves the other buses usable."""

    def __init__(self, opener: Callable[[], Port]) -> None:
        self._opener = opener
        self._port: Port | None = None

    def _opened(self) -> Port:
        self._port = self._port or self._opener()
        return self._port

    def write(self, data: bytes) -> int | None:
        return self._opened().write(data)

    def read(self, size: int) -> bytes:
        return self._opened().read(size)

    def reset_input_buffer(self) -> None:
        self._opened().reset_input_buffer()

    def close(self) -> None:
        port, self._port = self._port, None
        if port:
            port.close()


@contextmanager
def connect(
    stand: Stand,
    source: Path,
    opener: Callable[[Bus], Port] = open_bus,
    clock: Clock | None = None,
    daq: Daq | None = None,
) -> Iterator[Devices]:
    """`source` is the stand file. A virtual stand brings its own line, clock and DAQ."""
    real_time, clock = clock is None, clock or WallClock()
    with ExitStack() as stack:
        masters = {}
        for bus in stand.bus:
            port = _LatePort(partial(opener, bus))
            masters[bus.name] = ModbusMaster(port, clock, bus.baud, bus.timeout_s)
            stack.callback(attempt_all, [port.close])

        def master(name: str | None) -> ModbusMaster:
            return masters[stand.bus_name(name)]

        try:
            motor: Motor = NoMotor()
            if drive := stand.drive:
                motor = ModbusDrive(master(drive.bus), drive.unit, _profile(drive, source))
            daq = daq or make_daq(stand, source, master, clock)
            outputs = tuple(_outputs(stand, source, master, stack))
            inputs, dead_man = tuple(_inputs(stand, master)), _dead_man(stand, source, master)
        except InputError:
            raise
        except ValueError as error:  # a driver refusing its settings
            raise InputError(f"{source}: {error}") from None
        stack.callback(daq.close)
        buses = tuple(masters.values())
        yield Devices(
            clock, real_time, daq, motor, outputs, inputs, dead_man, buses, stand.safe_levels
        )


def _profile(drive: Drive, source: Path) -> DriveProfile:
    name = drive.profile
    path = profile_path(name) if name in profile_names() else source.parent / name
    if not path.is_file():
        remedy = suggestion(name, [*profile_names(), "YOUR_FILE.toml"])
        raise InputError(f"{source}: drive.profile: there is no {name!r}; {remedy}")
    return validate(DriveProfile, merged(read_toml(path), drive.set), f"drive profile {name}")


def _by_device(wired: Mapping[Any, W]) -> Iterator[tuple[W, dict[str, W], set[str]]]:
    """For each device: one of its tables, all of them by name, and the inverted names."""
    devices: dict[object, dict[str, W]] = {}
    for name, table in wired.items():
        devices.setdefault((table.driver, table.bus, table.unit), {})[name] = table
    for tables in devices.values():
        inverted = {name for name, table in tables.items() if table.inverted}
        yield next(iter(tables.values())), tables, inverted


def _outputs(stand: Stand, source: Path, master: Masters, stack: ExitStack) -> Iterator[Outputs]:
    for device, tables, inverted in _by_device(stand.output):
        channels = {name: table.channel or 0 for name, table in tables.items()}
        if device.driver == "relay":
            yield RelayOutputs(master(device.bus), device.unit or 0, channels, inverted)
        elif device.driver == "analog":
            full_v = {name: table.full_v for name, table in tables.items()}
            yield AnalogOutputs(master(device.bus), device.unit or 0, channels, full_v, inverted)
        else:
            from drivers.ni import NiOutputs

            lines = {name: table.terminal or "" for name, table in tables.items()}
            outputs = NiOutputs(ni_settings(stand, source), lines, inverted)
            stack.callback(attempt_all, [outputs.close])
            yield outputs


def _inputs(stand: Stand, master: Masters) -> Iterator[Inputs]:
    for device, tables, inverted in _by_device(stand.input):
        channels = {name: table.channel or 0 for name, table in tables.items()}
        yield ModbusInputs(master(device.bus), device.unit or 0, channels, inverted)


def _dead_man(stand: Stand, source: Path, master: Masters) -> DeadMan | None:
    table = stand.dead_man
    if table is None:
        return None
    if table.driver == "relay":
        return RelayDeadMan(master(table.bus), table.unit or 0, table.channel or 0, table.hold_s)
    from drivers.ni import NiWatchdog

    safe_levels = {}
    for name, output in stand.output.items():
        if name in stand.safe_levels and output.terminal is None:
            raise ValueError(f"the NI watchdog cannot drop output.{name}, which is no NI line")
        if output.terminal:
            safe_levels[output.terminal] = bool(stand.safe_levels.get(name, 0)) != output.inverted
    return NiWatchdog(ni_settings(stand, source), table.terminal or "", safe_levels, table.hold_s)
