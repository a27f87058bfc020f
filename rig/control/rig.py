"""The commands that a procedure gives."""

import functools
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Concatenate, ParamSpec, TypeVar

from analysis.machine import train_of
from analysis.machine.channels import Measured
from rig.control.procedure_thread import ProcedureThread
from rig.safety.states import TripError
from rig.safety.stop import SAFE_LEVELS, command_stop
from rig.safety.supervisor import Supervisor

P = ParamSpec("P")
T = TypeVar("T")

_SPEED_BAND, _SPEED_HOLD_S = 0.03, 0.05
_CONTACT_MARGIN_S = 0.03


def _command(method: Callable[Concatenate["Rig", P], T]) -> Callable[Concatenate["Rig", P], T]:
    """The method runs in the controller's thread, unless a stop has been asked for."""

    @functools.wraps(method)
    def hand_over(rig: "Rig", /, *args: P.args, **kwargs: P.kwargs) -> T:
        def carry_out() -> T:
            rig._supervisor.heed_requests()
            return method(rig, *args, **kwargs)

        return rig._thread.call(carry_out)

    return hand_over


class Rig:
    """A clutch or brake that the machine file lacks is simply not switched."""

    def __init__(self, supervisor: Supervisor, thread: ProcedureThread, most_rad_s: float) -> None:
        self.machine = supervisor.machine
        self._supervisor, self._thread, self._most_rad_s = supervisor, thread, most_rad_s
        self._devices, self._acquisition = supervisor.devices, supervisor.acquisition
        self._log = supervisor.acquisition.recorder.log
        self._train = train_of(self.machine)
        self._levels = {"motor": 0.0, **SAFE_LEVELS}
        self._target_rad_s: float | None = None
        self._clutch_set_s = 0.0

    @property
    def speed_rad_s(self) -> float:
        """The driven machine's latest measured speed, at the motor shaft."""
        return self._supervisor.speed_rad_s

    @_command
    def set_speed(self, speed_m_s: float | None = None) -> None:
        """Choose the cylinder's surface speed; None is the machine's working speed."""
        target_rad_s = self.machine.shaft_speed_rad_s(speed_m_s)
        field_rad_s = self._train.field_speed_rad_s(target_rad_s)
        if field_rad_s > self._most_rad_s:
            raise TripError(f"{field_rad_s:.1f} rad/s would be above the stand's speed limit")
        frequency_hz = field_rad_s / self._train.field_rad_s_per_hz
        self._target_rad_s, self._supervisor.steady_rad_s = target_rad_s, None
        self._log("command", name="set speed", speed_rad_s=target_rad_s, frequency_hz=frequency_hz)
        self._devices.motor.set_frequency(frequency_hz)

    @_command
    def start_motor(self) -> None:
        if self._target_rad_s is None:
            self.set_speed()  # never run at whatever frequency the drive was left with
        self._allow("motor", 1.0)
        self._devices.motor.start()

    @_command
    def stop_motor(self) -> None:
        """Let the motor coast, with the clutch and brake left as they are."""
        self._allow("motor", 0.0)
        self._devices.motor.stop()

    @_command
    def engage_clutch(self, level: float = 1.0, *, wait: bool = True) -> None:
        """A `level` below 1 needs an analog output. With `wait`, return once it is reached."""
        if clutch := self.machine.clutch:
            if level != self._levels["clutch"]:
                self._set("clutch", level)
                self._clutch_set_s = self._devices.clock.now_s()
            if wait:
                rise_s = clutch.delay_s + clutch.rise_s * level + _CONTACT_MARGIN_S
                self.wait(self._clutch_set_s + rise_s - self._devices.clock.now_s())

    @_command
    def release_clutch(self) -> None:
        if self.machine.clutch:
            self._set("clutch", 0.0)

    @_command
    def apply_brake(self, level: float = 1.0) -> None:
        if self.machine.brake:
            self._set("brake", level)

    @_command
    def release_brake(self) -> None:
        if brake := self.machine.brake:
            self._set("brake", 0.0)
            self.wait(brake.delay_s + brake.release_s + _CONTACT_MARGIN_S)

    @_command
    def trip_yarn_feeler(self) -> None:
        """Drop the stop motion's feeler, as a broken yarn would. On a stand with no output for
        that, the operator does it."""
        self._log("command", name="yarn_trip", level=1.0)
        self._devices.write({"yarn_trip": 1.0})

    @_command
    def run_up(self, speed_m_s: float | None = None) -> None:
        """From rest to a steady speed, through the clutch's soft engagement if there is one."""
        self.set_speed(speed_m_s)
        self.release_brake()
        self.start_motor()
        self.engage_clutch(wait=False)
        self.wait_for_speed()

    @_command
    def stop(self) -> None:
        """Motor off, clutch released, brake applied."""
        failures = command_stop(self._devices)
        self._levels, self._supervisor.steady_rad_s = {"motor": 0.0, **SAFE_LEVELS}, None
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
    def wait_for_speed(self, timeout_s: float = 20.0) -> None:
        """From then until the next command, losing half of the speed trips the stand."""
        target_rad_s = self._target_rad_s or self.machine.speed_rad_s

        def steady() -> bool:
            return abs(self.speed_rad_s / target_rad_s - 1) < _SPEED_BAND

        if not self._supervisor.wait_until(steady, _SPEED_HOLD_S, timeout_s):
            raise TripError(
                f"after {timeout_s:g} s the speed is {self.speed_rad_s:.1f} rad/s, "
                f"and should be {target_rad_s:.1f}"
            )
        self._supervisor.steady_rad_s = target_rad_s

    @_command
    def wait_for_rest(self) -> None:
        self._supervisor.wait_for_rest()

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
        speed_rad_s = self._target_rad_s or self.machine.speed_rad_s
        self._log("window", name=name, first_sample=first, speed_rad_s=speed_rad_s)

    def _set(self, output: str, level: float) -> None:
        self._allow(output, level)
        self._devices.write({output: level})

    def _allow(self, part: str, level: float) -> None:
        """Refuse a command that would set the motor against the brake, before it is sent."""
        levels, opposed = self._levels | {part: level}, self._supervisor.opposed
        if opposed and all(levels[name] > 0 for name in opposed):
            raise TripError(
                "the procedure would set the motor against the brake; if that is meant, "
                "put brake_against_motor = true in the plan"
            )
        self._levels, self._supervisor.steady_rad_s = levels, None
        self._log("command", name=part, level=level)
