"""A start, a stop or steady running of the mechanics alone, with no devices or sensors."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field

import numpy as np

from analysis.errors import InputError
from analysis.machine import Machine, Train, train_of
from analysis.machine.feasible import check_can_run, check_can_start, check_can_stop
from analysis.machine.outputs import MOTOR, outputs_of, safe_levels
from analysis.machine.rest import RestWatch
from analysis.machine.sequence import SpeedWait, Step, speed_wait, switching_s, with_changeovers
from simulator.mechanics.drivetrain import Drivetrain, Steps

_CHUNK_STEPS = 4096
_MOST_STEPS = 200_000_000


@dataclass(frozen=True)
class Motion:
    """The largest torque magnitude in each link, the largest force on each carriage pin and in the
    fabric, the time to speed or to rest, and the links whose shear pins broke."""

    peaks_nm: dict[str, float]
    duration_s: float
    peaks_n: dict[str, float] = field(default_factory=dict)
    sheared: tuple[str, ...] = ()

    @property
    def warnings(self) -> tuple[str, ...]:
        return tuple(f"the shear pin of {name} broke" for name in self.sheared)


class _Trial:
    """A drive, and the largest loads that it has seen."""

    def __init__(self, train: Train, step_share: float = 1.0, longest_s: float = math.inf) -> None:
        if not 0.001 <= step_share <= 10:
            raise InputError(f"step_share must lie between 0.001 and 10, not {step_share:g}")
        self.drive = Drivetrain(train)
        self.step_s = step_share * min(self.drive.longest_step_s, longest_s)
        self.peaks = np.zeros(len(self.drive.load_names))

    def run(self, end_s: Callable[[Steps], float], steps: int = _CHUNK_STEPS) -> float:
        """Until the time that `end_s` gives on seeing the latest steps. Returns that time."""
        for _ in range(_MOST_STEPS // steps):
            latest = self.drive.advance(steps, self.step_s)
            until_s = end_s(latest)
            loads = latest.loads[:, : np.searchsorted(latest.times_s, until_s, "right")]
            largest = np.maximum(loads.max(axis=1, initial=0.0), -loads.min(axis=1, initial=0.0))
            self.peaks = np.maximum(self.peaks, largest)
            if until_s <= self.drive.now_s:
                return until_s
        raise InputError(
            f"machine {self.drive.train.name!r}: the event is not over after "
            f"{self.drive.now_s:.3g} s; check the torques, or merge masses that a very stiff "
            "link joins"
        )

    def wait(self, duration_s: float) -> None:
        until_s = self.drive.now_s + duration_s
        self.run(lambda _: until_s, self._steps_in_a_block())

    def wait_for(self, wait: SpeedWait) -> None:
        began_s = away_s = self.drive.now_s
        mass = self.drive.train.motor_mass if wait.of_motor else self.drive.train.far_mass

        def end_s(latest: Steps) -> float:
            nonlocal away_s
            now_rad_s = float(latest.speeds_rad_s[mass].mean())
            if not wait.holds(now_rad_s):
                away_s = self.drive.now_s
                broken = "".join(f"; {name} has sheared" for name in self.drive.sheared)
                if away_s - began_s > wait.timeout_s or (broken and wait.low_rad_s):
                    failure = wait.failure(now_rad_s, away_s - began_s)
                    raise InputError(f"in simulation, {failure}{broken}")
            return away_s + wait.hold_s

        self.run(end_s, self._steps_in_a_block())

    def motion(self, duration_s: float) -> Motion:
        machine = self.drive.train.machine
        peaks = dict(zip(self.drive.load_names, self.peaks.tolist(), strict=True))
        torques, forces = (
            {x: peaks[x] for x in k} for k in (machine.torque_names, machine.force_names)
        )
        return Motion(torques, duration_s, forces, tuple(self.drive.sheared))

    def _steps_in_a_block(self) -> int:
        return math.ceil(0.01 / self.step_s)


def simulate_start(machine: Machine, *, ideal: bool = False, step_share: float = 1.0) -> Motion:
    """A direct start, with any clutch engaged, until the motor reaches speed. Unless it is ideal,
    a machine behind a `[[friction]]` has to catch up too. `step_share` scales the time step."""
    train = train_of(machine, ideal=ideal)
    check_can_start(train)
    trial = _Trial(train, step_share, train.quickest_start_s(machine.speed_rad_s) / 5000)
    drive = trial.drive
    drive.set_field(train.field_speed_rad_s(machine.speed_rad_s))
    drive.set_at_once({name: x.engaged for name, x in outputs_of(machine).items()})
    drive.command(MOTOR, 1.0)
    slips = not ideal and any(friction.link for friction in machine.friction)
    watched = [train.motor_mass, train.far_mass][: 1 + slips]

    def end_s(latest: Steps) -> float:
        speeds = latest.speeds_rad_s[watched[:1] if drive.sheared else watched].min(axis=0)
        reached = speeds >= train.run_up_speed_rad_s(machine.speed_rad_s)
        return float(latest.times_s[reached.argmax()]) if reached.any() else math.inf

    return trial.motion(trial.run(end_s))


def simulate_brake(
    machine: Machine,
    speed_m_s: float | None = None,
    *,
    ideal: bool = False,
    step_share: float = 1.0,
) -> Motion:
    """A stop from steady running: motors off, clutches released and brakes applied together."""
    train = train_of(machine, ideal=ideal)
    check_can_stop(train)
    speed_rad_s = machine.shaft_speed_rad_s(speed_m_s)
    trial, watch = _running(train, speed_rad_s, step_share), RestWatch(train, speed_rad_s)
    for output, level in safe_levels(machine).items():
        trial.drive.command(output, level)
    trial.run(lambda latest: watch.end_s(latest.times_s, latest.speeds_rad_s))
    return trial.motion(watch.rest_s)


def simulate_running(
    machine: Machine,
    speed_m_s: float | None = None,
    *,
    ideal: bool = False,
    step_share: float = 1.0,
) -> Motion:
    """Steady running for a second, or until each carriage has been there and back. In the ideal
    case the motor keeps its speed."""
    speed_rad_s = machine.shaft_speed_rad_s(speed_m_s)
    trial = _running(train_of(machine, ideal=ideal), speed_rad_s, step_share)
    if ideal:
        trial.drive.hold_speed()
    cycles_s = [
        carriage.cycle_s * machine.speed_rad_s / speed_rad_s for carriage in machine.carriage
    ]
    duration_s = max(cycles_s, default=0.0) or 1.0
    return trial.motion(trial.run(lambda _: duration_s))


def simulate_steps(
    machine: Machine, steps: Sequence[Step], speed_m_s: float | None = None
) -> Motion:
    """A sequence from the stopped state. InputError says which wait would never end."""
    train = train_of(machine)
    trial = _Trial(train)
    target_rad_s = speed_rad_s = machine.shaft_speed_rad_s(speed_m_s)
    trial.drive.set_at_once(safe_levels(machine))
    for step in with_changeovers(machine, steps):
        if step.speed_percent:
            target_rad_s = speed_rad_s * step.speed_percent / 100
        trial.drive.set_field(train.field_speed_rad_s(target_rad_s))
        for output, level in step.levels.items():
            trial.drive.command(output, level)
        if step.until == "switched":
            trial.wait(switching_s(machine, step.levels))
        elif step.until:
            trial.wait_for(speed_wait(step.until, target_rad_s, machine))
        if step.wait_s:
            trial.wait(step.wait_s)
    return trial.motion(trial.drive.now_s)


def _running(train: Train, speed_rad_s: float, step_share: float) -> _Trial:
    check_can_run(train)
    trial = _Trial(train, step_share)
    trial.drive.run_steadily(speed_rad_s)
    trial.peaks[: len(train.link_names)] = np.abs(train.running_torque_nm)
    return trial
