"""Every measure of each channel of a recording."""

from collections.abc import Sequence
from dataclasses import asdict, dataclass, replace
from typing import Any

import numpy as np

from analysis.errors import InputError
from analysis.findings import ChannelSummary
from analysis.offline.measuring import Measuring, Prepared
from analysis.readers import unit_factor
from analysis.signals import (
    Cycles,
    Needles,
    Survey,
    needle_statistics,
    rainflow,
    relative_damage,
    survey_channel,
)
from analysis.statistics import Assessment, assess
from analysis.streams import Signal, loaded, mapped

_MOST_IN_JSON = 10_000
_RANGE_CLASSES = 16


@dataclass(frozen=True, eq=False)
class Measured:
    """`label` tells the channel from its namesakes. `blows` is of the impacts' magnitudes."""

    label: str
    channel: Signal
    survey: Survey
    steps: tuple[str, ...]
    blows: Assessment | None = None
    needles: Needles | None = None
    cycles: Cycles | None = None
    reference_cycles: Cycles | None = None
    damage: float | None = None

    @property
    def summary(self) -> ChannelSummary:
        channel, survey, peaks = self.channel, self.survey, self.survey.impacts.magnitudes
        mean = float(peaks.mean()) if len(peaks) else None
        identity = (channel.name, channel.group, channel.unit)
        return ChannelSummary(*identity, survey.peak, survey.flags, len(peaks), mean, _json(self))


def measure(
    prepared: Sequence[Prepared],
    measuring: Measuring,
    reference: Sequence[Signal],
    warnings: list[str],
) -> list[Measured]:
    """A measure that was asked for is refused if no channel allows it, else warned of."""
    names = [each.channel.name for each in prepared]
    measured = [_surveyed(each, names, measuring) for each in prepared]
    for flag, asked in (
        ("--index", measuring.index),
        ("--rainflow", measuring.rainflow or measuring.damage_versus),
    ):
        failures = []
        for at, each in enumerate(prepared if asked else ()):
            try:
                if flag == "--rainflow":
                    measured[at] = _with_fatigue(measured[at], len(names), reference, measuring)
                elif each.index:
                    impacts = measured[at].survey.impacts
                    needles = needle_statistics(impacts, loaded(each.index), measuring.needles)
                    measured[at] = replace(measured[at], needles=needles)
            except InputError as error:
                failures.append(f"{measured[at].label}: {error}")
        if len(failures) == len(measured):
            raise InputError(failures[0])
        warnings += failures
    return measured


def _surveyed(prepared: Prepared, names: list[str], measuring: Measuring) -> Measured:
    channel = prepared.channel
    survey = survey_channel(channel, measuring.threshold)
    flags = {flag.code: flag for flag in (*survey.flags, *prepared.recorded_flags)}
    label = channel.name
    if names.count(label) > 1:
        label += f" ({channel.group or channel.unit})"
    peaks = survey.impacts.magnitudes
    blows = assess(peaks) if len(peaks) > 1 else None
    survey = replace(survey, flags=tuple(flags.values()))
    return Measured(label, channel, survey, prepared.steps, blows)


def _with_fatigue(
    measured: Measured, channel_count: int, reference: Sequence[Signal], measuring: Measuring
) -> Measured:
    channel = measured.channel
    cycles = rainflow(loaded(channel))
    if measuring.woehler_exponent is None:
        return replace(measured, cycles=cycles)
    found = [other for other in reference if other.name == channel.name]
    if len(found) > 1:
        found = [other for other in found if other.group == channel.group]
    if channel_count == len(reference) == 1:
        found = list(reference)
    if len(found) != 1:
        raise InputError(f"{measuring.damage_versus} has no single channel of this name")
    other = found[0]
    if other.unit != channel.unit:
        factor = unit_factor(other.unit, channel.unit) if other.unit and channel.unit else None
        if factor is None:
            raise InputError(
                f"it is in {channel.unit or 'no unit'} and the reference in "
                f"{other.unit or 'no unit'}; give --unit, and --scale if need be"
            )
        other = mapped(replace(other, unit=channel.unit), lambda values: values * factor)
    others = rainflow(loaded(other))
    damage = relative_damage(
        cycles, others, measuring.woehler_exponent, per_second=measuring.damage_per_second
    )
    return replace(measured, cycles=cycles, reference_cycles=others, damage=damage)


def _json(measured: Measured) -> dict[str, Any]:
    survey, blows = measured.survey, measured.blows
    impacts = survey.impacts
    return {
        "has_time_base": measured.channel.has_time_base,
        "impacts": {
            "baseline": impacts.baseline,
            "threshold": impacts.threshold,
            "statistics": blows.to_json() if blows else None,
            "events": [asdict(event) for event in impacts.events[:_MOST_IN_JSON]],
        },
        "transient": asdict(survey.transient) if survey.transient else None,
        "ringing": [asdict(mode) for mode in survey.modes],
        "spectrum_lines": [asdict(x) for x in survey.spectrum.lines] if survey.spectrum else [],
        "needles": asdict(measured.needles) if measured.needles else None,
        "rainflow": _cycles_json(measured.cycles) if measured.cycles else None,
        "relative_damage": measured.damage,
    }


def _cycles_json(cycles: Cycles) -> dict[str, Any]:
    """Exact ranges where they are few, and else classes named by their upper bounds."""
    ranges, classes = np.unique(cycles.ranges, return_inverse=True)
    if len(ranges) > _RANGE_CLASSES:
        ranges = np.linspace(0, ranges[-1], _RANGE_CLASSES + 1)[1:]
        classes = np.searchsorted(ranges, cycles.ranges)
    counts = np.bincount(classes, cycles.counts, len(ranges))
    return {"cycles": float(counts.sum()), "ranges": ranges.tolist(), "counts": counts.tolist()}
