"""Watches a run block by block. The stand's time-outs are held off from here and nowhere else."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import partial

from analysis.calibration.record import Calibration
from analysis.compare.channels import machine_speed_spec
from analysis.machine import Machine, train_of
from analysis.machine.outputs import braking_motors
from analysis.machine.sequence import SpeedWait, speed_wait
from drivers import Inputs
from rig.control.acquisition import Acquisition
from rig.control.devices import Devices
from rig.files.wiring import Limits
from rig.safety.interlocks import Interlocks, unsafe_contacts
from rig.safety.interrupts import StopRequest
from rig.safety.states import TripError

_DRIVE_POLL_S, _INPUT_POLL_S = 0.15, 0.1
_REFRESHES_PER_HOLD = 3.5
_STALL_SHARE = 0.5


@dataclass(frozen=True)
class Rules:
    """What the stand and the plan allow."""

    limits: Limits
    brake_against_motor: bool
    watch_yarn: bool
    calibrations: Mapping[str, Calibration] = field(default_factory=dict)


@dataclass
class _Chore:
    action: Callable[[], None]
    period_s: float
    due_s: float = 0.0


class Supervisor:
    def __init__(
        self,
        machine: Machine,
        devices: Devices,
        acquisition: Acquisition,
        rules: Rules,
        stop_request: StopRequest,
    ) -> None:
        self.machine, self.devices, self.acquisition = machine, devices, acquisition
        self.steady_rad_s: float | None = None
        self.drive_told_to_run = False
        self.rules, self.stop_request = rules, stop_request
        train = train_of(machine)
        speed = machine_speed_spec(acquisition.channels, train)
        assert speed, "preflight refuses a stand without one"
        self._speed_name = speed.name

        opposed = [] if rules.brake_against_motor else braking_motors(machine)
        self._interlocks = Interlocks(
            acquisition.channels, rules.limits, acquisition.rate_hz, opposed, rules.calibrations
        )
        self._enabled = False
        self._contacts: dict[str, bool] = {}
        self._chores = [
            _Chore(partial(self._poll_inputs, x), _INPUT_POLL_S) for x in devices.inputs
        ]
        self._chores.append(_Chore(self._poll_drive, _DRIVE_POLL_S))

    @property
    def speed_rad_s(self) -> float:
        return self.acquisition.mean(self._speed_name)

    def enable(self) -> None:
        """Close the dead-man contact once a block has passed its checks, and wait for rest."""
        self.step()
        if dead_man := self.devices.dead_man:
            dead_man.refresh()
            period_s = dead_man.hold_s / _REFRESHES_PER_HOLD
            due_s = self.devices.clock.now_s() + period_s
            self._chores.append(_Chore(dead_man.refresh, period_s, due_s))
        self.wait_for_rest(rotor_too=True)
        self._enabled = True
        for inputs in self.devices.inputs:
            self._poll_inputs(inputs)

    def step(self, urgent: Callable[[], bool] = lambda: False) -> None:
        """Take one block and check it. Then do at most one chore on the bus, so that a stop never
        waits for more than one exchange; and none if the block shows something `urgent`."""
        self.acquisition.read()
        self._interlocks.check(self.acquisition.block)
        if failure := self.acquisition.recorder.failure:
            raise TripError(failure)
        if self.steady_rad_s and abs(self.speed_rad_s) < _STALL_SHARE * self.steady_rad_s:
            raise TripError(
                f"the speed fell to {self.speed_rad_s:.1f} of {self.steady_rad_s:.1f} rad/s: "
                "a jam, a dropped clutch, or a failed speed sensor"
            )
        self.stop_request.heed()
        chore, now_s = min(self._chores, key=lambda c: c.due_s), self.devices.clock.now_s()
        if now_s >= chore.due_s and not urgent():
            chore.due_s = now_s + chore.period_s
            chore.action()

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

    def wait_for_speed(
        self, wait: SpeedWait, also: Sequence[str] = (), checked: bool = True
    ) -> None:
        """`also` names more speed channels that must not be faster."""
        channels, names = self.acquisition.channels, [self._speed_name, *also]
        if wait.of_motor:
            rotor = self.machine.motor.mass
            names = [c.name for c in channels if (c.measures, c.of) == ("speed", rotor)]
        if not names:
            raise TripError("the stand has no [[channel]] that measures the motor's speed")

        def fastest_rad_s() -> float:
            return max(map(self.acquisition.mean, names), key=abs)

        step = self.step if checked else self.acquisition.read
        if not self.wait_until(
            lambda: wait.holds(fastest_rad_s()), wait.hold_s, wait.timeout_s, step
        ):
            raise TripError(wait.failure(fastest_rad_s(), wait.timeout_s))

    def wait_for_rest(self, *, rotor_too: bool = False, checked: bool = True) -> None:
        names = [c.name for c in self.acquisition.channels if c.measures == "speed" and rotor_too]
        self.wait_for_speed(speed_wait("rest", 0.0, self.machine), names, checked)

    def _poll_drive(self) -> None:
        status = self.devices.motor.status()
        if status.fault:
            raise TripError(f"the drive tripped with {status.fault}")
        if self.steady_rad_s and self.drive_told_to_run and not status.running:
            raise TripError("the drive stopped without being told to")

    def _poll_inputs(self, inputs: Inputs) -> None:
        # While arming, a feeler that the last run tripped may still be on its way back up.
        watch_yarn = self.rules.watch_yarn and self._enabled
        levels = inputs.read()
        if not levels.items() <= self._contacts.items():
            self._contacts |= levels
            self.acquisition.recorder.log("inputs", levels=levels)
        if unsafe := unsafe_contacts(levels, watch_yarn=watch_yarn):
            raise TripError("; ".join(unsafe))
