"""A start or a stop of the mechanics alone, with no devices or sensors."""

import math
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from analysis.errors import InputError
from analysis.machine import Machine, train_of
from analysis.machine.rest import RestWatch
from analysis.machine.train import Vector
from simulator.mechanics.drivetrain import Drivetrain

_CHUNK_STEPS = 4096
_MOST_STEPS = 200_000_000


@dataclass(frozen=True)
class Motion:
    """The largest torque magnitude in each link, and the time to speed or to rest."""

    peaks_nm: dict[str, float]
    duration_s: float


def simulate_start(machine: Machine, *, ideal: bool = False) -> Motion:
    """A direct start, with any clutch engaged, until the motor reaches speed."""
    train = train_of(machine, ideal=ideal)
    train.check_can_start()
    drive = Drivetrain(train)
    drive.field_rad_s = train.field_speed_rad_s(machine.speed_rad_s)
    drive.switch("clutch", 1.0, at_once=True)
    step_s = min(drive.longest_step_s(), train.quickest_start_s(machine.speed_rad_s) / 5000)
    peaks_nm, duration_s = np.zeros(len(train.link_names)), 0.0
    for times_s, torques_nm, speeds in _chunks(drive, {"motor": True}, step_s):
        reached = speeds[train.motor_mass] >= train.run_up_speed_rad_s(machine.speed_rad_s)
        last = int(reached.argmax()) if reached.any() else len(times_s) - 1
        peaks_nm = np.maximum(peaks_nm, np.abs(torques_nm[:, : last + 1]).max(axis=1))
        duration_s = float(times_s[last])
        if reached.any():
            break
    return _motion(drive, peaks_nm, duration_s)


def simulate_brake(
    machine: Machine, speed_m_s: float | None = None, *, ideal: bool = False
) -> Motion:
    """A stop from steady running: motor off, clutch released and brake applied together."""
    train = train_of(machine, ideal=ideal)
    train.check_clutch_holds()
    train.check_can_stop()
    speed_rad_s = machine.shaft_speed_rad_s(speed_m_s)
    drive = Drivetrain(train)
    drive.run_steadily(speed_rad_s)
    peaks_nm, watch = train.running_torque_nm, RestWatch(train, speed_rad_s)
    commands = {"motor": False, "clutch": False, "brake": True}
    for times_s, torques_nm, speeds in _chunks(drive, commands, drive.longest_step_s()):
        watched = times_s <= watch.end_s(times_s, speeds)
        peaks_nm = np.maximum(peaks_nm, np.abs(torques_nm[:, watched]).max(axis=1, initial=0.0))
        if not watched[-1]:
            break
    return _motion(drive, peaks_nm, watch.rest_s)


def _chunks(
    drive: Drivetrain, commands: dict[str, bool], step_s: float
) -> Iterator[tuple[Vector, Vector, Vector]]:
    """Times, torques and speeds after `commands`, all given at time zero."""
    done = 0
    due = {name: math.ceil(drive.train.actuators[name].delay_s / step_s) for name in commands}
    while done < _MOST_STEPS:
        for name, step in due.items():
            if step == done:
                drive.switch(name, commands[name])
        steps = min([_CHUNK_STEPS] + [step - done for step in due.values() if step > done])
        yield (
            np.arange(done + 1, done + 1 + steps, dtype=np.float64) * step_s,
            *drive.advance(steps, step_s),
        )
        done += steps
    raise InputError(
        f"machine {drive.train.name!r}: the event is not over after {done * step_s:.3g} s; "
        "check the torques, or merge masses that a very stiff link joins"
    )


def _motion(drive: Drivetrain, peaks_nm: Vector, duration_s: float) -> Motion:
    peaks = dict(zip(drive.train.link_names, peaks_nm.tolist(), strict=True))
    return Motion(peaks, duration_s)
