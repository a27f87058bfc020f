"""The commands that a procedure gives."""

import functools
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import replace
from typing import Concatenate, ParamSpec, TypeVar

from analysis.machine import train_of
from analysis.machine.channels import Measured
from analysis.machine.outputs import MOTOR, outputs_of, safe_levels
from analysis.machine.sequence import (
    Sequences,
    Step,
    clash,
    speed_wait,
    switching_s,
    unknown_level,
    with_changeovers,
)
from rig.control.endure import Enduring, endure
from rig.control.procedure_thread import ProcedureThread
from rig.safety.states import TripError
from rig.safety.stop import command_stop
from rig.safety.supervisor import Supervisor

P = ParamSpec("P")
T = TypeVar("T")

_CONTACT_MARGIN_S = 0.03


def _command(method: Callable[Concatenate["Rig", P], T]) -> Callable[Concatenate["Rig", P], T]:
    """The method runs in the controller's thread, unless a stop has been asked for."""

    @functools.wraps(method)
    def hand_over(rig: "Rig", /, *args: P.args, **kwargs: P.kwargs) -> T:
        def carry_out() -> T:
            rig._supervisor.stop_request.heed()
            return method(rig, *args, **kwargs)

        return rig._thread.call(carry_out)

    return hand_over


class Rig:
    """A clutch or brake that the machine file lacks is simply not switched."""

    def __init__(
        self, supervisor: Supervisor, thread: ProcedureThread, sequences: Sequences
    ) -> None:
        self.machine = supervisor.machine
        self._supervisor, self._thread, self._sequences = supervisor, thread, sequences
        self._devices, self._acquisition = supervisor.devices, supervisor.acquisition
        self._log = supervisor.acquisition.recorder.log
        self._train, self._outputs = train_of(self.machine), outputs_of(self.machine)
        self._levels = safe_levels(self.machine)
        self._chosen_rad_s = self.machine.speed_rad_s
        self._target_rad_s: float | None = None
        self._clutch_set_s = 0.0

    @property
    def speed_rad_s(self) -> float:
        """The driven machine's latest measured speed, at the motor shaft."""
        return self._supervisor.speed_rad_s

    @_command
    def set_speed(self, speed_m_s: float | None = None) -> None:
        """Choose the cylinder's surface speed; None is the machine's working speed."""
        self._chosen_rad_s = self.machine.shaft_speed_rad_s(speed_m_s)
        self._aim_at(self._chosen_rad_s)

    @_command
    def start_motor(self) -> None:
        self._switch({MOTOR: 1.0})

    @_command
    def stop_motor(self) -> None:
        """Let the motor coast, with the clutch and brake left as they are."""
        self._switch({MOTOR: 0.0})

    @_command
    def engage_clutch(self, level: float = 1.0, *, wait: bool = True) -> None:
        """A `level` below 1 needs an analog output. With `wait`, return once it is reached."""
        if clutch := self._outputs.get("clutch"):
            if level != self._levels["clutch"]:
                self._switch({"clutch": level})
            if wait:
                rise_s = clutch.rising_s + _CONTACT_MARGIN_S
                self.wait(self._clutch_set_s + rise_s - self._devices.clock.now_s())

    @_command
    def release_clutch(self) -> None:
        if "clutch" in self._outputs:
            self._switch({"clutch": 0.0})

    @_command
    def apply_brake(self, level: float = 1.0) -> None:
        if "brake" in self._outputs:
            self._switch({"brake": level})

    @_command
    def release_brake(self) -> None:
        if "brake" in self._outputs:
            self.follow([Step(off=["brake"], until="switched")])

    @_command
    def follow(self, steps: Sequence[Step]) -> None:
        """Switch any of the machine's outputs, as a plan's sequences do."""
        for step in with_changeovers(self.machine, steps):
            if step.speed_percent:
                self._aim_at(self._chosen_rad_s * step.speed_percent / 100)
            if step.levels:
                self._switch(step.levels)
            if step.until == "switched":
                self.wait(switching_s(self.machine, step.levels) + _CONTACT_MARGIN_S)
            elif step.until == "speed":
                self.wait_for_speed()
            elif step.until:
                self._supervisor.wait_for_speed(
                    speed_wait(step.until, self._aim_rad_s, self.machine)
                )
            if step.wait_s:
                self.wait(step.wait_s)

    @_command
    def trip_yarn_feeler(self) -> None:
        """Drop the stop motion's feeler, as a broken yarn would. On a stand with no output for
        that, the operator does it."""
        self._log("command", name="yarn_trip", level=1.0)
        self._devices.write({"yarn_trip": 1.0})

    @_command
    def run_up(self, speed_m_s: float | None = None) -> None:
        """From rest to a steady speed: by the plan's start sequence, or else through the clutch's
        soft engagement if there is one."""
        self.set_speed(speed_m_s)
        self.follow(self._sequences.start_steps(self.machine, 0.0))

    @_command
    def run_down(self) -> None:
        """To rest: by the plan's stop sequence, or else as `stop` does."""
        driving = any(self._levels[motor.fed_by] for motor in self.machine.motors)
        if self._sequences.stop_sequence and driving:
            self.follow(self._sequences.stop_sequence)
        elif driving:
            self.stop()
        self.wait_for_rest()

    @_command
    def stop(self) -> None:
        """Motors off, clutches released, brakes applied."""
        failures = command_stop(self._devices)
        self._levels, self._supervisor.steady_rad_s = safe_levels(self.machine), None
        self._log("command", name="stop")
        if failures:
            raise TripError("; ".join(failures))

    @_command
    def wait(self, duration_s: float) -> None:
        self._supervisor.step()  # takes the backlog, so that the wait counts from now
        until_s = self._acquisition.time_s + duration_s
        while self._acquisition.time_s < until_s:
            self._supervisor.step()

    @_command
    def wait_for(self, line: Measured, timeout_s: float = 30.0) -> None:
        """Return as soon as a sampled input, such as "yarn_break", goes high."""
        name = next((c.name for c in self._acquisition.channels if c.measures == line), None)
        if name is None:
            raise TripError(f"the experiment does not record {line}; add it to `records`")

        def high() -> bool:
            return bool((self._acquisition.latest(name) > 0.5).any())

        step = functools.partial(self._supervisor.step, urgent=high)
        if not self._supervisor.wait_until(high, 0.0, timeout_s, step):
            raise TripError(f"the {line} input did not come within {timeout_s:g} s")

    @_command
    def wait_for_speed(self, timeout_s: float | None = None) -> None:
        """From then until the next command, losing half of the speed trips the stand."""
        wait = speed_wait("speed", self._aim_rad_s, self.machine)
        self._supervisor.wait_for_speed(replace(wait, timeout_s=timeout_s or wait.timeout_s))
        self._supervisor.steady_rad_s = self._aim_rad_s
        self._supervisor.drive_told_to_run = bool(self._levels[MOTOR])

    @_command
    def wait_for_rest(self) -> None:
        self._supervisor.wait_for_rest()

    @_command
    def take_zero(self) -> None:
        """Wait for rest, and have a live display take every gauge's reading as its zero."""
        self.wait_for_rest()
        self._acquisition.log_zero("asked")

    @_command
    def endure(self, enduring: Enduring) -> None:
        """Wait as `wait` does, but store only captures and running statistics."""
        endure(self._supervisor, enduring)

    @contextmanager
    def window(self, name: str, lead_s: float = 0.02) -> Iterator[None]:
        """Mark this `with` block for the evaluation, with `lead_s` of the state before it."""
        first = self._open_window(lead_s)
        yield
        self._close_window(name, first)

    @_command
    def _open_window(self, lead_s: float) -> int:
        self.wait(0.0)
        first = self._acquisition.recorder.samples
        self.wait(lead_s)
        return first

    @_command
    def _close_window(self, name: str, first: int) -> None:
        self.wait(0.0)
        self._log("window", name=name, first_sample=first, speed_rad_s=self._chosen_rad_s)

    @property
    def _aim_rad_s(self) -> float:
        return self._target_rad_s or self._chosen_rad_s

    def _aim_at(self, target_rad_s: float) -> None:
        field_rad_s = self._train.field_speed_rad_s(target_rad_s)
        if field_rad_s > self._supervisor.rules.limits.speed_rad_s:
            raise TripError(f"{field_rad_s:.1f} rad/s would be above the stand's speed limit")
        frequency_hz = field_rad_s / self._train.field_rad_s_per_hz
        self._target_rad_s, self._supervisor.steady_rad_s = target_rad_s, None
        self._log("command", name="set speed", speed_rad_s=target_rad_s, frequency_hz=frequency_hz)
        self._devices.motor.set_frequency(frequency_hz)

    def _switch(self, changes: Mapping[str, float]) -> None:
        """A command that would set one part against another is refused before it is sent."""
        if why := unknown_level(self.machine, changes):
            raise TripError(why)
        levels, allowed = self._levels | dict(changes), self._supervisor.rules.brake_against_motor
        if why := clash(self.machine, levels, brake_allowed=allowed):
            raise TripError(f"the procedure would {why}")
        if changes.get(MOTOR) and self._target_rad_s is None:
            self._aim_at(
                self._chosen_rad_s
            )  # never run at the frequency that the drive was left at
        self._levels, self._supervisor.steady_rad_s = levels, None
        for name, level in changes.items():
            self._log("command", name=name, level=level)
        if changes.get(MOTOR) == 0:
            self._devices.motor.stop()
        self._devices.write(changes)
        if "clutch" in changes:
            self._clutch_set_s = self._devices.clock.now_s()
        if changes.get(MOTOR):
            self._devices.motor.start()
