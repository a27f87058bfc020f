"""The simulated machine in time: what the emulated devices switch, and the sensors see."""

import heapq
import itertools
import threading
from collections.abc import Callable

import numpy as np

from analysis.machine import Machine, train_of
from analysis.machine.outputs import MOTOR
from drivers.interfaces import Clock
from simulator.mechanics.drivetrain import Drivetrain, Steps

_CHUNK_STEPS = 32768
_NOT_OF_THE_DRIVE = {"name", "source", "assumed", "fitted_to", "needle"}
# Assumed: the feeler of a stop motion takes this long to drop onto its contact.
_FEELER_DROP_S = (0.02, 0.04)


class World:
    """Catches up with the clock whenever a device is used, so any clock will do.

    Whoever touches it, or a device on it, from one of several threads holds `lock`.
    """

    def __init__(self, machine: Machine, clock: Clock, rng: np.random.Generator) -> None:
        self.machine, self.clock = machine, clock
        self.drive = Drivetrain(train_of(machine))
        self.lines = {"motor_on": False, "clutch_on": False, "brake_on": False, "yarn_break": False}
        self.lines |= {"guard_closed": True, "emergency_stop_clear": True}
        self.levels: dict[str, float] = {}  # of the outputs
        self.supply_hz = 0.0
        self.now_s = clock.now_s()
        self.at_next_start: list[tuple[float, Callable[[], None]]] = []  # delays and actions
        self.lock = threading.RLock()
        self._rng = rng
        self._step_s = self.drive.longest_step_s
        self._watcher: Callable[[Steps], None] | None = None
        self._timers: list[tuple[float, int, Callable[[], None]]] = []
        self._in_action = False
        self._order = itertools.count()

    @property
    def speed_rad_s(self) -> float:
        """Of the driven machine. A declutched rotor may still be coasting."""
        self.catch_up()
        return float(self.drive.speeds_rad_s[self.drive.train.far_mass])

    def watch(self, watcher: Callable[[Steps], None] | None, step_s: float | None = None) -> None:
        """From now on, show every step to `watcher`. No line changes within one call of it."""
        with self.lock:
            self.catch_up()
            self._watcher, self._step_s = watcher, step_s or self.drive.longest_step_s

    def after(self, delay_s: float, action: Callable[[], None]) -> None:
        heapq.heappush(self._timers, (self.now_s + delay_s, next(self._order), action))

    def switch(self, output: str, level: float) -> None:
        """Set an output, from 0 to 1. What it feeds follows after its delay."""
        self.lines[f"{output}_on"], self.levels[output] = level > 0, level
        while output == MOTOR and level and self.at_next_start:
            self.after(*self.at_next_start.pop())
        self.drive.command(output, level)

    def refit(self, machine: Machine) -> None:
        """Change parts of the stopped machine, as an operator would between runs."""
        if machine.model_dump(exclude=_NOT_OF_THE_DRIVE) != self.machine.model_dump(
            exclude=_NOT_OF_THE_DRIVE
        ):
            self.drive = Drivetrain(train_of(machine))
            self.drive.set_at_once(self.levels)
            self._step_s = self.drive.longest_step_s
        self.machine = machine

    def set_supply_hz(self, frequency_hz: float) -> None:
        self.supply_hz = frequency_hz
        self.drive.set_field(frequency_hz * self.drive.train.field_rad_s_per_hz)

    def trip_yarn_feeler(self, on: bool) -> None:
        delay_s = self._rng.uniform(*_FEELER_DROP_S)
        self.after(delay_s, lambda: self.lines.update(yarn_break=on))

    def catch_up(self) -> None:
        with self.lock:
            if self._in_action:  # a timed action happens at its own time, whatever it calls
                return
            until_s = self.clock.now_s()
            while self._timers and self._timers[0][0] <= until_s:
                due_s, _, action = heapq.heappop(self._timers)
                self._integrate_to(due_s)
                self._in_action = True
                try:
                    action()
                finally:
                    self._in_action = False
            self._integrate_to(until_s)

    def _integrate_to(self, until_s: float) -> None:
        while (steps := min(int((until_s - self.now_s) / self._step_s), _CHUNK_STEPS)) > 0:
            latest = self.drive.advance(steps, self._step_s)
            self.now_s += steps * self._step_s
            if self._watcher:
                self._watcher(latest)
