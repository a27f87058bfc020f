"""What a start and a stop share: the recorded event, its prediction, and their picture."""

import math
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from analysis.budget import Budget, normal, rectangular
from analysis.compare.chain import sampling_error, speed_flags, through_chain
from analysis.compare.channels import Gauge, gauges, note_flags, speed_gauge
from analysis.compare.conditions import recorded_scenario
from analysis.compare.response import beyond_theory, staged_response
from analysis.compare.tolerances import DRIVE_TABLES, propagate
from analysis.compare.verdict import Estimate
from analysis.errors import InputError
from analysis.findings import Findings, Reading, budgeted
from analysis.machine import Machine, train_of
from analysis.machine.scenario import FIELD, Replay, Scenario
from analysis.plots import Panel, Plot, Trace
from analysis.records import Channel, Floats
from analysis.runs import Run, Window
from analysis.theory.drive import DriveLoads
from analysis.theory.modes import shortest_half_wave_s

Key = tuple[str, str | None]

# The windows that can be predicted in time, and whether each opens with the machine at rest.
FROM_REST = {"start": True, "reversal": True, "stop": False, "coast": False}

_STEADY_S = 0.1
_MOST_MOMENTS = 12
# A latch or a stop changes a load faster than any mode does.
_SUDDEN_S = 2e-5


@dataclass(frozen=True, eq=False)
class Curves:
    """Measured or predicted; the same measures apply to both."""

    loads: dict[str, Channel]
    speed: Channel


@dataclass(frozen=True, eq=False)
class Event:
    """`loads` has the gauges on links, carriage pins and fabric. `respond` predicts the event."""

    case: str
    machine: Machine
    window: Window
    scenario: Scenario
    loads: dict[str, Gauge]
    speed: Gauge
    doubts: tuple[str, ...]
    respond: Replay

    @property
    def by_theory(self) -> bool:
        return self.respond is staged_response

    @property
    def measured(self) -> Curves:
        return Curves({k: gauge.channel for k, gauge in self.loads.items()}, self.speed.channel)

    @property
    def timing(self) -> Budget:
        """A sample, and the speed channel's lags: what delays an edge also blurs it."""
        lag_s = math.sqrt(2) / (2 * math.pi * (self.speed.spec.bandwidth_hz or math.inf))
        return (
            rectangular("resolution", self.speed.channel.dt_s or 0.0),
            rectangular("bandwidth", lag_s + self.speed.spec.delay_s),
        )

    def switched_s(self, on: bool, *outputs: str) -> float | None:
        """When the first of these outputs went on, or off."""
        switches = (s for s in self.scenario.switches if s.output in outputs)
        return min(
            (self.window.start_s + s.time_s for s in switches if bool(s.level) == on), default=None
        )

    def moments(self) -> list[tuple[str, float]]:
        """What each switching does, and its time."""
        found = []
        for switch in sorted(self.scenario.switches, key=lambda s: s.time_s):
            named = {0.0: "off", 1.0: "on"}
            state = named.get(round(switch.level, 2), f"{100 * switch.level:.0f} %")
            label = "new speed" if switch.output == FIELD else f"{switch.output} {state}"
            found.append((label, self.window.start_s + switch.time_s))
        return found[:_MOST_MOMENTS]

    def reading(
        self, key: Key, label: str, unit: str, value: float, budget: Budget, *used: Gauge
    ) -> Reading:
        doubts = self.doubts + tuple(doubt for gauge in used for doubt in gauge.doubts)
        return budgeted((self.case, *key, label, unit), value, budget, doubts)


def recorded_event(run: Run, window: Window, replay: Replay | None) -> Event:
    machine = run.manifest.machine
    train = train_of(machine)
    loads = {g.spec.of or "": g for kind in ("torque", "force") for g in gauges(run, window, kind)}
    scenario, doubts = recorded_scenario(run, window, train, from_rest=FROM_REST[window.name])
    respond = replay if (beyond := beyond_theory(machine, scenario)) else staged_response
    if respond is None:
        raise InputError(
            f"theory has no closed form for {', '.join(beyond)}; give replay=simulator.replay "
            "to compare with a simulated prediction"
        )
    speed, case = speed_gauge(run, window, train), run.manifest.case
    return Event(case, machine, window, scenario, loads, speed, tuple(doubts), respond)


def note_method(event: Event, findings: Findings) -> None:
    if beyond := beyond_theory(event.machine, event.scenario):
        text = f"theory has no closed form for {', '.join(beyond)}, so the prediction is simulated"
        if findings.simulated:
            text += "; as the stand is simulated too, agreement tests the rig and not the model"
        if text not in findings.warnings:
            findings.warnings.append(text)


def predicted_curves(event: Event, machine: Machine) -> Curves:
    response = event.respond(machine, event.scenario, event.window.end_s - event.window.start_s)
    curve = partial(Channel, uneven_times_s=response.times_s + event.window.start_s)
    speed = curve("speed", response.speeds_rad_s[event.speed.spec.of or ""])
    return Curves({part: curve(part, response.loads[part]) for part in event.loads}, speed)


