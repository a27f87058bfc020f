"""Polled registers as a Daq."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

import numpy as np

from drivers.interfaces import Block, Clock, DeviceError
from drivers.modbus import ModbusMaster
from drivers.polled.registers import Round, locate
from drivers.polled.settings import PolledInput, PolledSettings

_TRIAL_ROUNDS = 3


@dataclass(frozen=True)
class _Poll:
    readings: list[float]
    began_s: float
    ended_s: float

    def skew_s(self, at_s: float) -> float:
        """The furthest that the readings can lie from `at_s`."""
        return max(at_s - self.began_s, self.ended_s - at_s)


@dataclass
class _Run:
    round: Round
    inputs: list[PolledInput]
    rate_hz: float
    first_s: float
    latest: _Poll
    made: int = 0
    waiting: list[list[float]] = field(default_factory=list)
    failure: DeviceError | None = None

    @property
    def next_s(self) -> float:
        return self.first_s + self.made / self.rate_hz


class PolledDaq:
    """Polls only inside `read`, on the caller's thread, so the bus keeps its one owner.

    A sample is the poll nearest to its time, or NaN if that may be over `max_skew_s` away.
    Nothing is interpolated.
    """

    def __init__(
        self,
        master: ModbusMaster,
        settings: PolledSettings,
        inputs: Mapping[str, PolledInput],
        clock: Clock,
    ) -> None:
        self._master, self._settings, self._clock = master, settings, clock
        self._inputs, module = dict(inputs), settings.module()
        self._places = {name: locate(name, each, module) for name, each in inputs.items()}
        self._name = f"{module.name if module else 'polled input'} (Modbus unit {settings.unit})"
        self._run: _Run | None = None
        self.repeated_samples = self.missed_samples = 0
        """Since `start`: samples that had no poll of their own, and those that are NaN."""

    def start(self, channels: Sequence[str], rate_hz: float) -> float:
        """The rate is lowered to what `max_rate_hz` and the measured time of a poll allow."""
        self.close()
        settings = self._settings
        if unknown := [name for name in channels if name not in self._places]:
            raise self._error(f"the channel {unknown[0]!r} has no input")
        if not 0 < rate_hz < math.inf:
            raise self._error(f"the rate must be above 0, not {rate_hz:g} Hz")
        reads = Round(self._master, settings, [self._places[name] for name in channels])
        trials = [self._poll(reads) for _ in range(_TRIAL_ROUNDS)]
        poll_s = float(np.median([trial.ended_s - trial.began_s for trial in trials]))
        if poll_s > settings.max_skew_s / 2:
            raise self._error(
                f"one poll takes {1000 * poll_s:.0f} ms, over half of max_skew_s; raise the baud "
                "rate or max_skew_s, or poll fewer registers"
            )
        rate_hz = min(rate_hz, settings.max_rate_hz)
        if rate_hz * poll_s > settings.bus_share:
            most_hz = settings.bus_share / poll_s
            rate_hz = float(math.floor(most_hz)) or most_hz
        inputs = [self._inputs[name] for name in channels]
        self._run = _Run(reads, inputs, rate_hz, self._clock.now_s(), trials[-1])
        self.repeated_samples = self.missed_samples = 0
        return rate_hz

    def delay_s(self, channel: str) -> float:
        return self._settings.filter_delay_s

    def backlog(self) -> int:
        """Counts the samples that are due, and does not use the bus."""
        run = self._running()
        overdue = math.floor((self._clock.now_s() - run.next_s) * run.rate_hz) + 1
        return len(run.waiting) + max(0, overdue)

    def read(self, samples: int) -> Block:
        run = self._running()
        try:
            while len(run.waiting) < samples:
                self._advance(run)
        except DeviceError as error:
            run.failure = error
            raise
        readings = np.array(run.waiting[:samples]).reshape(samples, len(run.inputs)).T
        del run.waiting[:samples]
        return np.array([each.convert(row) for each, row in zip(run.inputs, readings, strict=True)])

    def close(self) -> None:
        self._run = None

    def _advance(self, run: _Run) -> None:
        """Poll when the next sample is due, and settle every sample that is due by then."""
        late_s = self._clock.now_s() - run.next_s
        if late_s > self._settings.max_gap_s:
            raise self._error(f"samples were lost, as it was not polled for {late_s:.2f} s")
        self._clock.sleep(-late_s)
        poll = self._poll(run.round)
        until_s, fresh = max(poll.began_s, run.next_s), True
        while (at_s := run.next_s) <= until_s:
            nearest = poll if poll.skew_s(at_s) <= run.latest.skew_s(at_s) else run.latest
            if nearest.skew_s(at_s) > self._settings.max_skew_s:
                run.waiting.append([math.nan] * len(run.inputs))
                self.missed_samples += 1
            else:
                run.waiting.append(nearest.readings)
                self.repeated_samples += not (fresh and nearest is poll)
                fresh = fresh and nearest is not poll
            run.made += 1
        run.latest = poll

    def _poll(self, reads: Round) -> _Poll:
        began_s = self._clock.now_s()
        return _Poll(reads.fetch(), began_s, self._clock.now_s())

    def _running(self) -> _Run:
        if not self._run:
            raise self._error("it has not been started")
        if self._run.failure:
            raise self._run.failure
        return self._run

    def _error(self, text: str) -> DeviceError:
        return DeviceError(f"{self._name}: {text}")
