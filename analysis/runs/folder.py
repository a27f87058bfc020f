"""Opening a stored run, whole or damaged."""

import json
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

import numpy as np

from analysis.errors import InputError
from analysis.machine import ChannelSpec
from analysis.records import Channel, Recording
from analysis.runs.corrections import Correction, correction_of
from analysis.runs.manifest import EVENTS_FILE, MANIFEST_FILE, Manifest, read_manifest
from analysis.runs.samples import read_samples
from analysis.runs.typed import read_typed
from analysis.streams import spans


@dataclass(frozen=True)
class Window:
    """A stretch that the procedure marked for measuring, and the speed that was asked for."""

    name: str
    start_s: float
    end_s: float
    speed_rad_s: float
    facts: dict[str, Any] = field(default_factory=dict, compare=False)


@dataclass(frozen=True, eq=False)
class Run:
    """Times count from the first sample. Each channel's delay is already taken out, and its zero
    and calibration are applied. `typed` has the readings that the operator typed in."""

    folder: Path
    manifest: Manifest
    recording: Recording
    events: tuple[dict[str, Any], ...]
    corrections: dict[str, Correction] = field(default_factory=dict)
    typed: dict[str, float] = field(default_factory=dict)

    def windows(self, name: str) -> list[Window]:
        """Those that were recorded to their end."""
        rate_hz = self.manifest.rate_hz
        samples = max((len(channel.values) for channel in self.recording.channels), default=0)
        return [
            Window(name, e["first_sample"] / rate_hz, e["sample"] / rate_hz, e["speed_rad_s"], e)
            for e in self.events
            if e["event"] == "window" and e["name"] == name and e["sample"] <= samples
        ]

    def correction(self, name: str) -> Correction:
        return self.corrections.get(name, Correction())

    def specs(self, measures: str) -> list[ChannelSpec]:
        return [spec for spec in self.manifest.channels if spec.measures == measures]

    def channel(self, name: str, window: Window | None = None) -> Channel:
        channel = next((found for found in self.recording.channels if found.name == name), None)
        if channel is None:
            raise InputError(f"{self.folder}: the run has no channel {name!r}")
        if window is None:
            return channel
        rate_hz = self.manifest.rate_hz
        first, end = (
            round((t - channel.start_s) * rate_hz) for t in (window.start_s, window.end_s)
        )
        values = channel.values[first:end].astype(np.float64)
        return replace(channel, values=values, start_s=channel.start_s + first / rate_hz)


def run_folders(path: Path) -> list[Path]:
    """`path` itself if it is a run, or else the runs directly inside it."""
    if (path / MANIFEST_FILE).is_file():
        return [path]
    found = (manifest.parent for manifest in path.glob(f"*/{MANIFEST_FILE}"))
    return sorted(found, key=lambda run: (len(run.name.partition("-")[0]), run))


def load_run(folder: str | Path) -> Run:
    folder = Path(folder)
    manifest = read_manifest(folder)
    warnings = []
    if manifest.outcome == "incomplete":
        warnings.append("the run is incomplete: it is still going on, or its controller died")
    elif manifest.outcome != "completed":
        warnings.append(f"the run ended early ({manifest.outcome}): {manifest.cause}")
    samples = read_samples(folder, manifest, warnings)
    events, corrections, channels = _read_events(folder / EVENTS_FILE, warnings), {}, []
    for spec, row in zip(manifest.channels, samples, strict=True):
        correction = corrections[spec.name] = correction_of(spec, manifest, row, events)
        for start, stop in spans(len(row)):
            row[start:stop] = correction.load_of(row[start:stop])
        dt_s = 1 / manifest.rate_hz
        channels.append(Channel(spec.name, row, spec.unit, manifest.case, dt_s, -spec.delay_s))
    if cuts := [event["omitted"] for event in events if event["event"] == "cut"]:
        warnings.append(
            f"{sum(cuts) / manifest.rate_hz:.4g} s between the captures were not stored, and the "
            "time axis leaves them out"
        )
    recording = Recording(str(folder), tuple(channels), tuple(warnings))
    return Run(folder, manifest, recording, events, corrections, read_typed(folder))


def _read_events(path: Path, warnings: list[str]) -> tuple[dict[str, Any], ...]:
    if not path.is_file():
        warnings.append(f"{path.name} is missing")
        return ()
    events = []
    for number, line in enumerate(path.read_bytes().splitlines(), start=1):
        try:
            event = json.loads(line)
        except ValueError:
            event = None
        if isinstance(event, dict) and "event" in event:
            events.append(event)
        else:
            warnings.append(f"line {number} of {path.name} is damaged")
    return tuple(events)