def predict(event: Event, measure: Callable[[Curves], Mapping[Key, float]]) -> dict[Key, Estimate]:
    found = propagate(lambda m: measure(predicted_curves(event, m)), DRIVE_TABLES, event.machine)
    if event.by_theory:
        return found
    return {key: replace(estimate, method="simulated") for key, estimate in found.items()}


def check_chains(event: Event, predicted: Curves, findings: Findings) -> None:
    """Pass the predicted torques through each chain, to learn how far it misreads their peak."""
    half_wave_s = shortest_half_wave_s(train_of(event.machine))
    for link, gauge in event.loads.items():
        curve, rate_hz = predicted.loads[link], 1 / (gauge.channel.dt_s or math.nan)
        dt_s = min(half_wave_s / 48, math.inf if event.by_theory else _SUDDEN_S)
        times_s = np.arange(event.window.start_s, event.window.end_s, dt_s)
        truth = np.interp(times_s, curve.times_s(), curve.values)
        peak = np.abs(truth).max()
        error = abs(np.abs(through_chain(gauge.spec, truth, dt_s)).max() / peak - 1) if peak else 0
        gauge.flags += speed_flags(gauge.spec, error, half_wave_s, rate_hz)
        gauge.chain_error = float(error) + sampling_error(half_wave_s, rate_hz)
        note_flags(findings, event.case, gauge)


def peaks(curves: Curves) -> dict[Key, float]:
    return {("peak", part): float(np.abs(c.values).max()) for part, c in curves.loads.items()}


def peak_reading(event: Event, part: str, peak: float, swing: float = 0.0) -> Reading:
    """`swing` is how much the drive was still ringing when the event began."""
    gauge = event.loads[part]
    # The largest of many samples near a crest is lifted by up to four times the noise.
    budget = (*gauge.budget(peak, normal("scatter", 4 * gauge.noise)), normal("ringing", swing))
    key = "peak_torque_nm" if gauge.spec.measures == "torque" else "peak_force_n"
    label = f"peak {gauge.spec.measures}"
    return event.reading((key, part), label, gauge.spec.unit or "", peak, budget, gauge)


def valid_bounds_nm(ideal: DriveLoads, predicted: Mapping[Key, Estimate]) -> dict[str, float]:
    """The ideal event's bounds, less any that staggered switching lifts the prediction above."""
    return {
        link: load.bound_nm
        for link, load in ideal.links.items()
        if (peak := predicted.get(("peak", link))) and peak.value <= load.bound_nm * 1.001
    }


def final_values(channel: Channel) -> Floats:
    times_s = channel.times_s()
    return np.asarray(channel.values[times_s >= times_s[-1] - _STEADY_S])


def final_level(channel: Channel) -> float:
    return float(final_values(channel).mean())


def fallen_s(speed: Channel, level_rad_s: float) -> float:
    """When a falling speed is last above a level: a rebound knits no yarn."""
    times_s, speeds = speed.times_s(), speed.values
    above = np.flatnonzero(speeds > level_rad_s)
    if not len(above) or above[-1] + 1 == len(speeds):
        return math.nan
    pair = [above[-1] + 1, above[-1]]
    return float(np.interp(level_rad_s, speeds[pair], times_s[pair]))


def oscillogram(
    event: Event,
    predicted: Curves,
    title: str,
    origin_s: float,
    span_s: tuple[float, float],
    bounds_nm: Mapping[str, float],
    moments: Iterable[tuple[str, float | None]],
    caption: str,
) -> Plot:
    """Measured against predicted, with time in ms from `origin_s`."""

    def trace(channel: Channel, measured: bool) -> Trace:
        times_s = channel.times_s() - origin_s
        inside = (times_s >= span_s[0]) & (times_s <= span_s[1])
        x, y = 1e3 * times_s[inside], channel.values[inside]
        return Trace("measured", x, y) if measured else Trace("predicted", x, y, "predicted")

    panels = []
    for link, gauge in event.loads.items():
        traces = [trace(gauge.channel, True), trace(predicted.loads[link], False)]
        if link in bounds_nm:
            values = predicted.loads[link].values
            level = math.copysign(bounds_nm[link], values[np.abs(values).argmax()])
            traces.append(Trace("upper bound", 1e3 * np.array(span_s), [level] * 2, "bound"))
        panels.append(Panel(f"{link} {gauge.spec.measures}, {gauge.spec.unit}", tuple(traces)))
    speeds = (trace(event.speed.channel, True), trace(predicted.speed, False))
    panels.append(Panel(f"{event.speed.spec.of} speed, rad/s", speeds, measures="speed"))
    marks = [(name, time_s - origin_s) for name, time_s in moments if time_s is not None]
    inside = tuple((name, 1e3 * t) for name, t in marks if span_s[0] <= t <= span_s[1])
    return Plot(f"{event.case}: {title}", "time, ms", tuple(panels), caption, inside)
