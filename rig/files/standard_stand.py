"""The simulated stand's file: a well-equipped lab, with ranges to suit the machine."""

import contextlib
import math
from collections.abc import Sequence
from typing import Any

from analysis.errors import InputError
from analysis.machine import Machine, train_of
from analysis.machine.mechanisms import FABRIC, TAKEUP_LINK
from analysis.machine.outputs import outputs_of
from analysis.machine.sequence import Step
from analysis.theory import impact_force
from simulator.stand import (
    ANALOG_UNIT,
    BAUD,
    DRIVE_UNIT,
    INPUTS,
    POLLED_UNIT,
    RELAY_UNIT,
    RELAYS,
    relays_of,
)

_TORQUE_CHAIN = {"resonance_hz": 5e3, "bandwidth_hz": 2e3, "delay_s": 2e-4, "accuracy_percent": 1.0}
_SPEED_CHAIN = {"bandwidth_hz": 2e3, "accuracy_percent": 0.2}
_MONITOR_CHAIN = {"accuracy_percent": 0.2}
_LINES = ("motor_on", "clutch_on", "brake_on", "yarn_break")
_FORCE_CHAIN = {"resonance_hz": 150e3, "bandwidth_hz": 50e3, "accuracy_percent": 1.0}


def standard_stand(machine: Machine, steps: Sequence[Step] = ()) -> dict[str, Any]:
    """What `steps` set to part of its level is wired to the analog module."""
    numbers, parts = relays_of(machine), outputs_of(machine)
    proportional = {name for step in steps for name in step.on if step.level < 1}

    def relay(name: str) -> dict[str, Any]:
        return {"driver": "relay", "unit": RELAY_UNIT, "channel": (RELAYS | numbers)[name]}

    outputs = {name: relay(name) for name in numbers}
    for name, table in outputs.items():
        table |= {"driver": "analog", "unit": ANALOG_UNIT} if name in proportional else {}
        table |= {"inverted": True} if parts[name].spring_applied else {}
        table |= {} if name in RELAYS else {"safe_level": int(parts[name].safe_level)}
    channels = _drive_channels(machine) + _mechanism_channels(machine) + _needle_channels(machine)
    channels += [{"name": line, "measures": line} for line in _LINES]
    for name in outputs:
        if name in proportional:
            channels.append(_channel(f"{name}_level", "level", name, 125.0, _MONITOR_CHAIN))
        elif f"{name}_on" not in _LINES:
            channels.append({"name": f"{name}_on", "measures": "output_on", "of": name})
    if any(step.speed_percent for step in steps):
        most_hz = 2.5 * machine.motor.supply_hz
        channels.append(_channel("frequency", "frequency", None, most_hz, _MONITOR_CHAIN))
    return {
        "name": "simulated stand",
        "bus": [{"name": "bus", "port": "in-process", "baud": BAUD}],
        "drive": {"profile": "delta-vfd-e", "unit": DRIVE_UNIT},
        "daq": {"driver": "simulated"},
        "output": outputs | {"yarn_trip": relay("yarn_trip")},
        "input": {name: {"unit": RELAY_UNIT, "channel": number} for name, number in INPUTS.items()},
        "dead_man": relay("dead_man"),
        "limits": {"speed_rad_s": round(2.4 * machine.speed_rad_s, 1)},
        "channel": channels,
    }


def standard_fixture() -> dict[str, Any]:
    """A gauged strip behind the needle's heel, on a polled module."""
    strip = _channel("deflection", "deflection", None, 5e-4, {"accuracy_percent": 2.0})
    wired = {"channel": 1, "scale": 5e-4 / 2**15, "offset": -5e-4}
    return {
        "name": "simulated deflection fixture",
        "bus": [{"name": "bus", "port": "in-process", "baud": BAUD}],
        "daq": {"driver": "modbus", "unit": POLLED_UNIT, "profile": "akon-wad-aik-bus"},
        "channel": [strip | {"resonance_hz": 211.0, "damping_ratio": 0.3, "input": wired}],
    }


