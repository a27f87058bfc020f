"""What an analysis finds: the one record behind the report, the console tables and the JSON."""

import math
from collections import Counter
from collections.abc import Iterable
from dataclasses import asdict, dataclass, field
from typing import Any, Literal

from analysis.budget import Budget, by_source, expanded
from analysis.plots import Plot
from analysis.records import Flag

Verdict = Literal["agrees", "disagrees", "inconclusive"]
Method = Literal["theory", "simulated"]


@dataclass(frozen=True)
class Reading:
    """A measured value with its 95 % half-width. Any doubt makes it unfit for a verdict.

    `key` and `of` are the names by which a plan's limits address it.
    """

    case: str
    key: str
    of: str | None
    label: str
    unit: str
    value: float | None
    uncertainty: float | None
    doubts: tuple[str, ...] = ()
    budget: Budget = ()

    def __post_init__(self) -> None:
        if self.doubts:  # no interval can be claimed for a value in doubt
            object.__setattr__(self, "uncertainty", None)

    @property
    def title(self) -> str:
        return f"{self.label}, {self.of}" if self.of else self.label


def budgeted(
    names: tuple[str, str, str | None, str, str],
    value: float,
    budget: Budget,
    doubts: tuple[str, ...] = (),
) -> Reading:
    """`names` are a reading's case, key, of, label and unit. NaN means that it was not measured."""
    half_width = expanded(budget)
    if not math.isfinite(value + half_width):
        return Reading(*names, None, None, doubts)
    return Reading(*names, value, half_width, doubts, budget)


@dataclass(frozen=True)
class Comparison:
    reading: Reading
    predicted: float | None
    predicted_uncertainty: float | None
    bound: float | None
    verdict: Verdict
    reason: str
    method: Method = "theory"
    predicted_budget: Budget = ()


@dataclass(frozen=True)
class Check:
    """An acceptance limit applied to a reading."""

    reading: Reading
    min: float | None
    max: float | None
    passed: bool
    reason: str


@dataclass(frozen=True)
class ChannelSummary:
    """`peak` is the signed sample of largest magnitude; `mean_impact` is a mean of magnitudes.

    `measures` holds what a survey of the channel found, as it appears in the JSON.
    """

    name: str
    group: str | None
    unit: str | None
    peak: float | None
    flags: tuple[Flag, ...]
    impact_count: int = 0
    mean_impact: float | None = None
    measures: dict[str, Any] = field(default_factory=dict, compare=False)


@dataclass(frozen=True)
class TextTable:
    """`links`, if given, hold for each row the page that its first cell leads to, or ""."""

    title: str
    header: tuple[str, ...]
    rows: tuple[tuple[str, ...], ...]
    caption: str = ""
    links: tuple[str, ...] = ()


@dataclass
class Findings:
    title: str
    simulated: bool = False
    about: str = ""
    comparisons: list[Comparison] = field(default_factory=list)
    readings: list[Reading] = field(default_factory=list)
    checks: list[Check] = field(default_factory=list)
    channels: list[ChannelSummary] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    plots: list[Plot] = field(default_factory=list)
    tables: list[TextTable] = field(default_factory=list)
    settings: list[TextTable] = field(default_factory=list)
    steps: list[str] = field(default_factory=list)
    source: str = ""
    campaign: dict[str, Any] = field(default_factory=dict)
    tables_first: bool = False  # they are the result, and not its detail

    @property
    def surveyed(self) -> bool:
        return any(channel.measures for channel in self.channels)

    @property
    def passed(self) -> bool:
        return all(check.passed for check in self.checks)

    def add(self, comparison: Comparison) -> None:
        self.comparisons.append(comparison)
        self.readings.append(comparison.reading)

    def to_json(self) -> dict[str, Any]:
        data = {
            "simulated": self.simulated,
            "comparisons": [_with_reading(item) for item in self.comparisons],
            "limits": [_with_reading(item) for item in self.checks],
            "readings": [_reading_json(reading) for reading in self.readings],
            "channels": [_channel_json(channel) for channel in self.channels],
            "warnings": self.warnings,
            "steps": self.steps,
            "campaign": self.campaign or None,
        }
        return dict(without_nan(data))


def counted_verdicts(verdicts: Iterable[Verdict]) -> str:
    """Such as "1 disagrees, 5 agree"."""
    counts = Counter[str](verdicts)
    return ", ".join(
        f"{count} {verdict if count == 1 else verdict.removesuffix('s')}"
        for verdict in ("disagrees", "inconclusive", "agrees")
        if (count := counts[verdict])
    )


def without_nan(value: Any) -> Any:
    """JSON has no NaN or infinity; a missing value is null."""
    if isinstance(value, dict):
        return {key: without_nan(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [without_nan(item) for item in value]
    return None if isinstance(value, float) and not math.isfinite(value) else value


def _reading_json(reading: Reading) -> dict[str, Any]:
    return {
        "quantity": f"{reading.case}: {reading.title}",
        "case": reading.case,
        "key": reading.key,
        "of": reading.of,
        "unit": reading.unit,
        "measured": reading.value,
        "measured_uncertainty": reading.uncertainty,
        "budget": by_source(reading.budget),
    }


def _with_reading(item: Comparison | Check) -> dict[str, Any]:
    rest = {key: value for key, value in asdict(item).items() if key != "reading"}
    if isinstance(item, Comparison):
        rest["predicted_budget"] = by_source(item.predicted_budget)
    return _reading_json(item.reading) | rest


def _channel_json(channel: ChannelSummary) -> dict[str, Any]:
    impacts = {"count": channel.impact_count, "mean": channel.mean_impact}
    return {
        "name": channel.name,
        "group": channel.group,
        "unit": channel.unit,
        "peak": channel.peak,
        "flags": [f"{flag.code}: {flag.message}" for flag in channel.flags],
        **channel.measures,
        "impacts": impacts | channel.measures.get("impacts", {}),
    }
