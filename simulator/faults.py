"""Faults of the virtual stand, by name."""

import math
from collections.abc import Callable, Iterable
from functools import partial

from analysis.errors import InputError
from analysis.userfiles import suggestion
from simulator.emulators import line
from simulator.stand import DRIVE_UNIT, RELAY_UNIT, VirtualStand

Faults = dict[str, Callable[[], None]]

_OVERCURRENT = 1


def stand_faults(stand: VirtualStand, bus: line.Line) -> Faults:
    """Each lasts once it has begun."""
    lines, daq = stand.world.lines, stand.daq
    faults: Faults = {f"bus-{name}": partial(bus.inject, name) for name in line.FAULTS}
    faults |= {
        "drive-silent": partial(bus.inject, "silence", DRIVE_UNIT),
        "relays-silent": partial(bus.inject, "silence", RELAY_UNIT),
        "drive-fault": partial(stand.drive.trip, _OVERCURRENT),
        "loss-timeout-off": stand.drive.disable_loss_timeout,
        "needle-breaks": daq.break_needle,
        "guard-open": partial(lines.update, guard_closed=False),
        "emergency-stop": partial(lines.update, emergency_stop_clear=False),
    }
    for gauge in [channel for channel in stand.channels if channel.measures == "torque"][:1]:
        faults["broken-gauge"] = partial(daq.stuck.update, {gauge.name: gauge.full_scale or 0.0})
        faults["dead-gauge"] = partial(daq.stuck.update, {gauge.name: 0.0})
    speeds = {channel.name: 0.0 for channel in stand.channels if channel.measures == "speed"}
    faults["dead-encoder"] = partial(daq.stuck.update, speeds)
    return faults


def schedule(stand: VirtualStand, faults: Faults, wanted: Iterable[str]) -> None:
    """`NAME` is there from the outset; `NAME@SECONDS` begins that long after the motor starts."""
    for text in wanted:
        name, at, delay = text.partition("@")
        if name not in faults:
            raise InputError(f"there is no fault {name!r}; {suggestion(name, list(faults))}")
        try:
            delay_s = float(delay) if at else 0.0
        except ValueError:
            delay_s = math.nan
        if not 0 <= delay_s < math.inf:
            raise InputError(f"fault {text!r}: write NAME@SECONDS, as in {name}@1.5")
        if at:
            stand.world.at_next_start.append((delay_s, faults[name]))
        else:
            faults[name]()
