"""Probing every device of a stand, by reading only."""

import datetime as dt
from collections.abc import Callable, Iterator
from contextlib import closing, suppress
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import Literal

import numpy as np
from serial.tools.list_ports import comports

from analysis.errors import InputError
from analysis.machine.channels import GAUGES
from drivers import Clock, DeviceError, Inputs
from drivers.interfaces import Block
from drivers.modbus import ModbusError, ModbusMaster, ModbusRefusalError, Port
from rig.control.connect import connect, open_bus
from rig.control.devices import Devices, NoMotor
from rig.files.stand import Stand, load_stand
from rig.files.wiring import Bus, Drive, Input, Output, StandChannel
from rig.jobs import calibrations_of
from rig.safety.interlocks import CONTACTS, FEWEST_FROZEN, unsafe_contacts
from rig.safety.latch import Latch
from rig.safety.ownership import StandBusyError, owning
from rig.safety.preflight import missing_dead_man, unwatched

_BAUDS = (9600, 19_200, 38_400, 57_600, 115_200, 4800)
_PROBE_RATE_HZ, _PROBE_S = 250.0, 1.0
_LARGE_OFFSET = 0.25


@dataclass(frozen=True)
class Probe:
    """A "problem" forbids a run, and a "warning" does not."""

    subject: str
    status: Literal["ok", "warning", "problem"]
    detail: str


def serial_ports() -> list[tuple[str, str]]:
    return sorted((port.device, port.description) for port in comports())


def check_stand(path: str | Path, opener: Callable[[Bus], Port] = open_bus) -> list[Probe]:
    """Everything that is wrong with a stand, at once. No output is switched."""
    path = Path(path)
    file = load_stand(path)
    stand = file.resolve()
    probes = [Probe("stand file", "problem", text) for text in missing_dead_man(stand)]
    probes += [Probe("stand file", "warning", text) for text in unwatched(stand)]
    try:
        with owning(stand):
            if latched := Latch(path).problem():
                probes.append(Probe("latch", "problem", latched))
            with connect(stand, path, opener) as devices:
                probes += _probe_devices(devices)
                probes += _probe_channels(stand, devices)
            probes += _probe_calibrations(stand, file.calibration_folder(stand))
            if any("no reply" in p.detail or "damaged reply" in p.detail for p in probes):
                probes += _look_for_other_settings(stand, opener, devices.clock)
    except StandBusyError as error:
        probes.append(Probe("stand", "problem", str(error)))
    return probes


def _probe_devices(devices: Devices) -> Iterator[Probe]:
    checks = {} if isinstance(devices.motor, NoMotor) else {"drive": devices.motor.problems}
    checks |= {f"outputs {', '.join(bank.names)}": bank.problems for bank in devices.outputs}
    if devices.dead_man:
        checks["dead-man contact"] = devices.dead_man.problems
    for number, inputs in enumerate(devices.inputs, start=1):
        checks[f"inputs, module {number}"] = partial(_input_problems, inputs)
    for subject, check in checks.items():
        try:
            problems = check()
        except DeviceError as error:
            problems = [str(error)]
        yield from (Probe(subject, "problem", problem) for problem in problems)
        if not problems:
            yield Probe(subject, "ok", "answers, and is ready")


def _input_problems(inputs: Inputs) -> list[str]:
    return unsafe_contacts(inputs.read(), watch_yarn=False)


def _probe_channels(stand: Stand, devices: Devices) -> Iterator[Probe]:
    """All channels together; if that fails, one by one, so that one bad terminal does
    not hide the rest."""
    try:
        yield from _sample(stand.channel, devices)
    except DeviceError as error:
        singles = []
        for channel in stand.channel:
            try:
                singles += _sample([channel], devices)
            except DeviceError as own:
                singles.append(Probe(f"channel {channel.name}", "problem", str(own)))
        causes = {probe.detail for probe in singles}
        if len(causes) > 1 or singles[0].status != "problem":
            yield from singles
        if all(probe.status != "problem" for probe in singles) or len(causes) == 1:
            yield Probe("DAQ", "problem", str(error))


