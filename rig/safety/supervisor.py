"""Watches a run block by block, and brings the stand to rest when it ends."""

from collections.abc import Callable

from analysis.compare.channels import machine_speed_spec
from analysis.machine import Machine, train_of
from drivers import DeviceError
from rig.control.acquisition import Acquisition
from rig.control.devices import Devices
from rig.recording.recorder import RecordingError
from rig.safety.interrupts import Interrupts
from rig.safety.stop import command_stop, verify_stop

_DRIVE_POLL_S = 0.15
_REST_SHARE, _REST_HOLD_S, _REST_TIMEOUT_S = 0.005, 0.1, 60.0


class RigError(Exception):
    """The stand did not do what it was told."""


class Supervisor:
    def __init__(
        self, machine: Machine, devices: Devices, acquisition: Acquisition, interrupts: Interrupts
    ) -> None:
        self.machine, self.devices, self.acquisition = machine, devices, acquisition
        self.interrupts = interrupts
        speed_spec = machine_speed_spec(acquisition.specs, train_of(machine))
        assert speed_spec, "preflight refuses a stand without one"
        self._speed_spec = speed_spec
        self._poll_at_s = 0.0

    @property
    def speed_rad_s(self) -> float:
        return float(self.acquisition.latest(self._speed_spec).mean())

    def step(self) -> None:
        """Take one block, and look at the drive when that is due."""
        with self.interrupts.shield():
            if self.devices.clock.now_s() >= self._poll_at_s:
                self._poll_at_s = self.devices.clock.now_s() + _DRIVE_POLL_S
                if fault := self.devices.motor.status().fault:
                    raise RigError(f"the drive tripped with {fault}")
            self.acquisition.read()

    def wait_until(
        self,
        holds: Callable[[], bool],
        hold_s: float,
        timeout_s: float,
        step: Callable[[], None] | None = None,
    ) -> bool:
        """Whether the condition came, and lasted for `hold_s`, before the time-out."""
        began_s, since_s = self.acquisition.time_s, None
        while self.acquisition.time_s - began_s <= timeout_s:
            (step or self.step)()
            now_s = self.acquisition.time_s
            since_s = (now_s if since_s is None else since_s) if holds() else None
            if since_s is not None and now_s - since_s >= hold_s:
                return True
        return False

    def wait_for_rest(self, step: Callable[[], None] | None = None) -> None:
        band_rad_s = _REST_SHARE * self.machine.speed_rad_s

        def at_rest() -> bool:
            return abs(self.speed_rad_s) < band_rad_s

        if not self.wait_until(at_rest, _REST_HOLD_S, _REST_TIMEOUT_S, step):
            raise RigError(f"the machine still turns at {self.speed_rad_s:.1f} rad/s")

    def stop(self) -> list[str]:
        failures = command_stop(self.devices, declutches=self.machine.clutch is not None)
        self.acquisition.log("command", name="stop")
        return failures

    def shut_down(self) -> list[str]:
        """Stop, and keep recording until rest. Returns every doubt that the stand has stopped."""
        doubts = self.stop()
        try:
            self.wait_for_rest(self._read_regardless)
        except (DeviceError, RigError) as error:
            doubts.append(f"rest was not seen: {error}")
        return list(dict.fromkeys(doubts + verify_stop(self.devices)))

    def _read_regardless(self) -> None:
        try:
            self.acquisition.read()
        except RecordingError:  # reported when the recorder closes; the speed is still needed
            return
