"""Measured channels as tables."""

from collections.abc import Iterable, Sequence

from analysis.findings import TextTable
from analysis.numbers import MISSING, shown, time_unit, with_uncertainty
from analysis.offline.measured import Measured
from analysis.report.tables import listed, normality_text, without_empty_columns

_MOST_LISTED = 8

IMPACTS, LINES = "Strongest impacts", "Spectral lines"


def survey_tables(measured: Sequence[Measured]) -> list[TextTable]:
    makers = (_blows, _impacts, _needles, _transients, _ringing, _lines, _fatigue)
    return [without_empty_columns(table) for make in makers if (table := make(measured)).rows]


def _named(each: Measured) -> tuple[str, str]:
    return each.label, each.channel.unit or ""


def _clock(measured: Sequence[Measured], typical_s: Iterable[float]) -> tuple[str, float]:
    """One unit for a table's times. Channels without a time base count in samples."""
    timed = [each.channel.has_time_base for each in measured]
    if not all(timed):
        return ("s or samples" if any(timed) else "samples"), 1.0
    return time_unit(max(typical_s, default=1.0))


def _blows(measured: Sequence[Measured]) -> TextTable:
    rows = tuple(
        (
            *_named(each),
            str(blows.summary.n),
            with_uncertainty(blows.summary.mean, blows.summary.half_width),
            with_uncertainty(blows.summary.mean, blows.correlated.half_width)
            if blows.correlated
            else MISSING,
            shown(blows.summary.sd, 3),
            shown(float(each.survey.impacts.magnitudes.max())),
            normality_text(blows),
            listed(outlier.number for outlier in blows.outliers),
        )
        for each in measured
        if (blows := each.blows)
    )
    header = ("Channel", "Unit", "Blows", "Mean, if independent", "Mean, if correlated", "SD")
    caption = (
        "Magnitudes of the peaks, with 95 % intervals from their scatter alone. The second allows "
        "for correlated successive blows and needs 10. Outliers, by blow number, stay in the mean."
    )
    return TextTable("Blows", (*header, "Largest", "Normality", "Outliers"), rows, caption)


def _impacts(measured: Sequence[Measured]) -> TextTable:
    struck = [each for each in measured if each.survey.impacts.events]
    chosen = [
        (each, at + 1, each.survey.impacts.events[at])
        for each in struck
        for at in each.survey.impacts.events.strongest(_MOST_LISTED)
    ]
    at_unit, at_per_s = _clock(struck, (abs(event.time_s) for *_, event in chosen))
    unit, per_s = _clock(struck, (event.duration_s for *_, event in chosen))
    rows = tuple(
        (
            *_named(each),
            str(number),
            shown(at_per_s * event.time_s, 6),
            shown(event.peak),
            *(shown(per_s * x, 3) for x in (event.duration_s, event.rise_s, event.impulse)),
        )
        for each, number, event in chosen
    )
    header = ("Channel", "Unit", "Blow", f"Time, {at_unit}", "Peak")
    shape = (f"Duration, {unit}", f"Rise, {unit}", f"Impulse, unit·{unit}")
    caption = f"Up to {_MOST_LISTED} of each channel, from the baseline. Rise is from 10 to 90 %."
    return TextTable(IMPACTS, header + shape, rows, caption)


def _needles(measured: Sequence[Measured]) -> TextTable:
    rows = tuple(
        (
            each.label,
            *map(str, (len(found.needles), found.revolutions, found.skipped_revolutions)),
            *map(listed, (found.high, found.low, found.missing)),
        )
        for each in measured
        if (found := each.needles)
    )
    header = ("Channel", "Needles", "Revolutions", "Skipped", "High", "Low", "Missing")
    caption = (
        "High and low are outliers among the needles' mean peaks. A missing needle strikes in "
        "under half of the revolutions. A revolution with the wrong count is skipped."
    )
    return TextTable("Needles that stand out", header, rows, caption)


def _transients(measured: Sequence[Measured]) -> TextTable:
    steps = [(each, step) for each in measured if (step := each.survey.transient)]
    unit, per_s = _clock([each for each, _ in steps], (step.transition_s for _, step in steps))
    rows = tuple(
        (
            *_named(each),
            step.kind,
            *map(shown, (step.peak, step.steady_level)),
            shown(step.overload_factor, 3),
            *(
                shown(None if time_s is None else per_s * time_s)
                for time_s in (step.onset_s, step.transition_s, step.settling_s)
            ),
        )
        for each, step in steps
    )
    header = ("Channel", "Unit", "Event", "Peak", "Steady level", "Overload factor")
    times = tuple(f"{name}, {unit}" for name in ("Onset", "Transition", "Settling"))
    caption = (
        "On a speed channel the transition is the run-up or stopping time. The overload factor is "
        "the peak over the steady level, so the channel's zero must be right."
    )
    return TextTable("Starts and stops", header + times, rows, caption)


def _ringing(measured: Sequence[Measured]) -> TextTable:
    rows = tuple(
        (
            each.label,
            with_uncertainty(mode.frequency_hz, mode.frequency_u_hz),
            shown(mode.log_decrement, 2),
        )
        for each in measured
        for mode in each.survey.modes
    )
    caption = "Fitted after the strongest blow or swing. The interval covers noise alone."
    header = ("Channel", "Frequency, Hz", "Logarithmic decrement")
    return TextTable("Ringing", header, rows, caption)


def _lines(measured: Sequence[Measured]) -> TextTable:
    rows = tuple(
        (*_named(each), shown(line.frequency_hz, 5), shown(line.amplitude, 3))
        for each in measured
        if each.survey.spectrum
        for line in each.survey.spectrum.lines[:3]
    )
    header = ("Channel", "Unit", "Frequency, Hz", "Amplitude")
    return TextTable(LINES, header, rows, "The three strongest of each channel.")


def _fatigue(measured: Sequence[Measured]) -> TextTable:
    rows = tuple(
        (
            *_named(each),
            shown(float(cycles.counts.sum()), 9),
            shown(float(cycles.ranges.max(initial=0))),
            "" if each.damage is None else shown(each.damage),
        )
        for each in measured
        if (cycles := each.cycles)
    )
    header = ("Channel", "Unit", "Cycles", "Largest range", "Relative damage")
    caption = "Rainflow counts as in ASTM E1049, half cycles included. Noise counts as cycles."
    return TextTable("Fatigue", header, rows, caption)
