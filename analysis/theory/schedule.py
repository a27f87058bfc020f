"""What motor, clutch and brake are told to do, as piecewise-linear levels from 0 to 1."""

import math
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from analysis.machine import Actuator, Train
from analysis.machine.scenario import Scenario, Switch
from analysis.machine.train import Vector

ACTUATORS = ("motor", "clutch", "brake")


def start_scenario(train: Train, speed_rad_s: float, clutch_delay_s: float | None) -> Scenario:
    """The motor goes on at time zero. With no delay the clutch is engaged already."""
    field_rad_s, motor_on = train.field_speed_rad_s(speed_rad_s), Switch(0.0, "motor", 1.0)
    if clutch_delay_s is None:
        return Scenario(0.0, field_rad_s, {"clutch": 1.0}, (motor_on,))
    return Scenario(0.0, field_rad_s, {}, (motor_on, Switch(clutch_delay_s, "clutch", 1.0)))


def stop_scenario(train: Train, speed_rad_s: float) -> Scenario:
    """From steady running, motor and clutch go off and the brake on at time zero."""
    switches = tuple(Switch(0.0, name, float(name == "brake")) for name in ACTUATORS)
    running = {"motor": 1.0, "clutch": 1.0}
    return Scenario(speed_rad_s, train.field_speed_rad_s(speed_rad_s), running, switches)


@dataclass(frozen=True, eq=False)
class Span:
    """An interval in which each level, in the order of ACTUATORS, changes at a constant rate."""

    start_s: float
    end_s: float
    levels: Vector
    rates_per_s: Vector


def spans(scenario: Scenario, actuators: dict[str, Actuator]) -> Iterator[Span]:
    """Consecutive spans from time zero; the last one never ends."""
    parts = [actuators[name] for name in ACTUATORS]
    pending = sorted(
        (max(0.0, switch.time_s + actuators[switch.output].delay_s), order, switch)
        for order, switch in enumerate(scenario.switches)
    )
    levels = np.array([scenario.first_levels.get(name, 0.0) for name in ACTUATORS])
    targets, now_s = levels.copy(), 0.0
    while now_s < math.inf:
        while pending and pending[0][0] <= now_s:
            switch = pending.pop(0)[2]
            targets[ACTUATORS.index(switch.output)] = switch.level
        rates, end_s = np.zeros(len(parts)), pending[0][0] if pending else math.inf
        for index, part in enumerate(parts):
            gap = targets[index] - levels[index]
            ramp_s = part.rise_s if gap > 0 else part.release_s
            if abs(gap) * ramp_s < 1e-10:
                levels[index] = targets[index]
            else:
                rates[index] = math.copysign(1 / ramp_s, gap)
                end_s = min(end_s, now_s + abs(gap) * ramp_s)
        yield Span(now_s, end_s, levels.copy(), rates)
        if end_s < math.inf:
            levels += rates * (end_s - now_s)
        now_s = end_s
