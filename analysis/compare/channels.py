"""A run's channels as the evaluations see them: samples of one window, with their flags."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field, replace

import numpy as np

from analysis.budget import Budget, Term, normal, rectangular, scaled
from analysis.compare.chain import data_flags
from analysis.findings import ChannelSummary, Findings
from analysis.machine import ChannelSpec, Train
from analysis.records import Channel, Flag, Floats
from analysis.runs import Run, Window
from analysis.runs.corrections import Correction
from analysis.signals.samples import noise_sd
from analysis.streams import chunks


@dataclass(eq=False)
class Gauge:
    """`chain_error` is the share by which the chain may misread the event's peak."""

    spec: ChannelSpec
    channel: Channel
    flags: list[Flag] = field(default_factory=list)
    chain_error: float = 0.0
    correction: Correction = field(default_factory=Correction)

    @property
    def doubts(self) -> tuple[str, ...]:
        return tuple(flag.message for flag in self.flags if flag.blocking)

    def calibration_term(self, load: float) -> Term:
        if calibration := self.correction.calibration:
            return Term("calibration", calibration.standard_uncertainty(load))
        return normal("calibration", load * (self.spec.accuracy_percent or 0.0) / 100)

    def zero_terms(self) -> Budget:
        correction, full_scale = self.correction, self.spec.full_scale or 0.0
        if correction.zero is None or correction.drift is None:
            return (rectangular("zero", full_scale * self.spec.zero_percent / 100),)
        terms = (Term("zero", correction.zero_sd), rectangular("zero", correction.drift))
        return scaled(terms, correction.slope)

    def budget(self, load: float, scatter: Term, *, from_zero: bool = True) -> Budget:
        """Of a load that it read. A difference of two readings is not `from_zero`."""
        step = 2 * (self.spec.full_scale or 0.0) / 2**self.spec.bits * self.correction.slope
        return (
            scatter,
            self.calibration_term(load),
            *(self.zero_terms() if from_zero else ()),
            rectangular("resolution", step / 2),
            rectangular("bandwidth", load * self.chain_error),
        )

    def mean_budget(self, values: Floats) -> Budget:
        """Neighbouring samples are not independent, so the scatter is that of ten part means."""
        parts = [part.mean() for part in np.array_split(values, min(10, len(values)))]
        sem = float(np.std(parts, ddof=1)) / math.sqrt(len(parts)) if len(parts) > 1 else math.nan
        return self.budget(float(values.mean()), Term("scatter", sem, max(1, len(parts) - 1)))

    @property
    def noise(self) -> float:
        finite = self.channel.values[np.isfinite(self.channel.values)]
        return noise_sd(finite) if len(finite) > 2 else math.nan


def gauges(run: Run, window: Window, measures: str) -> list[Gauge]:
    found = []
    for spec in run.specs(measures):
        channel, correction = run.channel(spec.name, window), run.correction(spec.name)
        flags = data_flags(spec, channel.values, correction)
        found.append(Gauge(spec, channel, flags, correction=correction))
    return found


def machine_speed_spec(specs: Sequence[ChannelSpec], train: Train) -> ChannelSpec | None:
    """The speed channel nearest to the driven end. A declutched rotor does not count."""
    driven = train.driven
    usable = [s for s in specs if s.measures == "speed" and driven[train.mass_names.index(s.of)]]
    far = train.mass_names[train.far_mass]
    return next((spec for spec in usable if spec.of == far), usable[-1] if usable else None)


def speed_gauge(run: Run, window: Window, train: Train) -> Gauge:
    spec = machine_speed_spec(run.manifest.channels, train)
    return next(gauge for gauge in gauges(run, window, "speed") if gauge.spec is spec)


def edges_s(line: Channel) -> list[tuple[float, bool]]:
    """When a digital channel changes, and to what."""
    high = line.values > 0.5
    after = np.flatnonzero(high[1:] != high[:-1]) + 1
    return [(line.start_s + (i - 0.5) * (line.dt_s or 0.0), bool(high[i])) for i in after.tolist()]


def summarize_channels(run: Run) -> list[ChannelSummary]:
    summaries = []
    for spec, channel in zip(run.manifest.channels, run.recording.channels, strict=True):
        finite = (part[np.isfinite(part)] for part in chunks(channel.values))
        peaks = (float(part[np.abs(part).argmax()]) for part in finite if len(part))
        peak = max(peaks, key=abs, default=None)
        flags = tuple(data_flags(spec, channel.values, run.correction(spec.name)))
        summaries.append(ChannelSummary(spec.name, channel.group, spec.unit, peak, flags))
    return summaries


def note_flags(findings: Findings, case: str, gauge: Gauge) -> None:
    """Carry what an evaluation learnt about a channel into its summary."""
    index = summary_index(findings, case, gauge.spec.name)
    old = findings.channels[index]
    flags = {flag.code: flag for flag in (*old.flags, *gauge.flags)}
    findings.channels[index] = replace(old, flags=tuple(flags.values()))


def summary_index(findings: Findings, case: str, name: str) -> int:
    return [(channel.group, channel.name) for channel in findings.channels].index((case, name))
