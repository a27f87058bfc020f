"""What is open at the desk, and its loading. There is no Qt here, so tasks may call all of it."""

from collections import Counter
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from functools import partial
from pathlib import Path

import numpy as np

from analysis.envelopes import Envelope
from analysis.errors import InputError
from analysis.readers import ReadOptions
from analysis.records import Channel, Floats
from analysis.runs import Run
from analysis.runs.manifest import MANIFEST_FILE

Progress = Callable[[str, float | None], None]
# Name, unit, and a count that tells namesakes within one record apart.
LaneKey = tuple[str, str | None, int]


@dataclass(eq=False)
class Record:
    """A run, or one group of a file's channels. `predictions` is None until it was asked for."""

    title: str
    run: Run | None
    traces: list["Trace"] = field(default_factory=list)
    predictions: list["Trace"] | None = None
    shift_s: float = 0.0
    colour: str = ""

    @property
    def simulated(self) -> bool:
        return bool(self.run and self.run.manifest.simulated)


@dataclass(frozen=True, eq=False)
class Trace:
    """Its methods take and give times on the shared axis, that is, after the record's shift."""

    record: Record
    key: LaneKey
    envelope: Envelope
    predicted: bool = False

    @property
    def channel(self) -> Channel:
        return self.envelope.channel

    @property
    def title(self) -> str:
        return "predicted: " * self.predicted + self.record.title

    @property
    def is_line(self) -> bool:
        """A digital input of a run."""
        return self.record.run is not None and self.channel.unit is None

    @property
    def span_s(self) -> tuple[float, float]:
        first_s, last_s = self.envelope.span_s
        return first_s + self.record.shift_s, last_s + self.record.shift_s

    def curve(self, start_s: float, end_s: float, columns: int) -> tuple[Floats, Floats]:
        shift_s = self.record.shift_s
        times_s, values = self.envelope.curve(start_s - shift_s, end_s - shift_s, columns)
        return times_s + shift_s, values

    def value_at(self, time_s: float) -> float | None:
        """The nearest sample. A prediction's points may be far apart, so it is read between."""
        time_s -= self.record.shift_s
        nearest = self.envelope.nearest(time_s)
        if self.predicted and nearest is not None:
            return float(np.interp(time_s, self.channel.times_s(), self.channel.values))
        return nearest

    def between(self, start_s: float, end_s: float) -> Channel:
        """The samples keep their recorded times."""
        return self.envelope.between(start_s - self.record.shift_s, end_s - self.record.shift_s)


@dataclass(frozen=True, eq=False)
class Lane:
    """The traces of one plot, each with its colour."""

    key: LaneKey
    traces: dict[Trace, str]

    @property
    def title(self) -> str:
        return lane_title(self.key)

    @property
    def measured(self) -> list[Trace]:
        return [trace for trace in self.traces if not trace.predicted]

    @property
    def is_line(self) -> bool:
        return all(trace.is_line for trace in self.traces)


@dataclass(frozen=True, eq=False)
class Source:
    """A file, run or study. If it is not `timed`, its axis counts samples."""

    path: Path
    options: ReadOptions
    title: str
    records: list[Record]
    warnings: list[str]
    timed: bool


def lane_title(key: LaneKey) -> str:
    name, unit, namesakes = key
    return name + (f" ({namesakes + 1})" if namesakes else "") + (f", {unit}" if unit else "")


def load_source(path: Path, options: ReadOptions, progress: Progress) -> Source:
    from analysis.offline.opening import joined, open_recording, open_runs

    path = path.parent if path.name == MANIFEST_FILE else path
    path = path.resolve()
    groups: dict[Record, Sequence[Channel]] = {}
    if path.is_dir():
        runs = open_runs(path, options)
        recording, title = joined(runs), runs[0].manifest.title
        for run in runs:
            folder = run.folder
            name = folder.name if runs[1:] else f"{folder.parent.name}/{folder.name}"
            groups[Record(name, run)] = run.recording.channels
        title += f": {len(runs)} runs" if runs[1:] else f": {runs[0].manifest.case}"
    else:
        recording, title = open_recording(path, options), path.name
        names = dict.fromkeys(channel.group for channel in recording.channels)
        for group in names:
            record = Record(group if group and len(names) > 1 else title, None, predictions=[])
            groups[record] = [channel for channel in recording.channels if channel.group == group]

    filled = [channel for channel in recording.channels if len(channel.values)]
    if not filled:
        raise InputError("; ".join([f"{path}: it holds no samples", *recording.warnings]))
    timed = any(channel.has_time_base for channel in filled)
    drawn = {channel for channel in filled if channel.has_time_base == timed}
    warnings = list(recording.warnings)
    if left := [channel.name for channel in recording.channels if channel not in drawn]:
        warnings.append(f"not drawn, for want of samples or a time base: {', '.join(left)}")

    def report(done: int, share: float) -> None:
        progress(f"Preparing {path.name}", (done + share) / len(drawn))

    done = 0
    for record, channels in groups.items():
        seen: Counter[tuple[str, str | None]] = Counter()
        for channel in filter(drawn.__contains__, channels):
            key = channel.name, channel.unit
            envelope = Envelope(channel, partial(report, done))
            record.traces.append(Trace(record, (*key, seen[key]), envelope))
            seen[key] += 1
            done += 1
    return Source(path, options, title, [r for r in groups if r.traces], warnings, timed)


def predict(records: Sequence[Record], progress: Progress) -> dict[Record, list[Trace] | str]:
    """Each run's predicted traces, or why there are none."""
    from analysis.compare.overlay import predicted_channels
    from simulator import replay

    found: dict[Record, list[Trace] | str] = {}
    for record in records:
        progress(f"Predicting {record.title}", None)
        try:
            channels = predicted_channels(record.run, replay) if record.run else []
        except InputError as error:
            found[record] = f"{record.title}: no prediction: {error}"
        else:
            found[record] = [
                Trace(record, (c.name, c.unit, 0), Envelope(c), True) for c in channels
            ]
    return found


def distinguish(overlay: Source, base: Source) -> None:
    """Renames the overlay's records where the base has one of the same title."""
    taken = {record.title for record in base.records}
    for record in overlay.records:
        if record.title in taken:
            record.title += " (overlay)"
