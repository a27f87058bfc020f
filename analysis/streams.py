"""Channels whose samples are fetched a chunk at a time, and so need not fit in memory."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import Any, cast

import numpy as np
from numpy.typing import ArrayLike

from analysis.errors import InputError
from analysis.records import Channel, Floats

CHUNK = 2**17  # samples handled at once; no result depends on it
LONG = 2**20  # a record of more samples is never held whole without need
MAX_VALUES = 1_000_000_000  # in memory at once


@dataclass(frozen=True, eq=False)
class LazyValues:
    """`count` samples, of which `read(start, stop)` gives any stretch, as often as it is asked."""

    count: int
    read: Callable[[int, int], ArrayLike]

    def __len__(self) -> int:
        return self.count

    def __getitem__(self, part: slice) -> Floats:
        start, stop, step = part.indices(self.count)
        if step < 0:
            raise InputError("the samples of a stream cannot be read backwards")
        if stop <= start:
            return np.empty(0)
        values = np.asarray(self.read(start, stop), dtype=np.float64)
        if values.shape != (stop - start,):
            raise InputError(f"{values.size} samples came for the stretch from {start} to {stop}")
        return values[::step]

    def part(self, first: int, end: int) -> "LazyValues":
        return LazyValues(end - first, lambda start, stop: self[first + start : first + stop])


@dataclass(frozen=True, eq=False)
class Stream:
    """A `Channel` in all but that its `values` only give their length and slices."""

    name: str
    values: LazyValues
    unit: str | None = None
    group: str | None = None
    dt_s: float | None = None
    start_s: float = 0.0
    uneven_times_s: Floats | None = None

    @property
    def has_time_base(self) -> bool:
        return self.dt_s is not None or self.uneven_times_s is not None


Values = Floats | LazyValues
Signal = Channel | Stream


@dataclass(frozen=True, eq=False)
class StreamedRecording:
    """A `Recording` some of whose channels may be streams."""

    source: str
    channels: tuple[Signal, ...]
    warnings: tuple[str, ...] = ()


def with_values(signal: Signal, values: Values) -> Signal:
    fields: dict[str, Any] = vars(signal) | {"values": values}
    return Stream(**fields) if isinstance(values, LazyValues) else Channel(**fields)


def derived(values: Values, read: Callable[[int, int], Floats]) -> Values:
    """As many new samples: at once beside an array, and on demand beside lazy values."""
    return LazyValues(len(values), read) if isinstance(values, LazyValues) else read(0, len(values))


def mapped(signal: Signal, change: Callable[[Floats], Floats]) -> Signal:
    """`change` must treat each sample on its own."""
    values = signal.values
    return with_values(signal, derived(values, lambda start, stop: change(values[start:stop])))


def loaded(signal: Signal) -> Channel:
    """The signal with all its samples in memory."""
    if isinstance(signal, Channel):
        return signal
    count = len(signal.values)
    try:
        if count > MAX_VALUES:
            raise MemoryError
        values = np.empty(count)
    except MemoryError:
        raise InputError(
            f"this needs all {count:,} samples of channel {signal.name!r} in memory, and they do "
            "not fit; take a part with --from and --to"
        ) from None
    for start, stop in spans(count):
        values[start:stop] = signal.values[start:stop]
    return cast(Channel, with_values(signal, values))


def is_long(values: Values) -> bool:
    return len(values) > LONG


def spans(stop: int, start: int = 0, multiple: int = 1) -> Iterator[tuple[int, int]]:
    """The bounds of successive chunks, each but the last a whole `multiple` long."""
    size = max(CHUNK // multiple, 1) * multiple
    return ((at, min(at + size, stop)) for at in range(start, stop, size))


def chunks(values: Values) -> Iterator[Floats]:
    return (values[start:stop] for start, stop in spans(len(values)))
