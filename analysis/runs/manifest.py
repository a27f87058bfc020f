"""Everything that a run was made with, and how it ended."""

import json
import os
from pathlib import Path
from typing import Any, Literal, Self

from pydantic import Field, model_validator

from analysis.calibration.record import Calibration
from analysis.errors import InputError
from analysis.machine import ChannelSpec, Machine
from analysis.readers.encoding import read_text
from analysis.runs.campaign import Campaign, Trial, TypedReading
from analysis.userfiles import Name, Positive, Section, validate

FORMAT_VERSION = 1
MANIFEST_FILE = "manifest.json"
EVENTS_FILE = "events.jsonl"

Outcome = Literal["completed", "fault", "interrupted", "incomplete"]


class Limit(Section):
    """An acceptance limit. The quantity's name carries the unit of `min` and `max`."""

    quantity: Name
    of: Name | None = None
    case: Name | None = None
    min: float | None = None
    max: float | None = None

    @model_validator(mode="after")
    def _check_bounds(self) -> Self:
        if self.min is None and self.max is None:
            raise ValueError("a limit needs min, max or both")
        if self.min is not None and self.max is not None and self.min > self.max:
            raise ValueError("min is above max")
        return self


class Manifest(Section):
    """Written as "incomplete" before anything moves, and replaced once when the run ends."""

    format_version: int = FORMAT_VERSION
    software_version: str
    started_utc: str
    title: str
    experiment: str
    case: str
    seed: int
    simulated: bool
    rate_hz: Positive
    settings: dict[str, Any]
    limits: list[Limit]
    channels: list[ChannelSpec]
    machine: Machine
    stand: dict[str, Any]
    plan: dict[str, Any]
    outcome: Outcome = "incomplete"
    cause: str | None = None
    stop_verified: bool = False
    samples: int | None = None
    calibrations: list[Calibration] = Field(default_factory=list)
    typed: list[TypedReading] = Field(default_factory=list)
    trial: Trial | None = None
    campaign: Campaign | None = None

    @property
    def identity(self) -> str:
        """Tells this run from any other, wherever its folder is moved."""
        return f"{self.started_utc} {self.title}: {self.case} (seed {self.seed})"


def write_manifest(folder: Path, manifest: Manifest) -> None:
    replace_text(folder / MANIFEST_FILE, manifest.model_dump_json(indent=1))


def replace_text(path: Path, text: str) -> None:
    """Atomically, so that a crash leaves either the old file or the new one."""
    draft = path.with_name(f"{path.name}.new")
    with draft.open("w", encoding="utf-8", newline="\n") as file:
        file.write(text + "\n")
        file.flush()
        os.fsync(file.fileno())
    draft.replace(path)


def read_manifest(folder: Path) -> Manifest:
    path = folder / MANIFEST_FILE
    try:
        data = json.loads(read_text(path))
    except json.JSONDecodeError as error:
        raise InputError(f"{path}: the manifest is damaged: {error}") from None
    version = data.get("format_version") if isinstance(data, dict) else None
    if not isinstance(version, int):
        raise InputError(f"{path}: not a knitrig manifest: it has no format_version")
    if version > FORMAT_VERSION:
        raise InputError(f"{path}: run format {version} needs a newer knitrig; upgrade it")
    return validate(Manifest, data, str(path))
