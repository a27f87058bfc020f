"""The commands that a procedure gives. Samples are recorded while any of them waits."""

from collections.abc import Iterator
from contextlib import contextmanager

from analysis.machine import train_of
from analysis.machine.channels import Measured
from rig.safety.supervisor import RigError, Supervisor

_SPEED_BAND, _SPEED_HOLD_S = 0.03, 0.05
_CONTACT_MARGIN_S = 0.03


class Rig:
    """A clutch or brake that the machine file lacks is simply not switched."""

    def __init__(self, supervisor: Supervisor) -> None:
        self.machine = supervisor.machine
        self._supervisor = supervisor
        self._devices, self._acquisition = supervisor.devices, supervisor.acquisition
        self._train = train_of(self.machine)
        self._target_rad_s: float | None = None
        self._clutch_full_at_s: float | None = None

    @property
    def speed_rad_s(self) -> float:
        """The driven machine's latest measured speed, at the motor shaft."""
        return self._supervisor.speed_rad_s

    def set_speed(self, speed_m_s: float | None = None) -> None:
        """Choose the cylinder's surface speed; None is the machine's working speed."""
        self._target_rad_s = self.machine.shaft_speed_rad_s(speed_m_s)
        hz = self._train.field_speed_rad_s(self._target_rad_s) / self._train.field_rad_s_per_hz
        with self._command("set speed", speed_rad_s=self._target_rad_s, frequency_hz=hz):
            self._devices.motor.set_frequency(hz)

    def start_motor(self) -> None:
        if self._target_rad_s is None:
            self.set_speed()  # never run at whatever frequency the drive was left with
        with self._command("start motor"):
            self._devices.motor.start()

    def stop_motor(self) -> None:
        """Let the motor coast, with the clutch and brake left as they are."""
        with self._command("stop motor"):
            self._devices.motor.stop()

    def engage_clutch(self, *, wait: bool = True) -> None:
        """With `wait`, return only when the clutch has its full capacity."""
        if clutch := self.machine.clutch:
            if self._clutch_full_at_s is None:
                self._switch("clutch", on=True)
                rise_s = clutch.delay_s + clutch.rise_s + _CONTACT_MARGIN_S
                self._clutch_full_at_s = self._devices.clock.now_s() + rise_s
            if wait:
                self.wait(self._clutch_full_at_s - self._devices.clock.now_s())

    def release_clutch(self) -> None:
        if self.machine.clutch:
            self._clutch_full_at_s = None
            self._switch("clutch", on=False)

    def apply_brake(self) -> None:
        if self.machine.brake:
            self._switch("brake", on=True)

    def release_brake(self) -> None:
        if brake := self.machine.brake:
            self._switch("brake", on=False)
            self.wait(brake.delay_s + brake.release_s + _CONTACT_MARGIN_S)

    def trip_yarn_feeler(self) -> None:
        """Drop the stop motion's feeler, as a broken yarn would."""
        self._switch("yarn_trip", on=True)

    def run_up(self, speed_m_s: float | None = None) -> None:
        """From rest to a steady speed, through the clutch's soft engagement if there is one."""
        self.set_speed(speed_m_s)
        self.release_brake()
        self.start_motor()
        self.engage_clutch(wait=False)
        self.wait_for_speed()

    def stop(self) -> None:
        """Motor off, clutch released, brake applied."""
        self._clutch_full_at_s = None
        with self._supervisor.interrupts.shield():
            if failures := self._supervisor.stop():
                raise RigError("; ".join(failures))

    def wait(self, duration_s: float) -> None:
        self._supervisor.step()  # takes the backlog, so that the wait counts from now
        until_s = self._acquisition.time_s + duration_s
        while self._acquisition.time_s < until_s:
            self._supervisor.step()

    def wait_for(self, line: Measured, timeout_s: float = 5.0) -> None:
        """Return as soon as a digital input, such as "yarn_break", goes high."""
        spec = next((spec for spec in self._acquisition.specs if spec.measures == line), None)
        if spec is None:
            raise RigError(f"the experiment does not record {line}; add it to `records`")

        def high() -> bool:
            return bool(self._acquisition.latest(spec).max() > 0.5)

        if not self._supervisor.wait_until(high, 0.0, timeout_s):
            raise RigError(f"the {line} input did not come within {timeout_s:g} s")

    def wait_for_speed(self, timeout_s: float = 20.0) -> None:
        target_rad_s = self._target_rad_s or self.machine.speed_rad_s

        def steady() -> bool:
            return abs(self.speed_rad_s / target_rad_s - 1) < _SPEED_BAND

        if not self._supervisor.wait_until(steady, _SPEED_HOLD_S, timeout_s):
            raise RigError(
                f"after {timeout_s:g} s the speed is {self.speed_rad_s:.1f} rad/s, "
                f"and should be {target_rad_s:.1f}"
            )

    def wait_for_rest(self) -> None:
        self._supervisor.wait_for_rest()

    @contextmanager
    def window(self, name: str, lead_s: float = 0.02) -> Iterator[None]:
        """Mark this `with` block for the evaluation, with `lead_s` of the state before it."""
        self.wait(0.0)
        first = self._acquisition.samples
        self.wait(lead_s)
        yield
        self.wait(0.0)
        speed_rad_s = self._target_rad_s or self.machine.speed_rad_s
        self._acquisition.log("window", name=name, first_sample=first, speed_rad_s=speed_rad_s)

    def _switch(self, output: str, on: bool) -> None:
        with self._command("switch", output=output, on=on):
            self._devices.outputs.write({output: float(on)})

    @contextmanager
    def _command(self, name: str, **facts: object) -> Iterator[None]:
        with self._supervisor.interrupts.shield():
            self._acquisition.log("command", name=name, **facts)
            yield
