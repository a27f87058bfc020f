"""Another instrument's recording, dressed as a run and judged by the evaluations of runs."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from analysis.compare.channels import summarize_channels
from analysis.compare.foreign_drive import find_start, find_stop
from analysis.compare.foreign_events import Scene, event_of, find_impacts_at_speed
from analysis.compare.foreign_setup import FORCES, Setup, sources_of
from analysis.compare.settings import machine_facts
from analysis.compare.study import EVALUATORS
from analysis.errors import InputError
from analysis.findings import Findings, TextTable
from analysis.machine import Machine
from analysis.numbers import shown
from analysis.plots import Plot
from analysis.records import Channel, Recording
from analysis.runs import Manifest, Run, Window
from analysis.signals import Conditioning, Survey
from analysis.threads import one_thread

_FINDERS = {"start": find_start, "stop": find_stop, "impacts": find_impacts_at_speed}
_SWITCHING = {"motor_on", "clutch_on", "brake_on"}
_EXPERIMENTS = {"start": "start", "stop": "brake", "impacts": "impact"}


@dataclass(frozen=True, eq=False)
class _ForeignRun(Run):
    """Its channels may differ in rate, and its time need not begin at zero."""

    found: tuple[Window, ...] = ()

    def windows(self, name: str) -> list[Window]:
        return [window for window in self.found if window.name == name]

    def channel(self, name: str, window: Window | None = None) -> Channel:
        channel = super().channel(name)
        if window is None:
            return channel
        times_s = channel.times_s()
        first, end = np.searchsorted(times_s, [window.start_s, window.end_s])
        if end - first < 10:
            raise InputError(f"channel {name!r} has too few samples within the {window.name}")
        return replace(channel, values=channel.values[first:end], start_s=float(times_s[first]))


def compare_recording(
    surveyed: Sequence[tuple[Channel, Survey]],
    machine: Machine,
    setup: Setup,
    conditioning: Conditioning,
    findings: Findings,
) -> None:
    """Add the verdicts, with their plots and flags, to the findings of a survey."""
    if conditioning.sensor and setup.resonance_hz:
        raise InputError("give --resonance for a sensor left as it is, or --correct-resonance")
    steps = findings.steps
    scene = Scene(machine, setup, sources_of(surveyed, machine, setup, conditioning, steps), steps)
    event = event_of(scene)
    _check_conditioning(event, conditioning)
    idle = ("torque",) if event == "impacts" else (*FORCES, "contact")
    scene.sources = [source for source in scene.sources if source.spec.measures not in idle]
    loads = scene.all("torque", *FORCES)
    rates_hz = [1 / (source.channel.dt_s or 1.0) for source in loads or scene.sources[:1]]
    if max(rates_hz) > 1.0001 * min(rates_hz):
        raise InputError("its load channels differ in sampling rate; choose some with --channel")
    if not scene.span_s[0] < scene.span_s[1]:
        raise InputError("its channels do not overlap in time; choose some with --channel")
    chains = _chain_table(scene)
    with one_thread():
        _FINDERS[event](scene)
        run = _as_run(scene, event, rates_hz[0])
        judged = Findings("", channels=summarize_channels(run))
        EVALUATORS[_EXPERIMENTS[event]].apply([run], judged, None)
    _adopt(judged, scene, findings)
    facts = tuple(machine_facts(run.manifest).items())
    findings.settings += [chains, TextTable("Machine", ("Key", "Value"), facts)]
    if unknown := [s.spec.name for s in loads if not (s.spec.resonance_hz or s.spec.bandwidth_hz)]:
        findings.warnings.append(
            f"the chain of {', '.join(unknown)} is taken to be fast enough; "
            "give --resonance and --bandwidth to have that checked"
        )


def _check_conditioning(event: str, conditioning: Conditioning) -> None:
    """Theory predicts the load itself, so nothing may be taken out of it."""
    barred: dict[str, object] = {"--high-pass": conditioning.high_pass_hz}
    if event != "impacts":
        barred |= {"--notch": conditioning.mains_hz, "--remove": conditioning.remove}
    for flag, given in barred.items():
        if given:
            raise InputError(f"{flag} takes away part of the load; drop it, or drop --machine")


def _as_run(scene: Scene, event: str, rate_hz: float) -> Run:
    manifest = Manifest.model_construct(  # type: ignore[call-arg]  # a file has no plan or stand
        case=event,
        rate_hz=rate_hz,
        machine=scene.machine,
        channels=[source.spec for source in scene.sources],
    )
    channels = tuple(replace(source.channel, group=event) for source in scene.sources)
    return _ForeignRun(Path(), manifest, Recording("", channels), (), found=tuple(scene.windows))


def _adopt(judged: Findings, scene: Scene, findings: Findings) -> None:
    """Take over what was really measured."""
    findings.readings = [r for r in judged.readings if r.key not in scene.unmeasured]
    findings.comparisons = [c for c in judged.comparisons if c.reading.key not in scene.unmeasured]
    if not scene.made & {"speed", "yarn_break"}:
        findings.checks = judged.checks
    if not scene.unmeasured:
        findings.tables += [replace(t, title=f"{t.title}, as compared") for t in judged.tables]
    findings.plots += [_as_recorded(plot, scene) for plot in judged.plots]
    findings.warnings += judged.warnings
    _allow_for_assumed_switching(scene, findings)
    raised = {channel.name: channel.flags for channel in judged.channels}
    for at, channel in enumerate(findings.channels):
        flags = {flag.code: flag for flag in (*channel.flags, *raised.get(channel.name, ()))}
        findings.channels[at] = replace(channel, flags=tuple(flags.values()))


def _allow_for_assumed_switching(scene: Scene, findings: Findings) -> None:
    """A few milliseconds between motor, clutch and brake change a stop by tens of percent."""
    assumed = ", ".join(sorted(scene.made & _SWITCHING))
    against = [at for at, item in enumerate(findings.comparisons) if item.verdict == "disagrees"]
    if not (assumed and against):
        return
    doubt = f"another order of switching could explain this; record {assumed} to settle it"
    if scene.windows[0].name == "start" or not (scene.machine.clutch or scene.machine.brake):
        findings.warnings.append(f"theory disagrees, but {doubt}")
        return
    for at in against:
        item = findings.comparisons[at]
        reason = f"{item.reason}, but {doubt}"
        findings.comparisons[at] = replace(item, verdict="inconclusive", reason=reason)


def _as_recorded(plot: Plot, scene: Scene) -> Plot:
    """Without the panels and moments of channels that were made up."""
    panels = tuple(panel for panel in plot.panels if panel.measures not in scene.made)
    moments, caption = plot.moments, plot.caption
    if "yarn_break" in scene.made:
        moments = tuple(m for m in moments if m[0] not in ("yarn break", "time allowed"))
    if scene.made & _SWITCHING:
        caption = caption.replace("recorded switching", "recorded or assumed switching")
    if "contact" in scene.made:
        caption = re.sub("from the marker's edge.*", "from its foot.", caption)
    return replace(plot, panels=panels, moments=moments, caption=caption)


def _chain_table(scene: Scene) -> TextTable:
    header = ("Channel", "Taken as", "Resonance, Hz", "Bandwidth, Hz", "Delay, ms", "Accuracy, %")
    rows = tuple(
        (
            spec.name,
            f"{spec.measures} of {spec.of}" if spec.of else spec.measures,
            *map(shown, (spec.resonance_hz, spec.bandwidth_hz, 1e3 * spec.delay_s)),
            shown(spec.accuracy_percent),
        )
        for spec in (source.spec for source in scene.sources)
    )
    return TextTable("Measuring chains", header, rows)
