"""The means and ratios of a campaign, and their tables and plots."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

from analysis.findings import TextTable, Verdict, counted_verdicts
from analysis.numbers import shown, with_uncertainty
from analysis.plots import Panel, Plot, Trace
from analysis.runs import Manifest
from analysis.runs.campaign import Campaign, Level
from analysis.statistics import Ratio, Summary


@dataclass(frozen=True)
class Point:
    """The repeats of one quantity for one case and set of levels. `summary` is of their scatter
    alone, and `half_width` takes in what they share too."""

    series: tuple[str, str | None]
    label: str
    unit: str
    case: str
    levels: dict[str, Level]
    values: tuple[float, ...]
    summary: Summary | None
    half_width: float | None
    instrument_sd: float
    predicted: float | None
    verdicts: tuple[Verdict, ...]

    @property
    def mean(self) -> float:
        return self.summary.mean if self.summary else self.values[0]

    @property
    def title(self) -> str:
        return f"{self.label}, {self.unit}" if self.unit else self.label

    def with_instrument(self) -> Summary:
        assert self.summary
        return replace(self.summary, instrument_sd=self.instrument_sd)

    def order(self, campaign: Campaign) -> tuple[Any, ...]:
        levels = [(isinstance(level, str), level) for level in self.levels.values()]
        return self.series[1] or "", campaign.cases.index(self.case), levels

    def place_json(self) -> dict[str, Any]:
        return {
            "key": self.series[0],
            "of": self.series[1],
            "case": self.case,
            "levels": self.levels,
        }

    def to_json(self) -> dict[str, Any]:
        figures = {"n": len(self.values), "mean": self.mean, "half_width": self.half_width}
        figures |= {"sd": self.summary.sd if self.summary else None, "predicted": self.predicted}
        return self.place_json() | {"unit": self.unit} | figures


@dataclass(frozen=True)
class Contrast:
    first: Point
    other: Point
    ratio: Ratio
    p_value: float | None


def level_text(level: Level) -> str:
    return shown(level, 5) if isinstance(level, float) else str(level)


def means_table(points: Sequence[Point], campaign: Campaign) -> TextTable:
    rows = tuple(
        (
            point.title,
            point.case * (len(campaign.cases) > 1),
            *map(level_text, point.levels.values()),
            str(len(point.values)),
            with_uncertainty(point.mean, point.half_width),
            shown(point.summary.sd, 2) if point.summary else "",
            "" if point.predicted is None else shown(point.predicted),
            counted_verdicts(point.verdicts),
        )
        for point in points
    )
    header = ("Quantity", "Case", *(axis.label for axis in campaign.factors), "n", "Mean", "SD")
    caption = (
        "± is a 95 % half-width: the scatter between runs, joined with what all of them share, "
        "such as the calibration."
    )
    return TextTable("Means", (*header, "Predicted", "Verdicts"), rows, caption)


def ratio_table(contrasts: Sequence[Contrast], campaign: Campaign) -> TextTable:
    def inverse(value: float | None) -> float | None:
        return 1 / value if value and value > 0 else None

    rows = tuple(
        (
            c.other.title,
            c.other.case,
            *map(level_text, c.other.levels.values()),
            f"{shown(c.ratio.value, 3)} ({shown(c.ratio.low, 3)} to {shown(c.ratio.high, 3)})",
            f"{shown(inverse(c.ratio.value), 3)} ({shown(inverse(c.ratio.high), 3)} to "
            f"{shown(inverse(c.ratio.low), 3)})",
            "≤ 0.001"
            if (c.p_value or 0) <= 0.001 and c.p_value is not None
            else shown(c.p_value, 2),
        )
        for c in contrasts
    )
    header = ("Quantity", "Case", *(axis.label for axis in campaign.factors))
    header += ("First over this", "This over first", "p")
    caption = (
        "Ratios of means with Fieller's 95 % interval. p is from Welch's test: below 0.05, the two "
        "differ by more than their scatter."
    )
    return TextTable(f"Against “{campaign.cases[0]}”", header, rows, caption)


def means_plots(points: Sequence[Point], campaign: Campaign) -> list[Plot]:
    """Of one quantity: against a lone numeric factor, or else against the number of the repeat."""
    numeric = len(campaign.factors) == 1 and campaign.factors[0].step
    traces: list[Trace] = []
    for series, case in enumerate(campaign.cases):
        own = [point for point in points if point.case == case]
        label = case if len(campaign.cases) > 1 else "measured"
        if numeric and own:
            x = [float(next(iter(point.levels.values()))) for point in own]
            errors = [point.half_width or 0.0 for point in own]
            traces.append(Trace(label, x, [point.mean for point in own], "points", series, errors))
            if any(point.predicted is not None for point in own):
                predicted = [math.nan if p.predicted is None else p.predicted for p in own]
                traces.append(Trace("predicted", x, predicted, "predicted"))
        elif own and not campaign.factors:
            repeats = range(1, len(own[0].values) + 1)
            traces.append(Trace(label, repeats, own[0].values, "points", series))
    if not traces:
        return []
    x_label = campaign.factors[0].label if numeric else "repeat"
    positive = all(point.mean > 0 for point in points)
    panel = Panel(points[0].title, tuple(traces), from_zero=positive)
    title = f"{points[0].label} against {campaign.factors[0].name if numeric else 'repeat'}"
    return [Plot(title, x_label, (panel,), whole_x=not numeric)]


def order_table(runs: Sequence[tuple[str, Manifest]]) -> TextTable:
    rows = tuple(
        (folder, m.case, m.started_utc[:19].replace("T", " "), m.outcome) for folder, m in runs
    )
    return TextTable("Order of the runs", ("Folder", "Run", "Started, UTC", "Outcome"), rows)


def first_settings(tables: Sequence[TextTable]) -> list[TextTable]:
    return [replace(table, title=f"{table.title} (first run)") for table in tables]