def _channel(
    name: str, measures: str, of: str | None, full_scale: float, chain: dict[str, float]
) -> dict[str, Any]:
    table = {"name": name, "measures": measures, "of": of, "full_scale": full_scale}
    table |= {"zero_percent": 0.01} | chain
    return {key: value for key, value in table.items() if value is not None}


def _drive_channels(machine: Machine) -> list[dict[str, Any]]:
    train = train_of(machine)
    motors_nm = [motor.breakdown_torque_nm or motor.start_torque_nm for motor in machine.motors]
    braking_nm = sum(brake.full_nm for brake in machine.frictions if brake.mass)
    torque_nm = max(3 * max(train.start_torque_nm, *motors_nm), 2 * braking_nm)
    # A blow, in backlash, on a stop or in a locking worm, can be much harder than a swing.
    torque_nm *= 3 if train.nonlinear else 1
    channels = [
        _channel(
            f"{j.link.name}_torque",
            "torque",
            j.link.name,
            _round_up(torque_nm / abs(j.down_factor)),
            _TORQUE_CHAIN,
        )
        for j in train.layout.joints
    ]
    speed_rad_s = _round_up(2.5 * machine.speed_rad_s)
    masses = dict.fromkeys(train.mass_names[i] for i in (train.motor_mass, train.far_mass))
    return channels + [
        _channel(f"{x}_speed", "speed", x, speed_rad_s, _SPEED_CHAIN) for x in masses
    ]


def _mechanism_channels(machine: Machine) -> list[dict[str, Any]]:
    channels = []
    for x in machine.carriage:
        blow_n = x.speed_m_s * math.sqrt(x.mass_kg * x.pin_stiffness_n_m)
        travel_m = _round_up(4 * (x.stroke_m + (x.radius_m or x.stroke_m)))
        turn_n = x.mass_kg * x.speed_m_s**2 / x.radius_m if x.radius_m else blow_n / 20
        force_n = _round_up(max(8 * (turn_n + x.friction_n), blow_n / 10))
        channels.append(_channel(f"{x.name}_force", "force", x.name, force_n, _TORQUE_CHAIN))
        channels.append(_channel(f"{x.name}_position", "position", x.name, travel_m, _SPEED_CHAIN))
    if takeup := machine.takeup:
        ends = (takeup.core_diameter_m, takeup.full_diameter_m)
        slips_nm = [takeup.model_copy(update={"diameter_m": d}).slip_torque_nm for d in ends]
        tension_n = max(2 * torque_nm / d for torque_nm, d in zip(slips_nm, ends, strict=True))
        torque_nm, tension_n = _round_up(1.5 * max(slips_nm)), _round_up(4 * tension_n)
        channels += [
            _channel("roll_torque", "torque", TAKEUP_LINK, torque_nm, _TORQUE_CHAIN),
            _channel("fabric_force", "force", FABRIC, tension_n, _TORQUE_CHAIN),
            _channel("roll_diameter", "diameter", None, _round_up(1.2 * ends[1]), _SPEED_CHAIN),
        ]
    return channels


def _needle_channels(machine: Machine) -> list[dict[str, Any]]:
    if not (machine.needle and machine.cylinder):
        return []
    force_n = 250.0
    with contextlib.suppress(InputError):  # a jamming needle is refused where it matters
        room = 5.0 if machine.needle.stroke_m else 1.5  # rebounds of several needles can coincide
        force_n = max(force_n, _round_up(room * impact_force(machine).peak_force_n))
    forces = [_channel(axis, axis, None, force_n, _FORCE_CHAIN) for axis in ("force_x", "force_y")]
    return [*forces, {"name": "contact", "measures": "contact"}]


def _round_up(value: float) -> float:
    decade = 10.0 ** math.floor(math.log10(value))
    return next(step * decade for step in (1, 2, 2.5, 5, 10) if step * decade >= value)
