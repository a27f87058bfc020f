"""Channels as columns, in blocks that share a time base."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass

import numpy as np

from analysis.records import Channel, Floats


@dataclass(frozen=True, eq=False)
class Column:
    title: str
    values: Floats


def blocks_of(channels: Sequence[Channel]) -> list[list[Channel]]:
    """Channels of one group and time base together. Those with none come first, for a column
    that stands after a time column would seem to belong to it."""
    blocks: list[list[Channel]] = []
    for channel in sorted(channels, key=lambda each: each.has_time_base):
        block = next((each for each in blocks if _sampled_together(each[0], channel)), None)
        if block is None:
            blocks.append([channel])
        else:
            block.append(channel)
    return blocks


def _sampled_together(one: Channel, other: Channel) -> bool:
    def base(channel: Channel) -> tuple[object, ...]:
        even = channel.uneven_times_s is None
        return channel.group, channel.dt_s, channel.start_s, len(channel.values), even

    if base(one) != base(other):
        return False
    return one.uneven_times_s is None or np.array_equal(one.times_s(), other.times_s())


def column_blocks(channels: Sequence[Channel]) -> list[list[Column]]:
    """Where there are several groups, each title begins with its own."""
    grouped = len({channel.group for channel in channels}) > 1
    blocks = []
    for block in blocks_of(channels):
        columns = [Column("time [s]", times_of(block[0]))] if block[0].has_time_base else []
        for channel in block:
            name = f"{channel.group}/{channel.name}" if grouped and channel.group else channel.name
            # Empty brackets, lest the end of a name be read as its unit.
            bare = channel.unit is None and not name.endswith((")", "]"))
            title = name if bare else f"{name} [{channel.unit or '-'}]"
            columns.append(Column(title, channel.values))
        blocks.append(columns)
    return blocks


def times_of(channel: Channel) -> Floats:
    """Even times lose the dust of their arithmetic, from the twelfth digit of the interval on."""
    if channel.dt_s is None:
        return channel.times_s()
    return np.round(channel.times_s(), 11 - math.floor(math.log10(channel.dt_s))) + 0.0


def digits(values: Floats) -> list[str]:
    """The shortest text that reads back as the same double."""
    return [repr(value).removesuffix(".0") for value in values.astype(np.float64).tolist()]


def distinct(names: Iterable[str], joint: str = " ") -> list[str]:
    """With a number after each name that an earlier one has taken."""
    taken: dict[str, str] = {}
    for name in names:
        free, number = name, 1
        while free.casefold() in taken:
            number += 1
            free = f"{name}{joint}{number}"
        taken[free.casefold()] = free
    return list(taken.values())
