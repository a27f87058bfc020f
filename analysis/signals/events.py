"""Measured blows, kept as a table because an hour of knitting has millions."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, fields
from math import inf
from typing import overload

import numpy as np

from analysis.records import Floats


@dataclass(frozen=True)
class Impact:
    """One blow, measured on its highest pulse. `peak` is signed and above its own `baseline`.

    Its ringing stays above the threshold until `settled_s`. It is not `complete` if it runs
    into a gap or an end of the record.
    """

    time_s: float
    start_s: float
    end_s: float
    peak: float
    duration_s: float
    rise_s: float
    impulse: float
    settled_s: float
    baseline: float
    complete: bool = True


FIELDS = tuple(field.name for field in fields(Impact))


class Events(Sequence[Impact]):
    """Reads as a tuple of `Impact`, and gives a field of them all at once as a `column`."""

    def __init__(self, table: Floats | None = None) -> None:
        self._table = np.empty((0, len(FIELDS))) if table is None else table
        self._table.flags.writeable = False

    def column(self, field: str) -> Floats:
        return self._table[:, FIELDS.index(field)]

    def strongest(self, most: int, from_s: float = -inf, to_s: float = inf) -> list[int]:
        """The positions, ascending, of at most so many of the blows in that time."""
        times_s = self.column("time_s")
        inside = np.flatnonzero((times_s >= from_s) & (times_s <= to_s))
        order = np.argsort(-np.abs(self.column("peak")[inside]), kind="stable")
        return sorted(inside[order[:most]].tolist())

    def __len__(self) -> int:
        return len(self._table)

    @overload
    def __getitem__(self, which: int) -> Impact: ...
    @overload
    def __getitem__(self, which: slice) -> "Events": ...
    def __getitem__(self, which: int | slice) -> "Impact | Events":
        if isinstance(which, slice):
            return Events(self._table[which])
        row = self._table[which].tolist()
        row[-1] = bool(row[-1])
        return Impact(*row)

    def __iter__(self) -> Iterator[Impact]:
        return (self[at] for at in range(len(self)))

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, Sequence) or len(self) != len(other):
            return False
        return all(own == given for own, given in zip(self, other, strict=True))

    def __repr__(self) -> str:
        return f"Events({', '.join(map(repr, self[:3]))}{', ...' * (len(self) > 3)})"
