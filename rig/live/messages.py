"""What the controller's process tells the display."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from analysis.findings import Findings
from analysis.runs import Manifest


@dataclass(frozen=True)
class Began:
    """A run has begun to sample. `limits` are the magnitudes that trip the stand, by channel."""

    run: int
    folder: Path
    manifest: Manifest
    limits: dict[str, float]


@dataclass(frozen=True)
class Noted:
    """An entry of the run's event log. `sample` counts all that were acquired."""

    event: str
    facts: Mapping[str, Any]
    sample: int


@dataclass(frozen=True)
class Zeroed:
    """What these channels indicate with no load."""

    zeros: dict[str, float]


@dataclass(frozen=True)
class Said:
    text: str


@dataclass(frozen=True)
class Counted:
    done: int
    planned: int


@dataclass(frozen=True)
class Asked:
    """The controller waits for an answer: text if `typed`, and else True or False."""

    question: str
    typed: bool


@dataclass(frozen=True)
class Ended:
    """The last message of every task. `outcome` is a study's, or "refused" before any run."""

    outcome: str
    cause: str | None = None
    remedy: str | None = None
    folder: Path | None = None
    report: Path | None = None
    findings: Findings | None = None
    files: dict[str, Path] = field(default_factory=dict)


Message = Began | Noted | Zeroed | Said | Counted | Asked | Ended
