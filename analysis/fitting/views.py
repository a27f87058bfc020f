"""A fit's estimates and misfits, and their tables and plots."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from analysis.budget import NORMAL_95
from analysis.findings import TextTable
from analysis.fitting.evidence import Evidence, Series
from analysis.numbers import MISSING, shown, with_uncertainty
from analysis.plots import Panel, Plot, Trace
from analysis.records import Floats

_SOURCES = ("scatter", "calibration", "other values")
_POOR_PERCENT = 5.0
_PERIODS_SHOWN = 8


@dataclass(frozen=True)
class Parameter:
    """`half_width` is for 95 %, and None where the data do not tell the value. `budget` has its
    standard uncertainties."""

    key: str
    start: float
    value: float
    half_width: float | None
    budget: dict[str, float]


@dataclass(frozen=True)
class Misfit:
    """The RMS of measured less predicted, in percent of the largest measured value."""

    case: str
    channel: str
    fitted: bool
    before_percent: float
    after_percent: float


def rms_percent(series: Series, predicted: Floats) -> float:
    misses = predicted - series.values[: len(predicted)]
    return float(100 * np.sqrt(np.mean(misses**2)) / np.abs(series.values).max())


def parameter_table(parameters: Sequence[Parameter]) -> TextTable:
    rows = tuple(
        (
            *(p.key, shown(p.start), _estimate(p)),
            *(
                shown(100 * NORMAL_95 * p.budget[source] / p.value, 2) if p.budget else MISSING
                for source in _SOURCES
            ),
        )
        for p in parameters
    )
    header = ("Key", "Start", "Fitted", *(f"{source.capitalize()}, %" for source in _SOURCES))
    caption = (
        "± is a 95 % half-width, and the last three columns are its parts. Other values are those "
        "that were not fitted, within the machine file's tolerances."
    )
    return TextTable("Estimates", header, rows, caption)


def misfit_table(misfits: Sequence[Misfit]) -> TextTable:
    rows = tuple(
        (
            *(m.case, "fitted" if m.fitted else "kept back", m.channel),
            *(shown(percent, 2) for percent in (m.before_percent, m.after_percent)),
        )
        for m in misfits
    )
    caption = "The RMS of measured less predicted, as a share of the largest measured value."
    return TextTable("Misfit", ("Run", "Use", "Channel", "Before, %", "After, %"), rows, caption)


def misfit_warnings(misfits: Sequence[Misfit]) -> list[str]:
    worst = max(misfits, key=lambda misfit: misfit.after_percent)
    text = (
        f"the fitted machine still misses {worst.channel} in {worst.case!r} by "
        f"{worst.after_percent:.0f} %; another value is wrong, or the model lacks something"
    )
    return [text] * (worst.after_percent > _POOR_PERCENT)


def overlays(each: Evidence, before: list[Floats], after: list[Floats], fitted: bool) -> list[Plot]:
    panels = []
    for series, old, new in zip(each.series, before, after, strict=True):
        if series.times_s is not None:
            times_s = series.times_s[: len(new)]
            inside = (times_s > -each.period_s) & (times_s < _PERIODS_SHOWN * each.period_s)
            ms = 1e3 * times_s[inside]
            traces = (
                Trace("measured", ms, series.values[: len(new)][inside]),
                Trace("before the fit", ms, old[inside], "measured", 1),
                Trace("after the fit", ms, new[inside], "predicted"),
            )
            panels.append(Panel(f"{series.name}, {series.unit}", traces))
    title = f"{each.run.manifest.case}: {'fitted' if fitted else 'kept back'}"
    return [Plot(title, "time, ms", tuple(panels))] if panels else []


def file_heading(parameters: Sequence[Parameter], simulated: bool) -> str:
    lines = [f"Written by `knitrig fit`{' from simulated runs' * simulated}. ± is for 95 %."]
    lines += [f"  {parameter.key!r}: {_estimate(parameter)}" for parameter in parameters]
    return "".join(f"# {line}\n" for line in lines) + "\n"


def _estimate(parameter: Parameter) -> str:
    text = with_uncertainty(parameter.value, parameter.half_width)
    return text if parameter.half_width is not None else f"{text} (not determined)"
