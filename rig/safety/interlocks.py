"""The conditions that trip a stand, checked on every block."""

import math
from collections.abc import Mapping, Sequence

import numpy as np

from analysis.calibration.record import Calibration
from analysis.machine.channels import GAUGES
from drivers.interfaces import Block
from rig.files.wiring import Limits, StandChannel
from rig.safety.states import TripError

# The level at which each contact is safe, and what the other level means.
CONTACTS = {
    "guard_closed": (True, "the guard is open"),
    "emergency_stop_clear": (True, "the emergency stop is pressed"),
}
# A live gauge is never so quiet that this many samples in a row are equal.
FEWEST_FROZEN = 200
# Contacts and commands to two devices cannot switch at quite the same instant.
_OVERLAP_S = 0.15


def unsafe_contacts(levels: Mapping[str, bool], *, watch_yarn: bool) -> list[str]:
    contacts = CONTACTS | ({"yarn_break": (False, "the yarn is broken")} if watch_yarn else {})
    return [meaning for name, (safe, meaning) in contacts.items() if levels.get(name, safe) != safe]


def indicated_band(level: float, calibration: Calibration | None) -> tuple[float, float]:
    """What a channel indicates while its load is within `level` of zero."""
    low, high = sorted(calibration.reading_of([-level, level])) if calibration else (-level, level)
    return float(low), float(high)


class Interlocks:
    """`opposed` has the groups of outputs that, all on, set a motor against a brake."""

    def __init__(
        self,
        channels: Sequence[StandChannel],
        limits: Limits,
        rate_hz: float,
        opposed: Sequence[Sequence[str]],
        calibrations: Mapping[str, Calibration],
    ) -> None:
        self._channels, self._limits, self._rate_hz = channels, limits, rate_hz
        self._calibrations = calibrations
        self._quiet = [self._quiet_band(channel) for channel in channels]
        rows = {channel.output: row for row, channel in enumerate(channels)}
        self._opposed_rows = [[rows[x] for x in group] for group in opposed if {*group} <= {*rows}]
        self._opposed_samples = 0
        self._last = [np.nan] * len(channels)
        self._frozen_samples, self._missing_samples = [0] * len(channels), [0] * len(channels)

    def check(self, block: Block) -> None:
        samples, stale_samples = block.shape[1], self._limits.stale_s * self._rate_hz
        low, high = np.fmin.reduce(block, axis=1).tolist(), np.fmax.reduce(block, axis=1).tolist()
        for row, (floor, ceiling) in enumerate(self._quiet):
            if low[row] <= floor or high[row] >= ceiling:
                self._check_level(self._channels[row], low[row], high[row])

        if samples > stale_samples:
            raise TripError(f"stale data: no limit was checked for {samples / self._rate_hz:.2f} s")
        frozen, missing = self._frozen_samples, self._missing_samples
        for row, channel in enumerate(self._channels):
            frozen[row] = frozen[row] + samples if low[row] == high[row] == self._last[row] else 0
            missing[row] = missing[row] + samples if math.isnan(high[row]) else 0
            if missing[row] > stale_samples:
                raise TripError(f"stale data: {channel.name} gives no valid samples")
            if (
                frozen[row] > stale_samples
                and frozen[row] > FEWEST_FROZEN
                and channel.measures in GAUGES
            ):
                raise TripError(f"stale data: {channel.name} is frozen; its gauge may be dead")
        self._last = block[:, -1].tolist()

        opposed = any(all(low[row] > 0.5 for row in rows) for rows in self._opposed_rows)
        self._opposed_samples = (self._opposed_samples + samples) * opposed
        if self._opposed_samples > _OVERLAP_S * self._rate_hz:
            raise TripError("the brake is on against the running motor; a contact may be stuck")

    def _quiet_band(self, channel: StandChannel) -> tuple[float, float]:
        """Strictly inside it, no level of the channel trips the stand."""
        if channel.unit is None:
            return (0.5 if channel.measures in CONTACTS else -np.inf), np.inf
        levels = [channel.limit, self._limits.speed_rad_s if channel.measures == "speed" else None]
        bands = [indicated_band(x, self._calibrations.get(channel.name)) for x in levels if x]
        lows, highs = zip((-channel.clip_level, channel.clip_level), *bands, strict=True)
        return max(lows), min(highs)

    def _check_level(self, channel: StandChannel, lowest: float, highest: float) -> None:
        if channel.measures in CONTACTS and lowest < 0.5:
            raise TripError(CONTACTS[channel.measures][1])
        size = max(-lowest, highest)
        reading = f"{channel.name} reads {size:.4g} {channel.unit}"
        if channel.unit and size >= channel.clip_level:
            raise TripError(f"{reading}, its full scale: an overload or a broken gauge")
        if calibration := self._calibrations.get(channel.name):
            size = float(np.abs(calibration.load_of([lowest, highest])).max())
            reading = f"{channel.name} reads {size:.4g} {channel.unit}"
        if channel.measures == "speed" and size > self._limits.speed_rad_s:
            raise TripError(f"overspeed: {reading}, above {self._limits.speed_rad_s:g}")
        if channel.limit and size > channel.limit:
            raise TripError(f"overload: {reading}, above its limit of {channel.limit:g}")
