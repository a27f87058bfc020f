"""The chassis's digital outputs, and the watchdog that can take them over."""

import functools
from collections.abc import Callable, Mapping, Set

from simulator.emulators.ni.status import RefusalError, Status
from simulator.emulators.ni.task import Task
from simulator.world import World


class Lines:
    """Its callers hold the world's lock, and have let the world catch up."""

    def __init__(
        self, world: World, loads: Mapping[str, Callable[[bool], None]], high: Set[str]
    ) -> None:
        self._world, self._loads = world, dict(loads)
        self.levels = {terminal: terminal in high for terminal in loads}
        self.expired = False
        self._driven: set[str] = set()
        self._countdown = 0

    def write(self, levels: Mapping[str, bool]) -> None:
        if self.expired:
            raise RefusalError(Status.WRITE_AFTER_EXPIRY, "the watchdog holds the lines")
        self._drive(levels)

    def restart_timer(self, watchdog: Task) -> None:
        self.stop_timer()
        if watchdog.timeout_s >= 0:
            expire = functools.partial(self._expire, watchdog, self._countdown)
            self._world.after(watchdog.timeout_s, expire)

    def stop_timer(self) -> None:
        self._countdown += 1

    def _expire(self, watchdog: Task, countdown: int) -> None:
        if countdown == self._countdown:
            self.expired = True
            self._drive(watchdog.safe_levels)

    def _drive(self, levels: Mapping[str, bool]) -> None:
        for terminal, high in levels.items():
            if high != self.levels[terminal] or terminal not in self._driven:
                self.levels[terminal] = high
                self._driven.add(terminal)
                self._loads[terminal](high)
