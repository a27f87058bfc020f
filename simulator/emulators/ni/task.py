"""A DAQmx task: its channels, timing and host buffer."""

import math
from collections import deque
from dataclasses import dataclass, field
from typing import Literal

import numpy as np

from drivers.interfaces import Block
from simulator.emulators.ni.channels import Bridge, Channel
from simulator.emulators.ni.status import RefusalError, Status

Kind = Literal["analog", "counter", "digital", "output", "watchdog"]

_BRIDGE_TOP_HZ, _BRIDGE_DIVISORS = 50e3, 31
_TIMEBASE_HZ = 1e6


@dataclass(eq=False)
class Task:
    name: str
    kind: Kind | None = None
    terminals: list[str] = field(default_factory=list)
    channels: list[Channel] = field(default_factory=list)
    asked_hz: float = 0.0
    clock: str = ""
    buffer_samples: int = 100_000
    reserved: bool = False
    running: bool = False
    awaits_clock: bool = False
    overflowed: bool = False
    position: int = 0
    waiting: int = 0
    timeout_s: float = -1.0
    safe_levels: dict[str, bool] = field(default_factory=dict)
    _blocks: deque[Block] = field(default_factory=deque)

    @property
    def rate_hz(self) -> float:
        """The next rate up that the slowest module can divide from its timebase."""
        if self.asked_hz <= 0:
            raise RefusalError(Status.NO_CLOCK, "only tasks with a sample clock are emulated")
        if self.kind != "analog":
            return self.asked_hz
        bridged = any(isinstance(channel, Bridge) for channel in self.channels)
        top_hz = _BRIDGE_TOP_HZ if bridged else _TIMEBASE_HZ
        divisor = math.floor(top_hz / self.asked_hz + 1e-9)
        if divisor < 1:
            raise RefusalError(Status.BAD_VALUE, f"the highest sample rate is {top_hz:g} S/s")
        return top_hz / (min(divisor, _BRIDGE_DIVISORS) if bridged else divisor)

    def add(self, kind: Kind, terminal: str, channel: Channel | None = None) -> None:
        if self.kind not in (None, kind) or self.kind == "counter":
            raise RefusalError(Status.MIXED_CHANNELS, f"{terminal} needs a task of its own")
        if terminal in self.terminals:
            raise RefusalError(Status.TERMINAL_REPEATED, f"{terminal} is in the task already")
        self.kind = kind
        self.terminals.append(terminal)
        if channel:
            self.channels.append(channel)

    def channel(self, terminal: str) -> Channel:
        for channel in self.channels:
            if channel.terminal == terminal:
                return channel
        raise RefusalError(Status.NO_SUCH_TERMINAL, f"{terminal} is not in the task")

    def bridges(self, terminal: str) -> list[Bridge]:
        """The named channel, or with no name all of them."""
        chosen = [self.channel(terminal)] if terminal else self.channels
        bridges = [channel for channel in chosen if isinstance(channel, Bridge)]
        if len(bridges) < len(chosen):
            raise RefusalError(Status.NOT_A_BRIDGE, "only a bridge can be calibrated")
        return bridges

    def empty(self) -> None:
        self._blocks.clear()
        self.position, self.waiting, self.overflowed = 0, 0, False

    def put(self, block: Block) -> None:
        self.waiting += block.shape[1]
        self._blocks.append(block)
        if self.waiting > self.buffer_samples:
            self.overflow()

    def overflow(self) -> None:
        self._blocks.clear()
        self.waiting, self.overflowed = self.buffer_samples, True

    def take(self, samples: int) -> Block:
        parts, missing = [np.empty((len(self.channels), 0))], samples
        while missing:
            block = self._blocks.popleft()
            if block.shape[1] > missing:
                self._blocks.appendleft(block[:, missing:])
            parts.append(block[:, :missing])
            missing -= parts[-1].shape[1]
        self.waiting -= samples
        self.position += samples
        return np.concatenate(parts, axis=1)
