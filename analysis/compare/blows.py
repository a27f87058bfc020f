"""Needle blows, delimited by the contact marker and measured on a force channel."""

from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from analysis.compare.channels import edges_s
from analysis.machine.train import Vector
from analysis.records import Channel
from analysis.signals import interpolated_peak


@dataclass(frozen=True, eq=False)
class Blows:
    """One entry for each blow that lies wholly inside the record. Peaks are magnitudes."""

    starts_s: Vector
    contacts_s: Vector
    peaks: Vector
    baseline: float


def measure_blows(force: Channel, marker: Channel) -> Blows:
    edges = edges_s(marker)
    contacts = [(a, b) for (a, high), (b, _) in pairwise(edges) if high]
    times_s, values = force.times_s(), force.values
    free = np.interp(times_s, marker.times_s(), marker.values) == 0
    free &= np.isfinite(values)
    baseline = float(np.median(values[free])) if free.any() else 0.0
    rows = []
    for start_s, end_s in _without_chatter(contacts):
        # The filter makes the force lag the marker a little.
        first, last = np.searchsorted(times_s, [start_s, end_s + 0.25 * (end_s - start_s)])
        pulse = np.abs(values[first : last + 1] - baseline)
        if first > 0 and last < len(values) and np.isfinite(pulse).all():
            rows.append(
                (start_s, end_s - start_s, interpolated_peak(pulse, int(pulse.argmax()))[1])
            )
    starts_s, contacts_s, peaks = np.array(rows).reshape(-1, 3).T
    return Blows(starts_s, contacts_s, peaks, baseline)


def _without_chatter(contacts: list[tuple[float, float]]) -> list[tuple[float, float]]:
    """Join contacts that a brief dropout splits, and drop stray blips of the marker."""
    if not contacts:
        return []
    lengths_s = np.sort([end_s - start_s for start_s, end_s in contacts])
    # The length at which half of all contact time is spent; many short blips cannot move it.
    typical_s = lengths_s[np.searchsorted(lengths_s.cumsum(), lengths_s.sum() / 2)]
    joined = [contacts[0]]
    for start_s, end_s in contacts[1:]:
        if start_s - joined[-1][1] < 0.1 * typical_s:
            joined[-1] = (joined[-1][0], end_s)
        else:
            joined.append((start_s, end_s))
    return [(start_s, end_s) for start_s, end_s in joined if end_s - start_s > 0.2 * typical_s]
