"""Needle blows, delimited by the contact marker and measured on a force channel."""

from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from analysis.compare.channels import edges_s
from analysis.machine.train import Vector
from analysis.records import Channel
from analysis.signals import find_impacts


@dataclass(frozen=True, eq=False)
class Blows:
    """One entry for each blow that lies wholly inside the record. Peaks are magnitudes."""

    starts_s: Vector
    contacts_s: Vector
    peaks: Vector
    baselines: Vector


def measure_blows(force: Channel, marker: Channel) -> Blows:
    """A blow that the force does not show clearly, as through a slow sensor, counts with its
    largest sample."""
    contacts = [(a, b) for (a, high), (b, _) in pairwise(edges_s(marker)) if high]
    times_s, impacts = force.times_s(), find_impacts(force)
    crests_s = np.array([event.time_s for event in impacts.events])
    rows, rest = [], _level_between(force, marker)
    for start_s, end_s in _without_chatter(contacts):
        # The filter makes the force lag the marker a little.
        span_s = [start_s, end_s + 0.25 * (end_s - start_s)]
        first, last = np.searchsorted(times_s, span_s)
        pulse = force.values[first : last + 1]
        if first == 0 or last >= len(times_s) or not np.isfinite(pulse).all():
            continue
        found = impacts.events[slice(*np.searchsorted(crests_s, span_s))]
        sampled = (float(np.abs(pulse - impacts.baseline).max()), impacts.baseline)
        peak, baseline = max(((abs(e.peak), e.baseline) for e in found), default=sampled)
        if rest is not None:
            peak, baseline = float(np.abs(pulse - rest).max()), rest
        rows.append((start_s, end_s - start_s, peak, baseline))
    return Blows(*np.array(rows).reshape(-1, 4).T)


def _level_between(force: Channel, marker: Channel) -> float | None:
    """Where blows fill much of the record, only the marker can tell its baseline."""
    free = np.interp(force.times_s(), marker.times_s(), marker.values) < 0.5
    return float(np.nanmedian(force.values[free])) if 0 < free.mean() < 0.5 else None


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
