"""A long run on little disk: short captures around triggers, and a tally of all the rest."""

from collections import deque
from collections.abc import Sequence
from dataclasses import dataclass
from functools import partial

import numpy as np

from analysis.machine import ChannelSpec
from drivers.interfaces import Block
from rig.recording.recorder import Recorder
from rig.recording.tally import Tally

_CHUNK_SAMPLES = 12_500
_TALLIES_PER_CYCLE_COUNT = 50


@dataclass(frozen=True)
class Capturing:
    """A capture is triggered when the channel in `row` leaves `band`, as it indicates. Triggers
    beyond `most` are counted and not stored."""

    before_s: float
    after_s: float
    most: int
    tally_s: float
    row: int | None = None
    band: tuple[float, float] = (-np.inf, np.inf)


class Captures:
    """Takes the blocks in the recorder's place. Its sample numbers count from its first block."""

    def __init__(
        self, recorder: Recorder, specs: Sequence[ChannelSpec], rate_hz: float, rule: Capturing
    ) -> None:
        self._recorder, self._rate_hz, self._rule = recorder, rate_hz, rule
        self._tally = Tally(specs)
        self._before, self._after = round(rule.before_s * rate_hz), round(rule.after_s * rate_hz)
        self._ring: deque[Block] = deque()  # the samples from `_ring_first` to `samples`
        self._ring_first = self._stored = self._whole_from = self.samples = 0
        self._open: deque[tuple[int, dict[str, object]]] = deque()  # each with its end
        self._armed_at = self._triggers = 0
        self._untallied: list[Block] = []
        self._handed_over = self._tallied = self._tallies = 0
        self.capture("at speed", 0)

    def add(self, block: Block) -> None:
        first, self.samples = self.samples, self.samples + block.shape[1]
        self._ring.append(block)
        if (row := self._rule.row) is not None:
            low, high = self._rule.band
            outside = first + np.flatnonzero((block[row] < low) | (block[row] > high))
            while len(outside := outside[outside >= self._armed_at]):
                self._trigger(int(outside[0]))
        if self._open:
            self._store_ring()
            self._close_windows(self.samples)
        while self._ring and self._ring_first + self._ring[0].shape[1] <= first - self._before:
            self._ring_first += self._ring.popleft().shape[1]
        self._untallied.append(block)
        if self.samples - self._tallied >= self._rule.tally_s * self._rate_hz:
            self._log_tally()
        elif self.samples - self._handed_over >= _CHUNK_SAMPLES:
            self._hand_over()

    def capture(self, why: str, at: int) -> None:
        """Store the samples around `at`. Those that an earlier capture stored are shared."""
        if (omitted := self._ring_first - self._stored) > 0:
            self._recorder.log("cut", omitted=omitted)
            self._stored, self._whole_from = self._ring_first, self._ring_first
        shift = self._recorder.samples - self._stored
        first = max(at - self._before, self._whole_from)
        facts = {"why": why, "first_sample": first + shift, "trigger_sample": at + shift}
        self._open.append((at + self._after, facts | {"time_s": at / self._rate_hz}))

    def finish(self, why: str) -> None:
        """What led up to the end is kept, and the recorder carries on from there."""
        self.capture(why, self.samples)
        self._store_ring()
        self._close_windows(self.samples + self._after)
        self._log_tally(last=True)

    def _trigger(self, at: int) -> None:
        self._triggers, self._armed_at = self._triggers + 1, at + max(1, self._after)
        if self._triggers <= self._rule.most:
            self.capture("trigger", at)

    def _store_ring(self) -> None:
        while self._ring:
            self._recorder.add(self._ring.popleft())
        self._ring_first = self._stored = self.samples

    def _close_windows(self, until: int) -> None:
        while self._open and self._open[0][0] <= until:
            self._recorder.log("window", name="capture", speed_rad_s=0.0, **self._open.popleft()[1])

    def _hand_over(self) -> None:
        if self._untallied:
            self._recorder.work(partial(self._tally.add, np.hstack(self._untallied)))
        self._untallied, self._handed_over = [], self.samples

    def _log_tally(self, last: bool = False) -> None:
        self._hand_over()
        facts = {"time_s": self.samples / self._rate_hz, "triggers": self._triggers}
        if self.samples > self._tallied:
            self._recorder.log_later("tally", lambda: [facts | self._tally.take_period()])
        self._tallied, self._tallies = self.samples, self._tallies + 1
        if last or not self._tallies % _TALLIES_PER_CYCLE_COUNT:
            self._recorder.log_later("cycles", self._tally.cycles)
