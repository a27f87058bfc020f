"""The readings of a streaming amplifier, from the port to a bounded queue."""

import threading

import numpy as np

from drivers.gsv.commands import Commands
from drivers.gsv.frames import ValueParser
from drivers.gsv.pace import Pace
from drivers.gsv.settings import GsvSettings
from drivers.interfaces import Block, Clock, DeviceError


class Stream:
    """A failure is kept, and raised once the readings from before it have been taken."""

    def __init__(
        self,
        commands: Commands,
        parser: ValueParser,
        settings: GsvSettings,
        rate_hz: float,
        clock: Clock,
    ) -> None:
        self._commands, self.parser, self._settings, self._clock = commands, parser, settings, clock
        self._capacity = settings.buffer_s * rate_hz
        self._blocks: list[Block] = []
        self._waiting = self.overloaded_frames = 0
        self._failure: DeviceError | None = None
        self._changed = threading.Condition()
        self._drainer: threading.Thread | None = None
        self._early = commands.start()
        self._pace = Pace(settings, rate_hz, clock.now_s())

    def drain_in_background(self) -> None:
        """An OS buffer of 4 kB fills within 10 ms at the top rates: too soon for any caller."""
        self._drainer = threading.Thread(target=self._drain, name="GSV drain", daemon=True)
        self._drainer.start()

    def backlog(self) -> int:
        if not self._drainer and not self._failure:
            self._pump()
        with self._changed:
            if self._failure and not self._waiting:
                raise self._failure
            return self._waiting

    def take(self, samples: int) -> Block:
        with self._changed:
            # A caller who waits for a long block is not falling behind.
            self._capacity = max(self._capacity, 2 * samples)
            while self._waiting < samples or not self._blocks:
                if self._failure:
                    raise self._failure
                if self._drainer:
                    self._changed.wait(0.05)  # Ctrl-C does not end an endless wait on Windows
                else:
                    self._pump()
            joined = np.concatenate(self._blocks, axis=1)
            self._blocks, self._waiting = [joined[:, samples:]], self._waiting - samples
        return joined[:, :samples]

    def close(self) -> None:
        self._fail(self._commands.error("it has been closed"))
        if self._drainer:
            self._drainer.join()

    def _drain(self) -> None:
        try:
            while not self._failure:
                self._pump()
        finally:
            self._fail(self._commands.error("its reader has died"))

    def _pump(self) -> None:
        asked_s = self._clock.now_s()
        try:
            data, self._early = self._early + self._commands.receive(), b""
        except DeviceError as error:
            self._fail(error)
            return
        readings, overloaded = self.parser.feed(data)
        problem = self._pace.check(len(overloaded), asked_s, self._clock.now_s())
        if self.parser.failure:
            problem = f"frames were lost: {self.parser.failure}; check the cable or lower the rate"
        self.overloaded_frames += int(overloaded.sum())
        if self._settings.on_overload == "nan":
            readings[:, overloaded] = np.nan
        elif self._settings.on_overload == "error" and overloaded.any():
            readings = readings[:, : overloaded.argmax()]
            problem = "an input is overloaded; check the load, the gauges and any open input"
        with self._changed:
            self._blocks.append(readings)
            self._waiting += readings.shape[1]
            if self._waiting > self._capacity:
                problem = f"overflow: nothing was read for {self._settings.buffer_s:g} s"
            if problem:
                self._fail(self._commands.error(problem))
            self._changed.notify_all()

    def _fail(self, error: DeviceError) -> None:
        with self._changed:
            self._failure = self._failure or error
            self._changed.notify_all()