def _sample(channels: list[StandChannel], devices: Devices) -> list[Probe]:
    with closing(devices.daq) as daq:
        rate_hz = daq.start([channel.name for channel in channels], _PROBE_RATE_HZ)
        block = daq.read(max(4, round(_PROBE_S * rate_hz)))
    return [_judge(channel, row) for channel, row in zip(channels, block, strict=True)]


def _judge(channel: StandChannel, values: Block) -> Probe:
    probe = partial(Probe, f"channel {channel.name}")
    values = values[np.isfinite(values)]
    if not len(values):
        return probe("problem", "it gives no valid samples")
    if channel.unit is None or channel.full_scale is None:
        if channel.measures in CONTACTS and values.min() < 0.5:
            return probe("problem", CONTACTS[channel.measures][1])
        return probe("ok", f"reads {values[-1]:.0f}")
    reading = f"reads {values.mean():.4g} {channel.unit}"
    if np.abs(values).max() >= channel.clip_level:
        return probe("problem", f"saturated: {reading}; look for an open or shorted bridge arm")
    if channel.measures in GAUGES and np.ptp(values) == 0:
        dead = f"dead: {reading} with no noise at all; check its excitation and cable"
        return probe("problem", dead) if len(values) >= FEWEST_FROZEN else probe("warning", dead)
    if np.abs(values).max() > channel.trip_level:
        return probe("problem", f"{reading}, above its limit")
    if abs(values.mean()) > _LARGE_OFFSET * channel.full_scale:
        return probe("warning", f"{reading} at rest; balance or null it")
    return probe("ok", f"{reading}, noise {values.std():.2g}")


def _probe_calibrations(stand: Stand, folder: Path | None) -> Iterator[Probe]:
    for channel in (channel for channel in stand.channel if channel.unit):
        probe = partial(Probe, f"calibration of {channel.name}")
        try:
            found = calibrations_of([channel], folder, stand).get(channel.name)
        except InputError as error:
            yield probe("problem", str(error))
            continue
        if found and not found.expired(dt.date.today()):
            yield probe("ok", f"valid until {found.valid_until}")
        elif found or channel.accuracy_percent is None:
            why = f"it expired on {found.valid_until}" if found else "there is none"
            yield probe("warning", f"{why}, so its verdicts are inconclusive")


def _look_for_other_settings(
    stand: Stand, opener: Callable[[Bus], Port], clock: Clock
) -> Iterator[Probe]:
    """Ask each silent unit for one register at the other usual baud rates and parities."""
    tables: list[Drive | Output | Input] = [
        *([stand.drive] if stand.drive else []),
        *stand.output.values(),
        *stand.input.values(),
    ]
    for bus in stand.bus:
        if "://" in bus.port:  # a network link has no baud rate of its own
            continue
        units = {t.unit for t in tables if t.unit and stand.bus_name(t.bus) == bus.name}
        trials = [(bus.baud, bus.parity)] + [(b, p) for p in "NE" for b in _BAUDS]
        for number, (baud, parity) in enumerate(dict.fromkeys(trials)):
            trial = bus.model_copy(update={"baud": baud, "parity": parity}) if number else bus
            answering = _answering(trial, sorted(units), opener, clock)
            units -= set(answering)
            for unit in answering if number else ():
                yield Probe(
                    f"bus {bus.name}",
                    "problem",
                    f"wrong baud rate or parity: unit {unit} answers at {baud} baud, "
                    f"parity {parity}; the stand file says {bus.baud} baud, parity {bus.parity}",
                )


def _answering(
    bus: Bus, units: list[int], opener: Callable[[Bus], Port], clock: Clock
) -> list[int]:
    found: list[int] = []
    if not units:
        return found
    with suppress(DeviceError), closing(opener(bus)) as port:
        master = ModbusMaster(port, clock, bus.baud, timeout_s=0.05, retries=0)
        for unit in units:
            with suppress(ModbusError):
                with suppress(ModbusRefusalError):  # a refusal is an answer too
                    master.read_holding(unit, 0)
                found.append(unit)
    return found
