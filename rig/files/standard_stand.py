"""The simulated stand's file: a well-equipped lab, with ranges to suit the machine."""

import contextlib
import math
from typing import Any

from analysis.errors import InputError
from analysis.machine import Machine, train_of
from analysis.theory import impact_force
from simulator.stand import BAUD, DRIVE_UNIT, INPUTS, RELAY_UNIT, RELAYS

_TORQUE_CHAIN = {"resonance_hz": 5e3, "bandwidth_hz": 2e3, "delay_s": 2e-4, "accuracy_percent": 1.0}
_SPEED_CHAIN = {"bandwidth_hz": 2e3, "accuracy_percent": 0.2}
_FORCE_CHAIN = {"resonance_hz": 150e3, "bandwidth_hz": 50e3, "accuracy_percent": 1.0}


def standard_stand(machine: Machine) -> dict[str, Any]:
    def relay(name: str) -> dict[str, Any]:
        return {"driver": "relay", "unit": RELAY_UNIT, "channel": RELAYS[name]}

    outputs = {"clutch": relay("clutch"), "brake": relay("brake") | {"inverted": True}}
    outputs = {name: table for name, table in outputs.items() if getattr(machine, name)}
    return {
        "name": "simulated stand",
        "bus": [{"name": "bus", "port": "in-process", "baud": BAUD}],
        "drive": {"profile": "delta-vfd-e", "unit": DRIVE_UNIT},
        "daq": {"driver": "simulated"},
        "output": outputs | {"yarn_trip": relay("yarn_trip")},
        "input": {name: {"unit": RELAY_UNIT, "channel": number} for name, number in INPUTS.items()},
        "dead_man": relay("dead_man"),
        "limits": {"speed_rad_s": round(2.4 * machine.speed_rad_s, 1)},
        "channel": _channels(machine),
    }


def _channels(machine: Machine) -> list[dict[str, Any]]:
    train = train_of(machine)
    torque_nm = _round_up(max(3 * train.start_torque_nm, 2 * train.brake_torque_nm))
    channels = [
        {"name": f"{link}_torque", "measures": "torque", "of": link, "full_scale": torque_nm}
        | _TORQUE_CHAIN
        for link in train.link_names
    ]
    speed_rad_s = _round_up(2.5 * machine.speed_rad_s)
    channels += [
        {"name": f"{mass}_speed", "measures": "speed", "of": mass, "full_scale": speed_rad_s}
        | _SPEED_CHAIN
        for mass in (train.mass_names[train.motor_mass], train.mass_names[train.far_mass])
    ]
    lines = ["motor_on", "clutch_on", "brake_on", "yarn_break"]
    if machine.needle and machine.cylinder:
        force_n = 250.0
        with contextlib.suppress(InputError):  # a jamming needle is refused where it matters
            force_n = max(force_n, _round_up(1.5 * impact_force(machine).peak_force_n))
        channels += [
            {"name": axis, "measures": axis, "full_scale": force_n} | _FORCE_CHAIN
            for axis in ("force_x", "force_y")
        ]
        lines.append("contact")
    return channels + [{"name": line, "measures": line} for line in lines]


def _round_up(value: float) -> float:
    decade = 10.0 ** math.floor(math.log10(value))
    return next(step * decade for step in (1, 2, 2.5, 5, 10) if step * decade >= value)
