"""What the rig needs of any clock, DAQ, motor drive, and clutch or brake output."""

import time
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Protocol, runtime_checkable

import numpy as np
from numpy.typing import NDArray

Block = NDArray[np.float64]
"""Samples in SI units, shaped (channels, samples). Digital inputs read 0 or 1."""


class DeviceError(Exception):
    """A device failed or refused. The message names the device and the cause."""


class Clock(Protocol):
    def now_s(self) -> float: ...

    def sleep(self, duration_s: float) -> None: ...


class WallClock:
    def now_s(self) -> float:
        return time.perf_counter()

    def sleep(self, duration_s: float) -> None:
        time.sleep(max(0.0, duration_s))


class Daq(Protocol):
    """Analog and digital inputs, sampled together."""

    def start(self, channels: Sequence[str], rate_hz: float) -> float:
        """Begin sampling the named channels, and return the rate that the device really uses."""

    def delay_s(self, channel: str) -> float:
        """How late the converter's own filter makes a started channel, at the rate in use."""

    def backlog(self) -> int:
        """How many samples wait to be read."""

    def read(self, samples: int) -> Block:
        """Wait for the next `samples`. Lost data is a DeviceError, never a silent gap."""

    def close(self) -> None:
        """Stop sampling. Never raises, and `start` may follow."""


@runtime_checkable
class Nullable(Protocol):
    """A DAQ that can take the present reading of unloaded bridges as their zero."""

    def null_offsets(self, channels: Sequence[str]) -> None:
        """Called before `start`, and holds for it. Channels that are no bridges are left alone."""


@runtime_checkable
class Shuntable(Protocol):
    """A DAQ that can set a bridge's gain from a shunt resistor."""

    def shunt_calibrate(self, channels: Sequence[str]) -> object:
        """Called before `start`, and holds for it."""


@dataclass(frozen=True)
class MotorStatus:
    running: bool
    frequency_hz: float
    fault: str | None


class Motor(Protocol):
    def problems(self) -> list[str]:
        """Everything that forbids a run, found without moving anything."""

    def set_frequency(self, frequency_hz: float) -> None: ...

    def start(self) -> None: ...

    def stop(self) -> None: ...

    def status(self) -> MotorStatus:
        """Also keeps the drive's loss time-out from expiring."""


class Outputs(Protocol):
    """Named outputs of one device, such as clutch and brake. Levels run from 0 (off) to 1."""

    @property
    def names(self) -> tuple[str, ...]: ...

    def problems(self) -> list[str]:
        """Everything that forbids a run, found without switching anything."""

    def write(self, levels: Mapping[str, float]) -> None:
        """Set some of the outputs, at one instant where the device can."""

    def read(self) -> dict[str, float]:
        """The levels as the device reports them."""


class Inputs(Protocol):
    """Named contacts of one device, polled and not sampled."""

    def read(self) -> dict[str, bool]: ...


class DeadMan(Protocol):
    """Keeps the clutch's supply on only while it is refreshed, with no help from this process."""

    @property
    def hold_s(self) -> float:
        """How long one refresh lasts."""

    def problems(self) -> list[str]:
        """Everything that forbids a run, found without switching anything."""

    def arm(self) -> None:
        """Called before acquisition starts. The hold counts from the first refresh."""

    def refresh(self) -> None: ...

    def release(self) -> None:
        """Called once the outputs have read back as safe. It may take up to `hold_s` to drop."""


@runtime_checkable
class Clearable(Protocol):
    """A dead-man device that stays tripped until the operator clears it."""

    def clear(self) -> None: ...
