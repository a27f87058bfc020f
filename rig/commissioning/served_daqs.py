"""The virtual stand's sensors wired to an emulated DAQ, and the stand-file tables that match."""

from collections.abc import Callable, Mapping
from contextlib import ExitStack
from dataclasses import dataclass, field
from functools import partial
from itertools import count
from typing import Any

from analysis.errors import InputError
from simulator.emulators import gsv, ni
from simulator.emulators.gsv_links import GsvServer
from simulator.emulators.wire import Wire
from simulator.faults import Faults
from simulator.stand import VirtualStand

_RATED_MV_V, _AMPLIFIER_V, _PULSES = 2.0, 10.0, 5000
_GSV_INPUTS, _GSV_RATE_HZ = 8, 12_000


@dataclass(frozen=True)
class ServedDaq:
    """`inputs` holds the `input` table of each channel that found a terminal."""

    table: dict[str, Any]
    inputs: dict[str, dict[str, Any]]
    faults: Faults
    mend: Callable[[], None]
    limits: dict[str, float] = field(default_factory=dict)


def serve_ni(
    stand: VirtualStand,
    stack: ExitStack,
    outputs: Mapping[str, Callable[[bool], None]] | None = None,
) -> ServedDaq:
    """A chassis with bridge, voltage and digital modules."""
    inputs, terminals = {}, {}
    bridges, volts, counters, lines = count(), count(), count(), count()
    for channel in stand.channels:
        name, full_scale = channel.name, channel.full_scale or 1.0
        table: dict[str, Any]
        if channel.measures == "torque":
            table = {"kind": "torque", "terminal": f"cDAQ1Mod1/ai{next(bridges)}"}
            table |= {"rated_nm": full_scale, "rated_mv_v": _RATED_MV_V}
            wired = ni.Terminal(name, "bridge", full_scale / (_RATED_MV_V * 1e-3))
        elif channel.measures == "speed":
            table = {"kind": "encoder", "terminal": f"cDAQ1Mod3/ctr{next(counters)}"}
            table |= {"pulses_per_rev": _PULSES, "smoothing_s": 0.002}
            wired = ni.Terminal(name, "encoder", _PULSES)
        elif channel.unit:
            table = {"kind": "voltage", "terminal": f"cDAQ1Mod2/ai{next(volts)}"}
            table |= {"units_per_volt": full_scale / _AMPLIFIER_V}
            wired = ni.Terminal(name, "voltage", full_scale / _AMPLIFIER_V)
        else:
            table = {"kind": "line", "terminal": f"cDAQ1Mod4/port0/line{next(lines)}"}
            wired = ni.Terminal(name, "line")
        inputs[name], terminals[table["terminal"]] = table, wired
    emulator = ni.NiEmulator(stand.world, stand.daq, terminals, outputs or {})
    address = emulator.serve()
    stack.callback(emulator.close)
    faults: Faults = {f"daq-{name}": partial(emulator.inject, name) for name in ni.FAULTS}
    return ServedDaq({"driver": "ni", "grpc": address}, inputs, faults, emulator.recover)


def serve_gsv(stand: VirtualStand, stack: ExitStack) -> ServedDaq:
    """Eight inputs on USB. It is too slow for needle blows, so it carries no force channels."""
    channels = [c for c in stand.channels if c.measures not in ("force_x", "force_y", "contact")]
    if len(channels) > _GSV_INPUTS:
        channels = [
            c for c in channels if c.of != stand.world.machine.motor.mass or c.unit != "rad/s"
        ]
    if len(channels) > _GSV_INPUTS:
        raise InputError('this machine has too many links for a GSV-8; pip install ".[ni]"')
    inputs: dict[str, dict[str, Any]] = {}
    wires = {}
    for number, channel in enumerate(channels, start=1):
        scale = (channel.full_scale or _RATED_MV_V) / _RATED_MV_V
        wires[number] = Wire(channel.name, scale)
        inputs[channel.name] = {"channel": number, "scale": scale}
        if channel.unit is None:
            inputs[channel.name]["threshold"] = 0.5
    amplifier = gsv.GsvAmplifier(stand.daq, wires)
    server = GsvServer(amplifier)
    table = {"driver": "gsv", "port": server.serve(), "link": "usb", "loss_tolerance_s": 0.1}
    stack.callback(server.close)
    faults: Faults = {f"daq-{name}": partial(amplifier.inject, name) for name in gsv.FAULTS}
    return ServedDaq(table, inputs, faults, amplifier.heal, {"rate_hz": _GSV_RATE_HZ})


SERVED_DAQS: dict[str, Callable[[VirtualStand, ExitStack], ServedDaq]] = {
    "ni": serve_ni,
    "gsv": serve_gsv,
}
