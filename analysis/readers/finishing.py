"""What is done to the channels of every format: markers, repeated names and the user's options."""

import math
from collections import Counter
from collections.abc import Iterable
from dataclasses import replace

import numpy as np

from analysis.readers.options import ReadOptions
from analysis.readers.units import unit_factor
from analysis.records import Floats
from analysis.streams import Signal, chunks, mapped

# SCPI instruments send 9.9e37 when out of range, and catman writes minus a million.
_OVERFLOW_FROM = 9.8e37
_OVERFLOW_MILLION = -1e6


def finished(
    channels: Iterable[Signal], options: ReadOptions, notes: list[str]
) -> tuple[Signal, ...]:
    seen: Counter[tuple[str | None, str, str | None]] = Counter()
    result = []
    for channel in channels:
        seen[key := (channel.group, channel.name, channel.unit)] += 1
        if seen[key] > 1:
            channel = replace(channel, name=f"{channel.name} #{seen[key]}")
        result.append(_in_given_unit(_without_markers(channel, notes), options, notes))
    return tuple(result)


def at_given_rate(channel: Signal, rate_hz: float | None, notes: list[str]) -> Signal:
    if rate_hz is None:
        return channel
    if channel.has_time_base and not math.isclose((channel.dt_s or 0) * rate_hz, 1, rel_tol=0.01):
        notes.append(f"--rate {rate_hz:g} replaces the different time base of the file")
    return replace(channel, dt_s=1 / rate_hz, uneven_times_s=None)


def _without_markers(channel: Signal, notes: list[str]) -> Signal:
    values = channel.values
    ranges = ((part.min(), part.max()) for part in chunks(values))
    if all(-_OVERFLOW_FROM < a != _OVERFLOW_MILLION and b < _OVERFLOW_FROM for a, b in ranges):
        return channel
    others = (np.abs(part[part != _OVERFLOW_MILLION]) for part in chunks(values))
    largest = max(sizes[sizes < _OVERFLOW_FROM].max(initial=-1) for sizes in others)

    def cleared(part: Floats) -> Floats:
        overflow = np.abs(part) >= _OVERFLOW_FROM
        if 0 <= largest < 1e5:
            overflow |= part == _OVERFLOW_MILLION
        return np.where(overflow, np.nan, part)

    channel, count, first, seen = mapped(channel, cleared), 0, 0, 0
    for missing in map(np.isnan, chunks(channel.values)):
        first = first if count else seen + int(np.argmax(missing))
        count, seen = count + int(np.count_nonzero(missing)), seen + len(missing)
    if count:
        notes.append(
            f"{channel.name!r}: {count} of {len(values)} values are empty, overflow markers or "
            f"not numbers and count as missing; the first is value {first + 1}"
        )
    return channel


def _in_given_unit(channel: Signal, options: ReadOptions, notes: list[str]) -> Signal:
    if scale := options.scale:
        return mapped(replace(channel, unit=options.unit or channel.unit), lambda x: x * scale)
    if options.unit is None or channel.unit in (None, options.unit):
        return replace(channel, unit=options.unit or channel.unit)
    factor = unit_factor(channel.unit or "", options.unit)
    if factor is None:
        notes.append(
            f"{channel.name!r} stays in {channel.unit}, which does not convert to --unit "
            f"{options.unit}; give the factor with --scale"
        )
        return channel
    return mapped(replace(channel, unit=options.unit), lambda x: x * factor)
