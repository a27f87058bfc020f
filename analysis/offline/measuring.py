"""What a user may ask of a survey, and a recording's channels made ready for it."""

import math
from collections.abc import Collection, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path

from analysis.errors import InputError
from analysis.offline.opening import select
from analysis.records import Flag, Recording
from analysis.signals import Conditioning, condition, time_base_from_marker
from analysis.signals.flags import blocking_flags
from analysis.streams import Signal, StreamedRecording, loaded


@dataclass(frozen=True)
class Measuring:
    """By default the samples are measured as they are. Messages name fields by their flags.

    `time_marker` names a channel with `marker_hz` marks a second, and `index` one that rises once
    a revolution. `damage_versus` is the recording that fatigue damage is relative to.
    """

    conditioning: Conditioning = field(default_factory=Conditioning)
    threshold: float | None = None
    time_marker: str | None = None
    marker_hz: float | None = None
    index: str | None = None
    needles: int | None = None
    rainflow: bool = False
    damage_versus: str | Path | None = None
    woehler_exponent: float | None = None
    damage_per_second: bool = False

    def __post_init__(self) -> None:
        if self.threshold is not None and not 0 < self.threshold < math.inf:
            raise InputError(
                f"--threshold is a distance from the baseline, above 0, not {self.threshold:g}"
            )
        for flag, given, needed, partner in (
            ("--marker-hz", self.marker_hz, "--time-marker", self.time_marker),
            ("--needles", self.needles, "--index", self.index),
            ("--damage-versus", self.damage_versus, "--exponent", self.woehler_exponent),
            ("--exponent", self.woehler_exponent, "--damage-versus", self.damage_versus),
            ("--per-second", self.damage_per_second or None, "--damage-versus", self.damage_versus),
        ):
            if given is not None and partner is None:
                raise InputError(f"{flag} needs {needed}")


@dataclass(frozen=True, eq=False)
class Prepared:
    """`recorded_flags` are blocking flags of the raw samples, which a filter would hide."""

    channel: Signal
    steps: tuple[str, ...]
    recorded_flags: tuple[Flag, ...] = ()
    index: Signal | None = None


def prepare(
    recording: Recording | StreamedRecording,
    names: Sequence[str],
    measuring: Measuring,
    lines: Collection[str] = (),
) -> list[Prepared]:
    """The named channels, or all but the marker and index. `lines` are never filtered."""
    markers, indices = (
        select(recording, [name]).channels if name else ()
        for name in (measuring.time_marker, measuring.index)
    )
    chosen = select(recording, names).channels
    if not names:
        chosen = tuple(channel for channel in chosen if channel not in markers + indices)
    if not chosen:
        raise InputError(f"{recording.source}: it has no channel besides the marker or index")
    wanted = measuring.conditioning
    window = Conditioning(wanted.start_s, wanted.end_s)

    def cut(channel: Signal) -> tuple[Signal, tuple[str, ...]]:
        steps: tuple[str, ...] = ()
        if markers:
            channel, steps = _retimed(channel, _beside(channel, markers), measuring.marker_hz)
        channel, notes = condition(channel, window)
        return channel, steps + notes

    prepared = []
    for recorded in chosen:
        if not len(recorded.values):
            prepared.append(Prepared(recorded, ()))
            continue
        raw, steps = cut(recorded)
        channel, notes = raw, tuple[str, ...]()
        if recorded.name not in lines:
            channel, notes = condition(raw, replace(wanted, start_s=None, end_s=None))
        flags = blocking_flags(raw) if notes else ()
        index = cut(_beside(recorded, indices))[0] if indices else None
        prepared.append(Prepared(channel, steps + notes, flags, index))
    return prepared


def _beside(channel: Signal, candidates: Sequence[Signal]) -> Signal:
    """In a file of segments, each has its own marker."""
    own = [other for other in candidates if other.group == channel.group] or candidates
    if len(own) > 1:
        raise InputError(f"{len(own)} channels are named {own[0].name!r}; choose one as GROUP/NAME")
    return own[0]


def _retimed(
    channel: Signal, marker: Signal, marker_hz: float | None
) -> tuple[Signal, tuple[str, ...]]:
    marker_hz = 50.0 if marker_hz is None else marker_hz
    base = time_base_from_marker(loaded(marker), marker_hz)
    rate = f"{1 / base.dt_s:.6g} S/s" if base.dt_s else "the record ran unevenly"
    step = f"Time comes from {base.marks} marks of {marker_hz:g} Hz on {marker.name!r}: {rate}."
    return base.applied_to(loaded(channel)), (step,)
