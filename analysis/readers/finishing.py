"""What is done to the channels of every format: markers, repeated names and the user's options."""

import math
from collections import Counter
from collections.abc import Iterable
from dataclasses import replace

import numpy as np

from analysis.readers.options import ReadOptions
from analysis.readers.units import unit_factor
from analysis.records import Channel

# SCPI instruments send 9.9e37 when out of range, and catman writes minus a million.
_OVERFLOW_FROM = 9.8e37
_OVERFLOW_MILLION = -1e6


def finished(
    channels: Iterable[Channel], options: ReadOptions, notes: list[str]
) -> tuple[Channel, ...]:
    seen: Counter[tuple[str | None, str, str | None]] = Counter()
    result = []
    for channel in channels:
        seen[key := (channel.group, channel.name, channel.unit)] += 1
        if seen[key] > 1:
            channel = replace(channel, name=f"{channel.name} #{seen[key]}")
        result.append(_in_given_unit(_without_markers(channel, notes), options, notes))
    return tuple(result)


def at_given_rate(channel: Channel, rate_hz: float | None, notes: list[str]) -> Channel:
    if rate_hz is None:
        return channel
    if channel.has_time_base and not math.isclose((channel.dt_s or 0) * rate_hz, 1, rel_tol=0.01):
        notes.append(f"--rate {rate_hz:g} replaces the different time base of the file")
    return replace(channel, dt_s=1 / rate_hz, uneven_times_s=None)


def _without_markers(channel: Channel, notes: list[str]) -> Channel:
    values = channel.values
    if not len(values):
        return channel
    low, high = values.min(), values.max()
    if low > -_OVERFLOW_FROM and high < _OVERFLOW_FROM and low != _OVERFLOW_MILLION:
        return channel
    size = np.abs(values)
    overflow = size >= _OVERFLOW_FROM
    million = values == _OVERFLOW_MILLION
    others = size[~(million | overflow | np.isnan(values))]
    if len(others) and others.max() < 1e5:
        overflow |= million
    missing = overflow | np.isnan(values)
    if missing.any():
        notes.append(
            f"{channel.name!r}: {np.count_nonzero(missing)} of {len(values)} values are empty, "
            "overflow markers or not numbers and count as missing; the first is value "
            f"{np.argmax(missing) + 1}"
        )
    return replace(channel, values=np.where(overflow, np.nan, values))


def _in_given_unit(channel: Channel, options: ReadOptions, notes: list[str]) -> Channel:
    if options.scale is not None:
        scaled = channel.values * options.scale
        return replace(channel, values=scaled, unit=options.unit or channel.unit)
    if options.unit is None or channel.unit in (None, options.unit):
        return replace(channel, unit=options.unit or channel.unit)
    factor = unit_factor(channel.unit or "", options.unit)
    if factor is None:
        notes.append(
            f"{channel.name!r} stays in {channel.unit}, which does not convert to --unit "
            f"{options.unit}; give the factor with --scale"
        )
        return channel
    return replace(channel, values=channel.values * factor, unit=options.unit)
